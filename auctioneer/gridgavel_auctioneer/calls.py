"""The calls of one round. Each seat's is made, retried and broken off apart from the others."""

import asyncio
from collections.abc import Callable
from functools import cache

from pydantic_core import to_json

from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.delivery import CallFailed, MessageText, Transport, joined, read_reply
from gridgavel_auctioneer.events import SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.typed_events import TypedBid, TypedOpening
from gridgavel_shared.limits import LARGE_BODY_BYTES
from gridgavel_shared.protocol.envelope import Announcement, JsonObject, Message
from gridgavel_shared.wire import Refusal, on_thread_if_large

_FIRST_RETRY_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0


class Calls:
    """The calls to the open round's seats and their shadows."""

    def __init__(
        self, log: Log, intake: BidIntake, transport: Transport, seconds_left: Callable[[], float]
    ) -> None:
        self._log, self._intake, self._transport, self._seconds_left = log, intake, transport, seconds_left
        self._round = log.ledger.round
        opening = self._round.opening
        self._news = opening.news_text.encode() if isinstance(opening, TypedOpening) else b""
        self._tasks: dict[tuple[str, bool], asyncio.Task[None]] = {}
        self.shadows_out: set[str] = set()
        """The seats whose shadows have been called, and have yet to answer."""
        self.answered: set[str] = set()
        """The seats that have given their one answer, legal or not."""
        self.fault: Exception | None = None
        """A failure of the store or the market, for which no seat may be given a default."""

    def start(self, seat: str) -> None:
        """Call a seat and its shadow at the URLs that they have now, in place of any earlier calls."""
        for is_shadow in (False, True):
            if earlier := self._tasks.pop((seat, is_shadow), None):
                earlier.cancel()
        self.answered.discard(seat)
        self.shadows_out.discard(seat)
        if seat not in self._round.announcements or not self._seconds_left():
            return
        if seat in self._round.awaited and (url := self._log.ledger.urls[seat]):
            self._tasks[seat, False] = asyncio.create_task(self._call(seat, url, False))
        if seat not in self._round.shadow_bids and (url := self._log.ledger.shadows[seat]):
            self.shadows_out.add(seat)
            self._tasks[seat, True] = asyncio.create_task(self._call(seat, url, True))

    def cancel(self) -> None:
        for task in self._tasks.values():
            task.cancel()

    async def _call(self, seat: str, url: str, is_shadow: bool) -> None:
        delay = _FIRST_RETRY_SECONDS
        try:
            while not await self._has_answer(seat, url, is_shadow):
                await asyncio.sleep(delay)
                delay = min(2 * delay, _LONGEST_RETRY_SECONDS)
            (self.shadows_out.discard if is_shadow else self.answered.add)(seat)
        except Exception as error:
            self.fault = error
        self._log.changed.fire()

    async def _has_answer(self, seat: str, url: str, is_shadow: bool) -> bool:
        number = self._round.number
        try:
            reply = await self._transport.call(url, self._announcement(seat, is_shadow))
            if not is_shadow and (repeated := self._repeated(seat, reply)):
                await self._intake.place_typed([repeated])
            else:
                bid = await on_thread_if_large(len(reply), lambda: read_reply(200, reply))
                await self._intake.place(seat, number, bid, is_shadow)
        except CallFailed as failed:
            await self._intake.note(
                SeatFailed(
                    round=number, seat=seat, reason="call_failed", detail=str(failed), by_shadow=is_shadow
                )
            )
            return not failed.may_pass
        except Refusal as refusal:
            if refusal.code == "store_failed":
                raise
        return True

    def _announcement(self, seat: str, is_shadow: bool) -> MessageText:
        """The seat's announcement, from the texts that were stored where the round still has them."""
        ledger, opening, seconds = self._log.ledger, self._round.opening, self._seconds_left()
        if isinstance(opening, TypedOpening) and _are_disjoint(type(opening.news), type(opening.views[seat])):
            timing: JsonObject = {"round": opening.round, "seconds_left": round(seconds, 3)}
            envelope = to_json(ledger.addressed("round", seat, timing, is_shadow))
            return MessageText(joined(envelope, opening.view_texts[seat].encode()), self._news)
        return MessageText.of(ledger.announcement(seat, seconds, is_shadow))

    def _repeated(self, seat: str, reply: bytes) -> TypedBid | None:
        """The seat's last bid, if the reply is that again, with no envelope, and it is legal now too."""
        ledger = self._log.ledger
        read = ledger.reader.repeated(seat, reply) if len(reply) <= LARGE_BODY_BYTES else None
        if not read or read.ignored_keys or read.bid.without_envelope() is not read.bid:
            return None
        try:
            ledger.validate(seat, read)
        except IllegalBid:
            return None  # to be refused and logged like any other
        return TypedBid(self._round.number, seat, read.bid, ledger.previous.bids.get(seat))


@cache
def _are_disjoint(*parts: type[Message]) -> bool:
    """Whether these parts and the envelope share no field, so that their texts can be joined."""
    names = [*Announcement.model_fields, *(name for part in parts for name in part.model_fields)]
    return len(names) == len(set(names)) and all(part.model_config["extra"] != "allow" for part in parts)
