"""One auction, as its host and its seats deal with it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Literal

from pydantic import JsonValue

from gridgavel_auctioneer import events
from gridgavel_auctioneer.bid_box import BidBox
from gridgavel_auctioneer.delivery import Courier
from gridgavel_auctioneer.events import Status
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.rounds import RoundLoop
from gridgavel_auctioneer.summaries import OwnSeat, SeatSummary, Summary
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import unknown
from gridgavel_shared.wire import Refusal

UNFINISHED: tuple[Status, ...] = ("created", "running", "paused")


class Auction:
    def __init__(self, log: Log, courier: Courier, on_end: Callable[["Auction"], None]) -> None:
        self.log = log
        self.ledger = log.ledger
        self.box = BidBox(log)
        self.is_stopping = False
        self._rounds = RoundLoop(log, self.box, courier)
        self._on_end = on_end
        self._driver: asyncio.Task[None] | None = None
        self._farewell: asyncio.Task[None] | None = None
        self._told: set[str] = set()
        self._joining: set[str] = set()
        self._one_act = asyncio.Lock()

    # The host's acts

    async def start(self) -> None:
        async with self._halted("start", "created"):
            await self.log.record(events.Started())

    async def pause(self, reason: Literal["host", "restart"] = "host") -> None:
        """Stop the clock. Pulled seats may still bid, but the round does not close."""
        async with self._halted("pause", "running"):
            await self.log.record(events.Paused(reason=reason))
            self._rounds.reopen()

    async def resume(self, reason: Literal["host", "restart"] = "host") -> None:
        async with self._halted("resume", "paused" if reason == "host" else "running"):
            await self.log.record(events.Resumed(reason=reason))

    async def cancel(self) -> None:
        async with self._halted("cancel", *UNFINISHED):
            current = self.ledger.round
            self.box.shut_round = current.number
            result = Result(status="cancelled", rounds=current.number - current.is_open)
            await self.log.record(self.ledger.ending(result, []))

    async def assign(self, seat: str, url: str | None) -> None:
        """Have a seat called at another URL, or with none, pulled. It takes effect in the open round."""
        self._require_seat(seat)
        self._require("change a seat of", *UNFINISHED)
        await self.log.record(events.SeatAssigned(seat=seat, url=url))
        self._rounds.call_again(seat)

    async def move_deadline(self, seconds_left: float) -> None:
        """Extend the open round, or with 0, close it now."""
        async with self._one_act:
            self._require("move the deadline of", "running")
            number = self.ledger.round.number
            if not self.box.takes(number):
                raise Refusal("round_closed", "no round is open just now")
            await self.log.record(events.DeadlineMoved(round=number, seconds_left=seconds_left))
            if self.box.takes(number):
                self._rounds.set_seconds_left(seconds_left)
            elif seconds_left:
                raise Refusal("round_closed", f"round {number} closed before its deadline could be moved")

    async def note(self, seat: str, note: JsonValue) -> None:
        self._require_seat(seat)
        self._require("add a note to", *UNFINISHED)
        await self.log.record(events.SeatNoted(seat=seat, note=note))

    def summary(self) -> Summary:
        ledger = self.ledger
        awaited = ledger.round.awaited if ledger.round.is_open else set()
        return Summary(
            id=ledger.id,
            title=ledger.spec.title,
            market=ledger.kind,
            status=ledger.status,
            round=ledger.round.number,
            seconds_left=self._seconds_left(),
            clearing=self._rounds.clearing,
            pause=ledger.pause,
            seats=tuple(
                SeatSummary(id=seat, url=url, joined=seat in ledger.joined, awaited=seat in awaited)
                for seat, url in ledger.urls.items()
            ),
            result=ledger.ended.result if ledger.ended else None,
        )

    # What a seat's token allows, beside bidding

    async def next_message(self, seat: str, after: int, wait: float) -> JsonObject | None:
        """The seat's announcement for a round later than `after`, or its result; None if neither comes."""
        ledger = self.ledger
        await self._join(seat)

        def is_asked() -> bool:
            number = ledger.round.number
            return number > after and self.box.takes(number) and seat in ledger.round.announcements

        await self.log.turned.until(lambda: is_asked() or ledger.ended or self.is_stopping, wait)
        if ledger.ended:
            self._told.add(seat)
            self.log.changed.fire()
            return ledger.result_message(seat)
        return ledger.announcement(seat, self._rounds.seconds_left) if is_asked() else None

    def own_seat(self, seat: str) -> OwnSeat:
        ledger = self.ledger
        return OwnSeat(
            auction=ledger.id,
            seat=seat,
            market=ledger.kind,
            status=ledger.status,
            round=ledger.round.number,
            seconds_left=self._seconds_left(),
            bid=ledger.round.bids.get(seat) if ledger.round.is_open else None,
        )

    async def stop(self) -> None:
        """Leave the auction as its log has it, and release all who wait on it."""
        self.is_stopping = True
        async with self._one_act:
            await self._halt()
            self._carry_on()
        self.log.changed.fire()
        self.log.turned.fire()
        if self._farewell:
            await self._farewell

    async def _join(self, seat: str) -> None:
        if seat in self.ledger.joined or seat in self._joining or self.ledger.ended or self.log.is_ending:
            return
        self._joining.add(seat)
        try:
            await self.log.record(events.SeatJoined(seat=seat))
        finally:
            self._joining.discard(seat)

    @asynccontextmanager
    async def _halted(self, act: str, *statuses: Status) -> AsyncIterator[None]:
        """Act while the round loop stands still, so that the two never race."""
        async with self._one_act:
            self._require(act, *statuses)
            try:
                await self._halt()
                self._require(act, *statuses)
                yield
            except Refusal:
                self._rounds.reopen()  # an act that was not stored must not leave the box shut
                raise
            finally:
                await self.log.settled()
                self._carry_on()

    async def _halt(self) -> None:
        if self._driver:
            self._driver.cancel()
            await asyncio.wait([self._driver])
        await self.log.settled()

    def _carry_on(self) -> None:
        if self.ledger.ended and not self._farewell:
            self._farewell = asyncio.create_task(self._rounds.tell_result(self._told))
            self._farewell.add_done_callback(lambda _: self._on_end(self))
        elif self.ledger.status == "running" and not self.is_stopping:
            self._driver = asyncio.create_task(self._drive())

    async def _drive(self) -> None:
        await self._rounds.run()
        self._carry_on()

    def _seconds_left(self) -> float | None:
        return round(self._rounds.seconds_left, 3) if self.ledger.round.is_open else None

    def _require(self, act: str, *statuses: Status) -> None:
        if self.ledger.status not in statuses:
            raise Refusal("wrong_status", f"cannot {act} an auction that is {self.ledger.status}")
        if self.log.is_ending:
            raise Refusal("wrong_status", f"cannot {act} an auction that has just ended")

    def _require_seat(self, seat: str) -> None:
        if seat not in self.ledger.urls:
            raise Refusal("not_found", unknown("seat", seat, self.ledger.urls))
