"""How the sellers of a descending clock withdrew."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgavel.output.report.charts import Heatmap
from gridgavel.output.report.document import (
    Block,
    ReportColumn,
    ReportTable,
    amount_column,
    text_column,
)
from gridgavel.output.report.thinning import Timeline, heatmap, spread
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.clock.rules import ClockTerms
from gridgavel_shared.arrays import Floats
from gridgavel_shared.settings import parse
from gridgavel_shared.words import MISSING, counted, span

_MOST_SELLERS = 21


class Departures:
    """A fold of the clock's rounds into each seller's lots, its first cut and its exit."""

    def __init__(self, record: Record) -> None:
        self._eligibility = {seat.id: parse(ClockTerms, seat.terms).eligibility for seat in record.spec.seats}
        self._lots = {seat: np.zeros(len(record.rounds)) for seat in self._eligibility}
        self._first_cut: dict[str, int] = {}
        self._left: dict[str, int] = {}
        self._rounds = 0

    def add(self, played: PlayedRound) -> None:
        self._rounds = played.number
        for seat, eligibility in self._eligibility.items():
            turn = played.turns.get(seat)
            self._lots[seat][played.number - 1] = lots = sum(turn.bid["lots"].values()) if turn else 0
            if lots < eligibility:
                self._first_cut.setdefault(seat, played.number)
            if not lots:
                self._left.setdefault(seat, played.number)

    def blocks(self, prices: Floats, price_unit: str) -> Iterator[Block]:
        """`prices` has a row for each product and a column for each round."""
        seats = sorted(self._lots, key=lambda s: (self._left.get(s, np.inf), self._first_cut.get(s, np.inf)))

        def when(event: str, rounds: dict[str, int]) -> Iterator[ReportColumn]:
            if rounds:
                yield amount_column(event, (rounds.get(seat) for seat in seats), "round")
                at = [span(*prices[:, rounds[seat] - 1]) if seat in rounds else MISSING for seat in seats]
                yield ReportColumn("At a price of", at, price_unit)

        yield self._chart(seats)
        columns = [
            text_column("Seller", seats),
            amount_column("Eligibility", (self._eligibility[seat] for seat in seats), "lots"),
            *when("First cut", self._first_cut),
            *when("Left", self._left),
            amount_column("Last offer", (self._lots[seat][self._rounds - 1] for seat in seats), "lots"),
        ]
        yield ReportTable(
            "Each seller, in the order of leaving", columns, "A seller has left once it offers no lots."
        )

    def _chart(self, in_order: Sequence[str]) -> Heatmap:
        shown = spread(in_order, _MOST_SELLERS)
        shares = {
            seat: 100 * self._lots[seat][: self._rounds] / max(self._eligibility[seat], 1) for seat in shown
        }
        rows = {seat: np.where(share > 0, share, np.nan) for seat, share in shares.items()}
        note = "A row ends where its seller leaves."
        if len(shown) < len(self._lots):
            note = f"{len(shown)} sellers, at even steps in the order of leaving. {note}"
        titles = "Round", "", "Lots offered, % of eligibility"
        return heatmap(self._takeaway(), titles, Timeline(self._rounds, "round"), rows, note, (0, 100))

    def _takeaway(self) -> str:
        left, cuts = self._left, self._first_cut
        if not (first := left or cuts):
            return "No seller withdrew a lot"
        earliest = min(first.values())
        seats = [seat for seat in first if first[seat] == earliest]
        who = seats[0] if len(seats) == 1 else f"{len(seats):,} of them"
        if left:
            return (
                f"{len(left):,} of {counted(len(self._lots), 'seller')} left; {who} went first, "
                f"in round {earliest:,}"
            )
        return f"No seller left, but {len(cuts):,} withdrew lots; {who} began in round {earliest:,}"
