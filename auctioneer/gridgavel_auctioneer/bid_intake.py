"""The intake of bids, called or pulled: each is checked, stored, and only then acknowledged."""

import asyncio
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from pydantic import JsonValue
from pydantic_core import to_json

from gridgavel_auctioneer.bid_reader import ReadBid
from gridgavel_auctioneer.events import BidPlaced, SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.typed_events import TypedBid
from gridgavel_shared.limits import LARGE_BODY_BYTES, MAX_BIDS_PER_ROUND, MAX_CONNECTIONS_PER_SEAT
from gridgavel_shared.protocol.envelope import Receipt
from gridgavel_shared.wire import Refusal, on_thread_if_large

_MAX_DETAIL = 1000
"""Characters. A refusal may quote the bid, whose size is the bidder's choice."""


class BidIntake:
    """Takes the bids of an auction's open round."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._ledger = log.ledger
        self._last: dict[tuple[str, bool, bool], tuple[BidPlaced, asyncio.Future[None]]] = {}
        self._turns: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._queued: Counter[str] = Counter()
        self.closing_round = 0
        """The round that takes no more bids, since the round loop is about to read them."""

    def takes(self, number: int) -> bool:
        current = self._ledger.round
        return current.is_open and current.number == number != self.closing_round

    @asynccontextmanager
    async def turn(self, seat: str, size: int) -> AsyncIterator[None]:
        """A seat's turn to have a body decoded and placed. Decoded, it may take 30 times its size in memory.

        So a seat's large bodies are read one at a time. A small one waits only for those that came before it.
        """
        if size <= LARGE_BODY_BYTES and not self._queued[seat]:
            yield
            return
        if self._queued[seat] >= MAX_CONNECTIONS_PER_SEAT:
            cause = f"{MAX_CONNECTIONS_PER_SEAT} bids of this seat wait to be read; try again in a moment"
            raise Refusal("too_fast", cause)
        self._queued[seat] += 1
        try:
            async with self._turns[seat]:
                yield
        finally:
            self._queued[seat] -= 1

    async def place(self, seat: str, number: int, body: JsonValue, by_shadow: bool = False) -> Receipt:
        """Take a bid for a round, or raise the `Refusal` that says why not."""
        try:
            text = to_json(body)
            read = await on_thread_if_large(
                len(text), lambda: self._ledger.read_bid(seat, number, body, text)
            )
            bid = read.bid
            placed = BidPlaced(
                round=number,
                seat=seat,
                bid=read.content,
                memory=bid.memory,
                final=bid.final,
                counted=bid.counted and not by_shadow,
                by_shadow=by_shadow,
                ignored_keys=read.ignored_keys,
            )
            if write := self._earlier_write(placed):
                await write
            elif not self._is_stored(placed):
                await self._check(seat, number, read)
                self._count_write(seat)
                self._last[_slot(placed)] = placed, (write := self._log.record(placed))
                await write
        except IllegalBid as illegal:
            detail = str(illegal)[:_MAX_DETAIL]
            is_uncounted = isinstance(body, dict) and body.get("counted") is False
            if not is_uncounted:  # or it would be given as the reason for the seat's default
                self._count_write(seat)
                await self.note(
                    SeatFailed(
                        round=number,
                        seat=seat,
                        reason="illegal_bid",
                        rule=illegal.rule,
                        detail=detail,
                        by_shadow=by_shadow,
                    )
                )
            raise Refusal("illegal_bid", detail, illegal.rule) from None
        return Receipt(
            round=number, final=placed.final, counted=placed.counted, ignored_keys=read.ignored_keys
        )

    async def place_typed(self, bids: Sequence[TypedBid]) -> None:
        """Store one round's bids that the market has validated, together, unless the round has closed."""
        if bids and self.takes(bids[0].round):
            for each in bids if self._last else ():
                self._last.pop((each.seat, True, False), None)
            await self._log.record(*bids)

    async def note(self, failure: SeatFailed) -> None:
        """Log why a seat has no bid, unless the log says so already."""
        last = self._ledger.round.failures.get((failure.seat, failure.by_shadow))
        if self.takes(failure.round) and last != failure:
            await self._log.record(failure)

    def _count_write(self, seat: str) -> None:
        writes = self._ledger.round.writes
        writes[seat] += 1
        if writes[seat] > MAX_BIDS_PER_ROUND:
            cause = f"the seat has sent {MAX_BIDS_PER_ROUND:,} bids in this round; its last legal one stands"
            raise Refusal("too_many", cause)

    def _earlier_write(self, placed: BidPlaced) -> asyncio.Future[None] | None:
        """The write of this same bid, if it was the last in its slot and has not failed."""
        last, write = self._last.get(_slot(placed), (None, None))
        return write if write and last == placed and not (write.done() and write.exception()) else None

    def _is_stored(self, placed: BidPlaced) -> bool:
        """Whether the log has this bid. A retry may come after a restart, or after the round has closed."""
        _, write = self._last.get(_slot(placed), (None, None))
        rounds = (self._ledger.round, self._ledger.previous)
        return (write is None or write.done()) and any(each.holds(placed) for each in rounds)

    async def _check(self, seat: str, number: int, read: ReadBid) -> None:
        self._require_asked(seat, number)
        await on_thread_if_large(len(read.text), lambda: self._ledger.validate(seat, read))
        self._require_asked(seat, number)  # the round may have closed meanwhile

    def _require_asked(self, seat: str, number: int) -> None:
        ledger = self._ledger
        if not self.takes(number):
            has_opened = 0 < number <= ledger.round.number
            raise Refusal(
                "round_closed", f"round {number} {'has closed' if has_opened else 'has not opened'}"
            )
        if seat not in ledger.round.announcements:
            raise Refusal("illegal_bid", f"the seat has no part in round {number}", "active_seat")


def _slot(placed: BidPlaced) -> tuple[str, bool, bool]:
    """The key under which a bid replaces an earlier one."""
    return placed.seat, placed.counted, placed.by_shadow
