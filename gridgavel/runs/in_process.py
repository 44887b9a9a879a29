"""Calling a study's strategies in this process."""

import threading
from collections.abc import Mapping
from typing import Any

from pydantic import JsonValue
from pydantic_core import from_json, to_json

from gridgavel_auctioneer.delivery import CallFailed, HttpTransport, MessageText
from gridgavel_auctioneer.direct_calls import DirectBidder
from gridgavel_bidder.station import Station, as_sent, asked
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_bidder.strategy import Strategy
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Announcement, Bid, JsonObject
from gridgavel_shared.wire import decode

IN_PROCESS = "http://in-process.invalid/"
"""The URL, in the log, of a seat that is called without HTTP."""


class _BuiltIn(Strategy[Any, Announcement]):
    """A built-in strategy. The round loop calls it directly or through the station, one call at a time."""

    def __init__(self, strategy: AnyStrategy) -> None:
        self._strategy, self._lock = strategy, threading.Lock()
        vars(self)["announcement_model"] = strategy.announcement_model

    def bid(self, announcement: Announcement) -> Bid:
        # A strategy that hangs must not gather a waiting thread for every later round.
        if not self._lock.acquire(timeout=announcement.seconds_left):
            raise GridgavelError("the strategy is still busy with an earlier message")
        try:
            return self._strategy.bid(announcement)
        finally:
            self._lock.release()

    def answer(self, announcement: Announcement) -> Bid | JsonValue:
        try:
            bid, found = asked(self, announcement)
            return bid if bid.without_envelope() is bid else _as_received(as_sent(bid, found))
        except GridgavelError as error:
            raise CallFailed(str(error), may_pass=False) from None


class InProcessTransport:
    """Calls the seats at `IN_PROCESS` without HTTP, and the others with it."""

    def __init__(self, strategies: Mapping[str, AnyStrategy]) -> None:
        self._built_in = {
            seat: _BuiltIn(each)
            for seat, each in strategies.items()
            if type(each).__module__.startswith("gridgavel_bidder.") and type(each).finish is Strategy.finish
        }
        self._station = Station({**strategies, **self._built_in})
        self._http = HttpTransport()

    def direct_bidders(self, urls: Mapping[str, str | None]) -> dict[str, DirectBidder]:
        return {
            seat: self._built_in[seat] for seat in urls if urls[seat] == IN_PROCESS and seat in self._built_in
        }

    async def call(self, url: str, message: MessageText) -> bytes:
        if url != IN_PROCESS:
            return await self._http.call(url, message)
        return await call_station(self._station, from_json(message.whole()))

    async def aclose(self) -> None:
        await self._http.aclose()


async def call_station(station: Station, message: JsonObject) -> bytes:
    try:
        return await station.reply(message)
    except GridgavelError as error:
        raise CallFailed(str(error), may_pass=False) from None


def _as_received(bid: JsonObject) -> JsonValue:
    """A bid is plain JSON values already. Only its memory is unchecked, and might not cross the wire."""
    return decode(to_json(bid)) if "memory" in bid else bid
