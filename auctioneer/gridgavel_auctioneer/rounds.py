"""The round loop, which drives every market: announce, collect, close."""

import asyncio
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Sequence

from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.calls import Calls
from gridgavel_auctioneer.delivery import MessageText, Transport
from gridgavel_auctioneer.direct_calls import DirectCalls
from gridgavel_auctioneer.events import Defaulted, Paused
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.summaries import Clearing
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.solver import Progress, Solver
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

_STORE_RETRY_SECONDS = 1.0
_RESULT_SECONDS = 2.0
_SHADOW_SECONDS = 5.0
"""How long a round that has all its bids still waits for a shadow's."""


class RoundLoop:
    """Plays an auction's rounds. `run` may be cancelled and started again, since the log has all it did."""

    def __init__(self, log: Log, intake: BidIntake, transport: Transport) -> None:
        self._log, self._intake, self._transport = log, intake, transport
        self._ledger, self._market = log.ledger, log.ledger.market
        self._deadline: float | None = None
        self._progress: Sequence[Progress] = ()
        self._calls: Calls | None = None
        self._direct: DirectCalls | None = None
        self._stalled_at: int | None = None
        """The log's length when the loop last said that it waits for the store."""

    @property
    def seconds_left(self) -> float:
        if self._deadline is None:
            return float(self._market.rules.round_seconds)
        return max(0.0, self._deadline - time.monotonic())

    @property
    def clearing(self) -> Clearing | None:
        if not self._progress:
            return None
        last = self._progress[-1]
        return Clearing(seconds=round(last.seconds, 1), gap=last.gap if math.isfinite(last.gap) else None)

    def set_seconds_left(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._log.changed.fire()

    def reopen(self) -> None:
        """Take bids for the open round again, and give it its full time when the loop next runs."""
        self._deadline = None
        self._intake.closing_round = 0
        self._log.new_message.fire()

    def call_again(self, seat: str) -> None:
        """Follow a seat that has moved in the open round. The calls to the others go on."""
        if self._calls and self._direct:
            self._direct.seats.discard(seat)
            self._calls.start(seat)

    def has_shadow_answered(self, seat: str) -> bool:
        """Whether the open round's call to the seat's shadow is over, with or without a bid."""
        return self._calls is not None and seat not in self._calls.shadows_out

    async def run(self) -> None:
        while self._ledger.status == "running":
            if self._log.failure:
                await self._wait_for_store()
            try:
                await self._play_round()
            except Refusal as refusal:
                if self._stalled_at != self._log.length:
                    self._stalled_at = self._log.length
                    logger.error("auction %s waits for its store: %s", self._ledger.id, refusal)
                self.reopen()
                self._log.subscribers.notify()
                await asyncio.sleep(_STORE_RETRY_SECONDS)

    async def tell_result(self, told: set[str]) -> None:
        """Call each called seat once, and give pulled seats a moment to fetch the result and join `told`."""
        calls = [
            asyncio.wait_for(
                self._transport.call(url, MessageText.of(self._ledger.result_message(seat))), _RESULT_SECONDS
            )
            for seat, url in self._ledger.urls.items()
            if url
        ]
        pulled = {seat for seat in self._ledger.joined if not self._ledger.urls[seat]}
        fetched = self._log.changed.until(lambda: pulled <= told, _RESULT_SECONDS)
        await asyncio.gather(*calls, fetched, return_exceptions=True)

    async def _wait_for_store(self) -> None:
        """Wait with the clock stopped, so a seat whose bid was refused has a whole round to resend it."""
        self.reopen()
        while not await self._log.recover():  # noqa: ASYNC110  (nothing tells of room on a disk)
            await asyncio.sleep(_STORE_RETRY_SECONDS)
        self._log.subscribers.notify()

    async def _play_round(self) -> None:
        try:
            if not self._ledger.round.is_open:
                self.reopen()
                await self._log.record(self._ledger.opening())
            await self._collect()
            await self._close()
        except Refusal:
            raise
        except Exception as error:
            if not isinstance(error, GridgavelError):
                logger.exception("auction %s failed", self._ledger.id)
            await self._pause(Paused(reason="failure", detail=f"{type(error).__name__}: {error}"))

    async def _collect(self) -> None:
        current = self._ledger.round
        self.set_seconds_left(self.seconds_left)
        calls = self._calls = Calls(self._log, self._intake, self._transport, lambda: self.seconds_left)
        direct = self._direct = DirectCalls(
            self._log, self._intake, self._transport, calls, lambda: self.seconds_left
        )

        def is_done() -> bool:
            return bool(calls.fault or self._log.failure) or current.awaited <= calls.answered

        def has_moved_on() -> bool:
            return bool(self._log.failure) or not (calls.shadows_out and is_done())

        try:
            for seat in current.announcements:
                if seat not in direct.seats:
                    calls.start(seat)
            while self.seconds_left:
                if not is_done():
                    await self._until_or_moved(is_done, self.seconds_left)
                    continue
                await self._until_or_moved(has_moved_on, min(self.seconds_left, _SHADOW_SECONDS))
                if is_done():  # a seat may have gone back to a draft meanwhile
                    break
        finally:
            self._calls = self._direct = None
            calls.cancel()
            direct.cancel()
        if calls.fault:
            raise calls.fault
        self._intake.closing_round = current.number
        await self._log.settled()
        if self._log.failure:
            raise self._log.failure

    async def _until_or_moved(self, condition: Callable[[], bool], seconds: float) -> None:
        """Wait this long for a condition, unless the deadline is moved."""
        deadline = self._deadline
        await self._log.changed.until(lambda: condition() or self._deadline != deadline, seconds)

    async def _close(self) -> None:
        ledger, market = self._ledger, self._market
        defaults = [
            self._default(seat) for seat in ledger.round.announcements if seat not in ledger.round.bids
        ]
        if defaults and market.rules.on_silence == "pause":
            detail = "; ".join(f"{each.seat}: {each.detail}" for each in defaults)
            await self._pause(Paused(reason="silence", detail=detail))
            return
        # Each clearing reports into a slot of its own, since an abandoned one may go on for a moment.
        self._progress = slot = deque[Progress](maxlen=1)
        solver = Solver(market.rules.time_limit or math.inf, on_progress=slot.append)
        try:
            closing = await on_own_thread(lambda: ledger.closing(defaults, solver))
        finally:
            solver.cancel()
            self._progress = ()
        await self._log.record(*closing)

    def _default(self, seat: str) -> Defaulted:
        current = self._ledger.round
        failure = current.failures.get((seat, False))
        return self._ledger.default(
            seat, current.number, *((failure.reason, failure.detail) if failure else ())
        )

    async def _pause(self, paused: Paused) -> None:
        self.reopen()
        await self._log.record(paused)
