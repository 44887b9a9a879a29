"""One auction, as its host deals with it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Literal

from pydantic import JsonValue

from gridgavel_auctioneer import events
from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.delivery import Transport
from gridgavel_auctioneer.events import Status
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.reachability import unreachable_seats
from gridgavel_auctioneer.rounds import RoundLoop
from gridgavel_auctioneer.seat_sessions import SeatSessions
from gridgavel_auctioneer.summaries import AgainstModel, SeatSummary, Summary
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.settings import unknown
from gridgavel_shared.wire import Refusal

UNFINISHED: tuple[Status, ...] = ("created", "running", "paused")


class Auction:
    """A live auction: its log, round loop, bid intake and seat sessions, and the host's acts on them."""

    def __init__(self, log: Log, transport: Transport, on_end: Callable[["Auction"], None]) -> None:
        self.log = log
        self.ledger = log.ledger
        self.intake = BidIntake(log)
        self._rounds = RoundLoop(log, self.intake, transport)
        self.sessions = SeatSessions(log, self.intake, self._rounds)
        self._on_end = on_end
        self._driver: asyncio.Task[None] | None = None
        self._telling_result: asyncio.Task[None] | None = None
        self._one_act = asyncio.Lock()

    @property
    def is_stopping(self) -> bool:
        return self.sessions.is_closed

    async def start(self) -> None:
        async with self._halted("start", "created"):
            await self.log.record(*await unreachable_seats(self.ledger.urls), events.Started())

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
            self.intake.closing_round = self.ledger.round.number
            result = Result(status="cancelled", rounds=self.ledger.closed_rounds)
            await self.log.record(self.ledger.ending(result))

    async def assign(self, seat: str, url: str | None, shadow: str | None = None) -> None:
        """Have a seat called at another URL, or with none, pulled. It takes effect in the open round."""
        self._require_seat(seat)
        self._require("change a seat of", *UNFINISHED)
        await self.log.record(events.SeatAssigned(seat=seat, url=url, shadow=shadow))
        self._rounds.call_again(seat)

    async def renew_token(self, seat: str, new_holder: bool = False) -> None:
        self._require_seat(seat)
        self._require("renew a token of", *UNFINISHED)
        await self.log.record(events.TokenRenewed(seat=seat, new_holder=new_holder))

    def show_comparison(self, seat: str, comparison: AgainstModel) -> None:
        self._require_seat(seat)
        if self.ledger.status != "finished":
            raise Refusal("wrong_status", f"cannot compare a seat in an auction that is {self.ledger.status}")
        self.sessions.show_comparison(seat, comparison)

    async def move_deadline(self, seconds_left: float) -> None:
        """Extend the open round, or with 0, close it now."""
        async with self._one_act:
            self._require("move the deadline of", "running")
            number = self.ledger.round.number
            if not self.intake.takes(number):
                raise Refusal("round_closed", "no round is open just now")
            await self.log.record(events.DeadlineMoved(round=number, seconds_left=seconds_left))
            if self.intake.takes(number):
                self._rounds.set_seconds_left(seconds_left)
                self.log.subscribers.notify()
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
            seconds_left=self.sessions.seconds_left,
            clearing=self._rounds.clearing,
            pause=ledger.pause,
            seats=tuple(
                SeatSummary(
                    id=seat,
                    url=url,
                    shadow=ledger.shadows[seat],
                    joined=seat in ledger.joined,
                    connected=self.log.subscribers.count(seat) > 0,
                    awaited=seat in awaited,
                    renewals=ledger.renewals[seat],
                    result_unseen=self.sessions.is_result_unseen(seat),
                )
                for seat, url in ledger.urls.items()
            ),
            result=ledger.ended.result if ledger.ended else None,
            store_failure=str(self.log.failure) if self.log.failure and ledger.status == "running" else None,
        )

    async def stop(self) -> None:
        """Leave the auction as its log has it, and release all who wait on it."""
        self.sessions.is_closed = True
        async with self._one_act:
            await self._halt()
            self._carry_on()
        self.log.changed.fire()
        self.log.new_message.fire()
        self.log.subscribers.notify()
        if self._telling_result:
            await self._telling_result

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
                self._rounds.reopen()  # an act that was not stored must not leave the intake shut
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
        if self.ledger.ended and not self._telling_result:
            self._telling_result = asyncio.create_task(self._rounds.tell_result(self.sessions.told))
            self._telling_result.add_done_callback(lambda _: self._on_end(self))
        elif self.ledger.status == "running" and not self.is_stopping:
            self._driver = asyncio.create_task(self._drive())

    async def _drive(self) -> None:
        await self._rounds.run()
        self._carry_on()

    def _require(self, act: str, *statuses: Status) -> None:
        if self.ledger.status not in statuses:
            raise Refusal("wrong_status", f"cannot {act} an auction that is {self.ledger.status}")
        if self.log.is_ending:
            raise Refusal("wrong_status", f"cannot {act} an auction that has just ended")

    def _require_seat(self, seat: str) -> None:
        if seat not in self.ledger.urls:
            raise Refusal("not_found", unknown("seat", seat, self.ledger.urls))
