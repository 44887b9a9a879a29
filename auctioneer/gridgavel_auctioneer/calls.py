"""The calls of one round. Each seat's is made, retried and broken off apart from the others."""

import asyncio
from collections.abc import Callable

from gridgavel_auctioneer.bid_box import BidBox
from gridgavel_auctioneer.delivery import CallFailed, Courier
from gridgavel_auctioneer.events import SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_shared.wire import Refusal

_FIRST_RETRY_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0


class Calls:
    def __init__(self, log: Log, box: BidBox, courier: Courier, seconds_left: Callable[[], float]) -> None:
        self._log, self._box, self._courier, self._seconds_left = log, box, courier, seconds_left
        self._round = log.ledger.round
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self.answered: set[str] = set()
        """The seats that have given their one answer, legal or not."""
        self.fault: Exception | None = None
        """A failure of the store or the market, for which no seat may be given a default."""

    def dial(self, seat: str) -> None:
        """Call a seat at the URL that it has now, in place of any earlier call."""
        if earlier := self._tasks.pop(seat, None):
            earlier.cancel()
        self.answered.discard(seat)
        if seat in self._round.awaited and (url := self._log.ledger.urls[seat]) and self._seconds_left():
            self._tasks[seat] = asyncio.create_task(self._call(seat, url))

    def hang_up(self) -> None:
        for task in self._tasks.values():
            task.cancel()

    async def _call(self, seat: str, url: str) -> None:
        delay = _FIRST_RETRY_SECONDS
        try:
            while not await self._has_answer(seat, url):
                await asyncio.sleep(delay)
                delay = min(2 * delay, _LONGEST_RETRY_SECONDS)
            self.answered.add(seat)
        except Exception as error:
            self.fault = error
        self._log.changed.fire()

    async def _has_answer(self, seat: str, url: str) -> bool:
        number = self._round.number
        try:
            reply = await self._courier.call(url, self._log.ledger.announcement(seat, self._seconds_left()))
            await self._box.place(seat, number, reply)
        except CallFailed as failed:
            await self._box.note(
                SeatFailed(round=number, seat=seat, reason="call_failed", detail=str(failed))
            )
            return not failed.may_pass
        except Refusal as refusal:
            if refusal.code == "store_failed":
                raise
        return True
