"""Calling the bidder as an auctioneer would, but once, and keeping what was said."""

import asyncio
import time
from dataclasses import dataclass

import aiohttp  # noqa: F401  (or the transport's late import would count as the first call's latency)
from pydantic import JsonValue

from gridgavel.tools.check_bidder.report import Exchange
from gridgavel_auctioneer.delivery import CallFailed, HttpTransport, MessageText, read_reply
from gridgavel_auctioneer.reachability import unreachable_seats
from gridgavel_shared.protocol.envelope import JsonObject


@dataclass(frozen=True)
class BidderClient:
    """Calls the bidder that is checked, with a deadline of `seconds`."""

    url: str
    token: str | None
    seconds: float

    async def why_absent(self) -> str | None:
        return next((each.detail for each in await unreachable_seats({"bidder": self.url})), None)

    async def call(self, probe: str, message: JsonObject) -> tuple[Exchange, JsonValue]:
        """The exchange, marked as a fault unless it brought JSON; and that JSON."""
        # A connection for each call: an auctioneer retries one that had gone stale, so that is no fault.
        transport = HttpTransport((lambda url: str(self.token)) if self.token else None)
        status, body, value, fault = None, None, None, None
        start = time.perf_counter()
        try:
            async with asyncio.timeout(self.seconds):
                status, body = await transport.post(self.url, MessageText.of(message).whole())
            value = read_reply(status, body)
        except TimeoutError:
            fault = "deadline", f"no whole reply came within {self.seconds:g} s"
        except CallFailed as failed:
            fault = _explained(failed, status)
        finally:
            latency_ms = round(1000 * (time.perf_counter() - start), 1)
            await transport.aclose()
        reply = None if body is None else body.decode(errors="replace")
        exchange = Exchange(str(message["market"]), probe, message, status, reply, latency_ms)
        return exchange.marked("fault", *fault) if fault else exchange, value


def _explained(failed: CallFailed, status: int | None) -> tuple[str, str]:
    if status is not None:
        return "json" if status == 200 else "status", str(failed)
    return ("connection", f"no reply came: {failed}") if failed.may_pass else ("size", str(failed))
