"""The calls of one round. Each seat's is made, retried and broken off apart from the others."""

import asyncio
from collections.abc import Callable

from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.delivery import CallFailed, Transport
from gridgavel_auctioneer.events import SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_shared.wire import Refusal

_FIRST_RETRY_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0


class Calls:
    def __init__(
        self, log: Log, intake: BidIntake, transport: Transport, seconds_left: Callable[[], float]
    ) -> None:
        self._log, self._intake, self._transport, self._seconds_left = log, intake, transport, seconds_left
        self._round = log.ledger.round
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
            announcement = self._log.ledger.announcement(seat, self._seconds_left(), is_shadow)
            await self._intake.place(seat, number, await self._transport.call(url, announcement), is_shadow)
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
