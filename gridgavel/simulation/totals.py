"""Scores as a fold over the accounts of an auction's rounds."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

from gridgavel.simulation.accounts import Accounts, Trade
from gridgavel.simulation.record import PlayedRound
from gridgavel_shared.history import History
from gridgavel_shared.protocol.envelope import Result

_NO_TRADE = Trade()
_DIGITS = 6
"""Clears the dust of adding floats, so that equal plays have equal scores."""


@dataclass(frozen=True)
class Score:
    """What a seat earned over an auction."""

    revenue: float
    """Money received, less money paid."""
    cost: float
    """The true cost of what was sold."""
    profit: float
    """Revenue less cost, plus worth. Where costs are uncertain, its mean."""
    value: float
    """The sure amount that the seat would take for that profit. With no risk, the profit itself."""
    worth: float = 0
    """The true value of what was bought."""
    sold: float = 0
    bought: float = 0
    unit: str = ""
    """Of `sold` and `bought`."""
    by_round: tuple[float, ...] = ()
    """The profit of each closed round."""
    note: str = ""
    """How it was worked out, for a person."""
    undelivered: float = 0
    """What was awarded beyond the seat's true limits, reserve included. It is not in `sold`."""
    forfeited: float = 0
    """What the market paid for that. It is not in `revenue`."""
    warning: str = ""
    """Says so, or that the stated costs do not fit the days. The note ends with it too."""

    @property
    def is_oversold(self) -> bool:
        return bool(self.undelivered or self.forfeited)

    def warned(self, warning: str) -> Self:
        return replace(self, note=f"{self.note} {warning}", warning=f"{self.warning} {warning}".lstrip())

    @classmethod
    def of(cls, trades: Sequence[Trade], profits: Iterable[float], unit: str, note: str) -> Self:
        total = {
            key: rounded(math.fsum(getattr(trade, key) for trade in trades))
            for key in ("revenue", "cost", "worth", "profit", "sold", "bought", "undelivered", "forfeited")
        }
        by_round = tuple(map(rounded, profits))
        found = cls(**total, value=total["profit"], unit=unit, by_round=by_round, note=note, warning="")
        if not found.is_oversold:
            return found
        lost = f"{found.undelivered:,.10g} {unit} and " if found.undelivered else ""
        return found.warned(
            f"The seat offered more than it can deliver, so {lost}payments of {found.forfeited:,.2f} "
            "are left out of its score."
        )


def rounded(amount: float) -> float:
    return round(float(amount), _DIGITS) + 0.0  # adding 0.0 turns -0.0 into 0.0


class Totals:
    """Each seat's sums over the rounds so far."""

    keeps_rounds = True
    """Whether scores get their `by_round`, which takes memory in every round."""

    def __init__(self, accounts: Accounts[Any]) -> None:
        self._accounts = accounts
        self._sums = dict.fromkeys(accounts.costs, Trade())
        self._by_round = History[Sequence[float]]()
        """Each round's profits, in the order of the seats."""

    def add(self, played: PlayedRound, result: Result | None) -> None:
        """`result` comes with the last round."""
        trades, is_added = self._accounts.of_round(played, result), not self._accounts.is_repeated
        own = [trades.get(seat) or _NO_TRADE for seat in self._sums]
        totals = map(Trade.plus, self._sums.values(), own) if is_added else own
        self._sums = dict(zip(self._sums, totals, strict=True))
        if self.keeps_rounds:
            self._by_round = self._by_round.plus(array("d", [trade.profit for trade in own]))

    def profits(self) -> dict[str, float]:
        return {seat: rounded(total.profit) for seat, total in self._sums.items()}

    def scores(self) -> Mapping[str, Score]:
        unit, note = self._accounts.unit, self._accounts.note
        return {
            seat: Score.of([total], (profits[at] for profits in self._by_round), unit, note(seat))
            for at, (seat, total) in enumerate(self._sums.items())
        }

    def copy(self) -> Self:
        twin = copy(self)
        twin._accounts = self._accounts.copy()
        return twin
