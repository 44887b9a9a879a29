"""One round's calls to the built-in strategies in this process, with no JSON, task or thread for each bid."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

from pydantic import JsonValue

from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.calls import Calls
from gridgavel_auctioneer.delivery import CallFailed, Transport
from gridgavel_auctioneer.events import SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.typed_events import TypedBid, TypedOpening
from gridgavel_shared.protocol.envelope import Announcement, Bid
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

_LONGEST_WAIT_SECONDS, _SHORTEST_WAIT_SECONDS = 0.1, 0.005
"""Between two looks at the answers."""
_FEWEST_SEATS_PER_WAIT = 10
"""If the thread gets through fewer, a strategy is slow or hangs."""

_Answer = TypedBid | CallFailed | JsonValue


class DirectBidder(Protocol):
    """A strategy that is trusted to leave the objects of an announcement as they are."""

    @property
    def announcement_model(self) -> type[Announcement]: ...

    def answer(self, announcement: Announcement) -> Bid | JsonValue:
        """A bid with no envelope as an object, and any other as JSON. Raises `CallFailed`."""


@runtime_checkable
class DirectTransport(Protocol):
    def direct_bidders(self, urls: Mapping[str, str | None]) -> dict[str, DirectBidder]:
        """Of the seats with these URLs, those that can be called directly."""


class DirectCalls:
    """The seats answer in turn on one thread, and their bids are stored in one transaction.

    If that takes long, the bids so far are stored. If a strategy is slow, each seat that is still waiting
    gets a thread of its own, so that no seat misses the deadline for another.
    """

    def __init__(
        self,
        log: Log,
        intake: BidIntake,
        transport: Transport,
        calls: Calls,
        seconds_left: Callable[[], float],
    ) -> None:
        self._log, self._intake, self._calls, self._seconds_left = log, intake, calls, seconds_left
        self._ledger = ledger = log.ledger
        # A thread may outlast the round, so it reads none of these from the ledger.
        self._opening, self._state, self._earlier = ledger.round.opening, ledger.state, ledger.previous.bids
        self._bidders: dict[str, DirectBidder] = {}
        if (
            isinstance(transport, DirectTransport)
            and isinstance(self._opening, TypedOpening)
            and seconds_left()
        ):
            awaited = (seat for seat in ledger.round.announcements if seat in ledger.round.awaited)
            self._bidders = transport.direct_bidders(
                {seat: ledger.urls[seat] for seat in awaited if not ledger.shadows[seat]}
            )
        self.seats = set(self._bidders)
        """The seats whose answers count. One that has moved is taken out."""
        self._waiting = deque(self._bidders)
        self._answers: deque[tuple[str, _Answer]] = deque()
        self._task = asyncio.create_task(self._run()) if self.seats else None

    def cancel(self) -> None:
        self._waiting.clear()
        if self._task:
            self._task.cancel()

    async def _run(self) -> None:
        threads = {asyncio.create_task(on_own_thread(self._ask_waiting))}
        try:
            while threads:
                before = len(self._waiting)
                seconds = min(max(self._seconds_left() / 4, _SHORTEST_WAIT_SECONDS), _LONGEST_WAIT_SECONDS)
                done, _ = await asyncio.wait(threads, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
                if len(threads) == 1 and before - (left := len(self._waiting)) < _FEWEST_SEATS_PER_WAIT:
                    threads |= {asyncio.create_task(on_own_thread(self._ask_waiting)) for _ in range(left)}
                threads -= done
                await asyncio.gather(*done)
                await self._place(dict(self._answers.popleft() for _ in range(len(self._answers))))
        except Exception as error:
            self._calls.fault = error
            self._log.changed.fire()
        finally:
            for thread in threads:
                thread.cancel()

    def _ask_waiting(self) -> None:
        while True:
            try:
                seat = self._waiting.popleft()
            except IndexError:
                return
            self._answers.append((seat, self._ask(seat)))

    def _ask(self, seat: str) -> _Answer:
        opening, bidder, market = self._opening, self._bidders[seat], self._ledger.market
        assert isinstance(opening, TypedOpening)
        told = self._ledger.shared_announcement(
            bidder.announcement_model,
            seat,
            opening.round,
            round(self._seconds_left(), 3),
            opening.news,
            opening.views[seat],
        )
        try:
            bid = bidder.answer(told)
        except CallFailed as failed:
            return failed
        if not isinstance(bid, Bid):
            return bid
        if type(bid) is not market.bid_model:
            return bid.to_json()
        try:
            market.validate(self._state, seat, bid)
        except IllegalBid:
            return bid.to_json()  # to be refused and logged like any other
        return TypedBid(opening.round, seat, bid, self._earlier.get(seat))

    async def _place(self, answers: Mapping[str, _Answer]) -> None:
        answers = {seat: answer for seat, answer in answers.items() if seat in self.seats}
        typed = [answer for answer in answers.values() if isinstance(answer, TypedBid)]
        others = [
            self._place_other(seat, answer)
            for seat, answer in answers.items()
            if not isinstance(answer, TypedBid)
        ]
        await asyncio.gather(self._intake.place_typed(typed), *others)
        self._calls.answered |= answers.keys() & self.seats
        self._log.changed.fire()

    async def _place_other(self, seat: str, answer: CallFailed | JsonValue) -> None:
        number = self._opening.round
        try:
            if isinstance(answer, CallFailed):
                await self._intake.note(
                    SeatFailed(round=number, seat=seat, reason="call_failed", detail=str(answer))
                )
            else:
                await self._intake.place(seat, number, answer)
        except Refusal as refusal:
            if refusal.code == "store_failed":
                raise
