"""The round loop, which drives every market: announce, collect, close."""

import asyncio
import logging
import math
import time

from gridgavel_auctioneer.bid_box import BidBox
from gridgavel_auctioneer.delivery import CallFailed, Courier
from gridgavel_auctioneer.events import Defaulted, Event, Paused, RoundClosed, RoundOpened, SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.solver import Solver
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

_FIRST_RETRY_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0
_FAREWELL_SECONDS = 2.0


class RoundLoop:
    """`run` may be cancelled at any point and started again: all that it has done is in the log."""

    def __init__(self, log: Log, box: BidBox, courier: Courier) -> None:
        self._log, self._box, self._courier = log, box, courier
        self._ledger, self._market = log.ledger, log.ledger.market
        self._deadline: float | None = None

    @property
    def seconds_left(self) -> float:
        if self._deadline is None:
            return float(self._market.rules.round_seconds)
        return max(0.0, self._deadline - time.monotonic())

    def set_seconds_left(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._log.changed.fire()

    def reopen(self) -> None:
        """Take bids for the open round again, and give it its full time when the loop next runs."""
        self._deadline = None
        self._box.shut_round = 0
        self._log.turned.fire()

    async def run(self) -> None:
        while self._ledger.status == "running":
            try:
                await self._play_round()
            except* Refusal as failed:
                logger.error("auction %s waits for its store: %s", self._ledger.id, failed.exceptions[0])
                self.reopen()
                await asyncio.sleep(_LONGEST_RETRY_SECONDS)

    async def tell_result(self, told: set[str]) -> None:
        """Call each called seat once, and give pulled seats a moment to fetch the result and join `told`."""
        calls = [
            asyncio.wait_for(self._courier.call(url, self._ledger.result_message(seat)), _FAREWELL_SECONDS)
            for seat, url in self._ledger.urls.items()
            if url
        ]
        pulled = {seat for seat in self._ledger.joined if not self._ledger.urls[seat]}
        fetched = self._log.changed.until(lambda: pulled <= told, _FAREWELL_SECONDS)
        await asyncio.gather(*calls, fetched, return_exceptions=True)

    async def _play_round(self) -> None:
        try:
            if not self._ledger.round.is_open:
                self.reopen()
                await self._log.record(self._opening())
            await self._collect()
            await self._close()
        except* Refusal:
            raise
        except* Exception as failed:
            error = failed.exceptions[0]
            if not isinstance(error, GridgavelError):
                logger.exception("auction %s failed", self._ledger.id)
            await self._pause(Paused(reason="failure", detail=f"{type(error).__name__}: {error}"))

    def _opening(self) -> RoundOpened:
        market, state = self._market, self._ledger.state
        announcements = {seat: market.announce(state, seat).to_json() for seat in market.active_seats(state)}
        return RoundOpened(round=self._ledger.round.number + 1, announcements=announcements)

    async def _collect(self) -> None:
        current = self._ledger.round
        self.set_seconds_left(self.seconds_left)
        answered: set[str] = set()
        async with asyncio.TaskGroup() as group:
            calls = [
                group.create_task(self._call(seat, url, answered))
                for seat in current.announcements
                if seat in current.awaited and (url := self._ledger.urls[seat]) and self.seconds_left
            ]
            while not current.awaited <= answered and self.seconds_left:
                await self._until_answered_or_moved(answered)
            self._box.shut_round = current.number
            for call in calls:
                call.cancel()
        await self._log.settled()

    async def _until_answered_or_moved(self, answered: set[str]) -> None:
        awaited, deadline = self._ledger.round.awaited, self._deadline
        await self._log.changed.until(
            lambda: awaited <= answered or self._deadline != deadline, self.seconds_left
        )

    async def _call(self, seat: str, url: str, answered: set[str]) -> None:
        """Call a seat until it gives its one answer, legal or not."""
        number, delay = self._ledger.round.number, _FIRST_RETRY_SECONDS
        while True:
            try:
                reply = await self._courier.call(url, self._ledger.announcement(seat, self.seconds_left))
                await self._box.place(seat, number, reply)
            except CallFailed as failed:
                await self._box.note(
                    SeatFailed(round=number, seat=seat, reason="call_failed", detail=str(failed))
                )
                if failed.may_pass:
                    await asyncio.sleep(delay)
                    delay = min(2 * delay, _LONGEST_RETRY_SECONDS)
                    continue
            except Refusal as refusal:
                if refusal.code == "store_failed":
                    raise
            answered.add(seat)
            self._log.changed.fire()
            return

    async def _close(self) -> None:
        ledger, market = self._ledger, self._market
        defaults = [
            self._default(seat) for seat in ledger.round.announcements if seat not in ledger.round.bids
        ]
        if defaults and market.rules.on_silence == "pause":
            detail = "; ".join(f"{each.seat}: {each.detail}" for each in defaults)
            await self._pause(Paused(reason="silence", detail=detail))
            return
        solver = Solver(time_limit=market.rules.time_limit or math.inf)
        try:
            closing = await asyncio.to_thread(self._clear, defaults, solver)
        finally:
            solver.cancel()
        await self._log.record(*closing)

    def _default(self, seat: str) -> Defaulted:
        current = self._ledger.round
        failure = current.failures.get(seat)
        return Defaulted(
            round=current.number,
            seat=seat,
            bid=self._market.default_bid(self._ledger.state, seat).content(),
            reason=failure.reason if failure else "silent",
            detail=failure.detail if failure else "no bid came in time",
        )

    def _clear(self, defaults: list[Defaulted], solver: Solver) -> list[Event]:
        """The events that close the round. They are stored together, so a crash leaves it open or closed."""
        ledger, market, state = self._ledger, self._market, self._ledger.state
        bids = ledger.bids(defaults)
        outcome = market.close(state, bids, solver)
        closing: list[Event] = [*defaults, RoundClosed(round=ledger.round.number, outcome=outcome.to_json())]
        if result := market.result(market.advance(state, ClosedRound(bids, outcome))):
            closing.append(ledger.ending(result, defaults))
        return closing

    async def _pause(self, paused: Paused) -> None:
        self.reopen()
        await self._log.record(paused)
