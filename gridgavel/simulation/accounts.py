"""What each seat earned in a round, and the interface by which each market works it out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from copy import copy
from operator import add
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

from pydantic import JsonValue

from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import Settings

TOLERANCE = 1e-4
"""MW or MWh. A solver's schedule may pass a limit by less than this."""


class Trade(NamedTuple):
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

    def plus(self, other: "Trade") -> "Trade":
        return Trade(*map(add, self, other))


CostsT = TypeVar("CostsT", bound=Settings)


class StatedCosts(ABC, Generic[CostsT]):
    """How a market's seats state their true costs."""

    costs_model: ClassVar[type[Settings]]
    """The keys of a brief that state a seat's costs."""
    limits: ClassVar[frozenset[str]] = frozenset()
    """Those of them that only limit the seat, and alone state no costs."""
    has_series: ClassVar[bool] = False
    """Whether the costs may hold lists that run through the days."""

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


class Accounts(StatedCosts[CostsT]):
    """Turns the closed rounds of one auction, in order, into each seat's revenue, cost and worth."""

    unit: ClassVar[str]
    """Of what is sold and bought."""
    is_repeated = False
    """Whether each round replaces the one before, so that only the last is traded."""

    def __init__(self, spec: AuctionSpec, costs: Mapping[str, CostsT]) -> None:
        self.costs = costs
        """Of the seats that have an account."""
        self.unstated: dict[str, tuple[str, ...]] = {}
        """By seat: the products that it traded with no stated cost or value."""

    @abstractmethod
    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        """By seat, leaving out any that did not trade. `result` comes with the last round."""

    @abstractmethod
    def note(self, seat: str) -> str:
        """How the seat's score was worked out, for a person."""

    def remember_unstated(self, seat: str, product: str) -> None:
        if product not in (known := self.unstated.get(seat, ())):
            self.unstated[seat] = (*known, product)

    def copy(self) -> Self:
        twin = copy(self)
        twin.unstated = dict(self.unstated)
        return twin


def remark_on(products: Iterable[str], treatment: str) -> str:
    """A sentence for a score's note, on products that were traded and have no stated cost or value."""
    names = ", ".join(dict.fromkeys(products))
    return f" Nothing is stated for {names}, so {treatment}." if names else ""
