"""What an operator sees of the auctioneer: metrics and log lines, made from events as they are stored."""

import logging
from collections.abc import Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from pydantic import BaseModel
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gridgavel_auctioneer import events
from gridgavel_auctioneer.auction import UNFINISHED, Auction
from gridgavel_auctioneer.typed_events import AnyEvent, TypedClosing
from gridgavel_shared.logs import facts

logger = logging.getLogger(__name__)

_LOGGED = {"round", "seat", "reason", "rule", "by_shadow"}
"""An event's other fields may hold or quote a bid."""
_COMMIT_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class Monitor:
    """The auctioneer's metrics. None names an auction or a seat, so they are open to all and stay few."""

    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._events = Counter("gridgavel_events", "Events stored.", ["type"], registry=registry)
        self._defaults = Counter("gridgavel_defaults", "Default bids.", ["reason"], registry=registry)
        self._failures = Counter("gridgavel_store_failures", "Writes that failed.", registry=registry)
        self._commits = Histogram(
            "gridgavel_commit_seconds", "Time to reach the disk.", buckets=_COMMIT_BUCKETS, registry=registry
        )
        self._replies = Counter("gridgavel_http_replies", "Replies sent.", ["status"], registry=registry)
        self._auctions = Gauge("gridgavel_auctions", "Unfinished auctions.", ["status"], registry=registry)
        self._awaited = Gauge(
            "gridgavel_awaited_seats", "Seats that open rounds wait for.", registry=registry
        )

    def stored(self, batch: Sequence[tuple[str, float, AnyEvent]], seconds: float) -> None:
        self._commits.observe(seconds)
        bids = 0
        for auction, _, event in batch:
            if event.type == "bid_placed":
                bids += 1
                continue
            self._events.labels(event.type).inc()
            if isinstance(event, events.Defaulted):
                self._defaults.labels(event.reason).inc()
            _log(auction, event)
        self._events.labels("bid_placed").inc(bids)

    def failed(self, error: Exception) -> None:
        self._failures.inc()
        logger.error("store_failed", extra=facts(cause=str(error)))

    def counting_replies(self, app: ASGIApp) -> ASGIApp:
        async def counted(scope: Scope, receive: Receive, send: Send) -> None:
            async def count(message: Message) -> None:
                if message["type"] == "http.response.start":
                    self._replies.labels(message["status"]).inc()
                await send(message)

            await app(scope, receive, count)

        return counted

    def exposition(self, live: Sequence[Auction]) -> bytes:
        ledgers = [auction.ledger for auction in live]
        for status in UNFINISHED:
            self._auctions.labels(status).set(sum(ledger.status == status for ledger in ledgers))
        self._awaited.set(sum(len(ledger.round.awaited) for ledger in ledgers if ledger.round.is_open))
        return generate_latest(self._registry)


def _log(auction: str, event: AnyEvent) -> None:
    named: dict[str, object] = {}
    level = logging.INFO
    match event:
        case events.SeatUnreachable():
            level, named = logging.WARNING, {"url": event.url, "cause": event.detail}
        case events.Defaulted() | events.Paused(reason="failure" | "silence"):
            level = logging.WARNING
        case events.Ended():
            named = {"status": event.result["status"], "rounds": event.result["rounds"]}
        case events.RoundClosed() | TypedClosing():
            for each in event.ignored_keys:  # not its place, which may quote the bid's ids
                logger.warning(
                    "key_ignored", extra=facts(auction=auction, **each.model_dump(exclude={"place"}))
                )
    if logger.isEnabledFor(level):
        told = event.model_dump(include=_LOGGED) if isinstance(event, BaseModel) else {"round": event.round}
        logger.log(level, event.type, extra=facts(auction=auction, **told, **named))
