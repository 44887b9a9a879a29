"""How the sellers of a descending clock withdrew."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgavel.output.report.charts import Heatmap
from gridgavel.output.report.document import Block, Column, Table, text_column
from gridgavel.output.report.thinning import Timeline, heatmap, spread
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.clock.rules import ClockTerms
from gridgavel_shared.settings import parse
from gridgavel_shared.words import MISSING, amount, counted, span

_MOST_SELLERS = 21


class Departures:
    def __init__(self, record: Record, rounds: Sequence[PlayedRound]) -> None:
        """`rounds` are the clock's, without a sealed one."""
        self._rounds = rounds
        self._eligibility = {seat.id: parse(ClockTerms, seat.terms).eligibility for seat in record.spec.seats}
        self._lots = {seat: np.zeros(len(rounds)) for seat in self._eligibility}
        for at, played in enumerate(rounds):
            for seat, turn in played.turns.items():
                self._lots[seat][at] = sum(turn.bid["lots"].values())
        self._first_cut = {seat: self._first_below(seat, most) for seat, most in self._eligibility.items()}
        self._left = {seat: self._first_below(seat, 1) for seat in self._eligibility}
        self._in_order = sorted(
            self._lots, key=lambda seat: (self._left[seat] or np.inf, self._first_cut[seat] or np.inf)
        )

    def _first_below(self, seat: str, lots: int) -> int | None:
        below = self._lots[seat] < lots
        return int(below.argmax()) + 1 if below.any() else None

    def blocks(self, price_unit: str) -> Iterator[Block]:
        yield self._chart()
        seats = self._in_order
        columns = [
            text_column("Seller", seats),
            Column("Eligibility", [amount(self._eligibility[seat]) for seat in seats], "lots"),
            *self._when("First cut", [self._first_cut[seat] for seat in seats], price_unit),
            *self._when("Left", [self._left[seat] for seat in seats], price_unit),
            Column("Last offer", [amount(self._lots[seat][-1]) for seat in seats], "lots"),
        ]
        yield Table(
            "Each seller, in the order of leaving", columns, "A seller has left once it offers no lots."
        )

    def _when(self, event: str, numbers: list[int | None], price_unit: str) -> Iterator[Column]:
        if any(numbers):
            yield Column(event, list(map(amount, numbers)), "round")
            yield Column(
                "At a price of", [self._prices(each) if each else MISSING for each in numbers], price_unit
            )

    def _prices(self, number: int) -> str:
        prices = [each["price"] for each in self._rounds[number - 1].outcome["products"]]
        return span(min(prices), max(prices))

    def _chart(self) -> Heatmap:
        shown = spread(self._in_order, _MOST_SELLERS)
        shares = {seat: 100 * self._lots[seat] / max(self._eligibility[seat], 1) for seat in shown}
        rows = {seat: np.where(share > 0, share, np.nan) for seat, share in shares.items()}
        note = "A row ends where its seller leaves."
        if len(shown) < len(self._lots):
            note = f"{len(shown)} sellers, at even steps in the order of leaving. {note}"
        titles = "Round", "", "Lots offered, % of eligibility"
        return heatmap(self._takeaway(), titles, Timeline(len(self._rounds), "round"), rows, note, (0, 100))

    def _takeaway(self) -> str:
        left = {seat: number for seat, number in self._left.items() if number}
        cuts = {seat: number for seat, number in self._first_cut.items() if number}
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
