"""Where every bid arrives, called or pulled: it is checked, stored, and only then acknowledged."""

import asyncio

from pydantic import JsonValue

from gridgavel_auctioneer.events import BidPlaced, SeatFailed
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.limits import MAX_BIDS_PER_ROUND
from gridgavel_shared.protocol.envelope import Bid, Receipt
from gridgavel_shared.wire import Refusal

_MAX_DETAIL = 1000
"""Characters. A refusal may quote the bid, whose size is the bidder's choice."""


class BidBox:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._ledger = log.ledger
        self._last: dict[tuple[str, bool, bool], tuple[BidPlaced, asyncio.Future[None]]] = {}
        self.shut_round = 0
        """The round loop shuts the box on a round before it reads that round's bids."""

    def takes(self, number: int) -> bool:
        current = self._ledger.round
        return current.is_open and current.number == number != self.shut_round

    async def place(self, seat: str, number: int, body: JsonValue, by_shadow: bool = False) -> Receipt:
        """Take a bid for a round, or raise the `Refusal` that says why not."""
        try:
            bid, content = self._ledger.reader.sent(seat, body, number)
            placed = BidPlaced(
                round=number,
                seat=seat,
                bid=content,
                memory=bid.memory,
                final=bid.final,
                counted=bid.counted and not by_shadow,
                by_shadow=by_shadow,
            )
            if write := self._earlier_write(placed):
                await write
            elif not self._is_stored(placed):
                self._check(seat, number, bid)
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
        return Receipt(round=number, final=placed.final, counted=placed.counted)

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
        """The same bid twice is one bid, even while the first is on its way to disk."""
        last, write = self._last.get(_slot(placed), (None, None))
        return write if write and last == placed and not (write.done() and write.exception()) else None

    def _is_stored(self, placed: BidPlaced) -> bool:
        """A retry may come after a restart, or after the bid itself has closed the round."""
        _, write = self._last.get(_slot(placed), (None, None))
        rounds = (self._ledger.round, self._ledger.previous)
        return (write is None or write.done()) and any(each.holds(placed) for each in rounds)

    def _check(self, seat: str, number: int, bid: Bid) -> None:
        ledger = self._ledger
        if not self.takes(number):
            has_opened = 0 < number <= ledger.round.number
            raise Refusal(
                "round_closed", f"round {number} {'has closed' if has_opened else 'has not opened'}"
            )
        if seat not in ledger.round.announcements:
            raise Refusal("illegal_bid", f"the seat has no part in round {number}", "active_seat")
        ledger.market.validate(ledger.state, seat, bid)


def _slot(placed: BidPlaced) -> tuple[str, bool, bool]:
    """A bid replaces the last one in its slot."""
    return placed.seat, placed.counted, placed.by_shadow
