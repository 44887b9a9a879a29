"""What a seat earned, and the interface by which each market works it out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Generic, Self, TypeVar

from pydantic import JsonValue

from gridgavel.simulation.record import Record
from gridgavel_shared.protocol.envelope import Award, JsonObject
from gridgavel_shared.settings import Settings

TOLERANCE = 1e-4
"""MW or MWh. A solver's schedule may pass a limit by less than this."""
_DIGITS = 6
"""Clears the dust of adding floats, so that equal plays have equal scores."""


@dataclass(frozen=True)
class Trade:
    """A seat's dealings in one round, or in one award."""

    revenue: float = 0
    cost: float = 0
    worth: float = 0
    sold: float = 0
    bought: float = 0
    undelivered: float = 0
    forfeited: float = 0
    """It is not in `revenue`, as `undelivered` is not in `sold`."""

    @property
    def profit(self) -> float:
        return self.revenue - self.cost + self.worth


@dataclass(frozen=True)
class Score:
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


CostsT = TypeVar("CostsT", bound=Settings)


class Scorer(ABC, Generic[CostsT]):
    """Scores the seats of one auction."""

    costs_model: ClassVar[type[Settings]]
    """The keys of a brief that state a seat's costs."""
    limits: ClassVar[frozenset[str]] = frozenset()
    """Those of them that only limit the seat, and alone state no costs."""
    has_series: ClassVar[bool] = False
    """Whether the costs may hold lists that run through the days."""

    def __init__(self, record: Record) -> None:
        self.record = record

    @classmethod
    def stated_in(cls, brief: JsonValue) -> JsonObject:
        """The part of a brief that states costs."""
        keys, given = cls.costs_model.model_fields, brief if isinstance(brief, dict) else {}
        stated: JsonObject = {k: v for k, v in given.items() if k in keys and v is not None}
        return stated if stated.keys() - cls.limits else {}

    @classmethod
    def completed(cls, stated: JsonObject, modelled: JsonObject) -> JsonObject:
        """A person's costs, from what their brief states and what their model knows."""
        return stated or modelled

    @classmethod
    def for_a_person(cls, costs: CostsT, opening: JsonObject) -> JsonObject:
        """What a brief needs beside these costs, so that a person can read them."""
        return {}

    @classmethod
    def check(cls, costs: CostsT, opening: JsonObject) -> None:
        """Raise `InputError` if the costs do not fit the seat that gets this announcement in round 1."""

    @classmethod
    def check_series(cls, costs: CostsT, opening: JsonObject, rules: JsonObject) -> None:
        """Raise `InputError` if a list in the costs would start again in the middle of a day."""

    @abstractmethod
    def score(self, seat: str, costs: CostsT) -> Score: ...

    def awards(self, seat: str) -> list[Award]:
        result = self.record.result
        return [award for award in result.awards if award.seat == seat] if result else []

    def at_the_end(self, trades: Sequence[Trade]) -> list[float]:
        """The profit by round, where all is traded as the auction ends."""
        profit = math.fsum(trade.profit for trade in trades)
        return [profit if each is self.record.rounds[-1] else 0 for each in self.record.rounds]


def remark_on(products: Iterable[str], treatment: str) -> str:
    """A sentence for a score's note, on products that were traded and have no stated cost or value."""
    names = ", ".join(dict.fromkeys(products))
    return f" Nothing is stated for {names}, so {treatment}." if names else ""
