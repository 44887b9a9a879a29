"""The measures of one auction, and what each of them means."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from gridgavel.tidy import Column

_DIGITS = 9
"""Clears the dust of dividing floats, so that equal plays have equal measures."""

_WHOLE = (
    Column("price", "number", "The mean price of all that was bought, weighted by quantity."),
    Column("quantity", "number", "All that was bought.", "lots in the clock, else MWh"),
    Column("buyers_cost", "number", "All that buyers paid, reserve and side payments included.", "money"),
    Column("production_cost", "number", "The true cost of all that the seats sold.", "money"),
    Column("welfare", "number", "The worth of what was bought, less the production cost.", "money"),
    Column("efficiency", "number", "Welfare over that of the cost-bidding benchmark.", "share"),
    Column("cost_efficiency", "number", "The benchmark's cost, over itself plus the welfare lost.", "share"),
    Column("markup", "number", "How far the price lies above the benchmark's.", "share"),
    Column("concentration", "number", "The Herfindahl-Hirschman index of the seats' sales.", "0 to 10,000"),
    Column("rounds", "integer", "The rounds played."),
    Column("gap", "number", "The solver's largest gap in any day that was traded.", "share"),
    Column("gap_cost", "number", "How far the cleared cost may lie above the least.", "money"),
)
_PARTS = {
    "prices": Column("price", "number", "The price of this product."),
    "profits": Column("profit", "number", "This seat's revenue less its true costs.", "money"),
    "values": Column("value", "number", "This seat's profit, adjusted for its attitude to risk.", "money"),
    "sales": Column("sold", "number", "All that this seat sold.", "lots in the clock, else MWh"),
}
_ORDER = (*_WHOLE, *_PARTS.values())


@dataclass(frozen=True)
class Benchmark:
    """The same market with every seat bidding its true costs and values."""

    price: float | None
    production_cost: float
    welfare: float


@dataclass(frozen=True)
class Measures:
    """docs/measures.md has the formulas. A measure that cannot be known is None."""

    price: float | None
    quantity: float
    buyers_cost: float
    concentration: float | None
    rounds: int
    production_cost: float | None = None
    welfare: float | None = None
    efficiency: float | None = None
    cost_efficiency: float | None = None
    markup: float | None = None
    gap: float | None = None
    gap_cost: float | None = None
    prices: Mapping[str, float | None] = field(default_factory=dict)
    """By product."""
    profits: Mapping[str, float] = field(default_factory=dict)
    """By seat, for those whose costs are known."""
    values: Mapping[str, float] = field(default_factory=dict)
    """Risk-adjusted. Empty if no seat has an attitude to risk."""
    sales: Mapping[str, float] = field(default_factory=dict)

    def against(self, benchmark: Benchmark) -> Self:
        efficiency = cost_efficiency = markup = None
        if self.welfare is not None:
            least, lost = benchmark.production_cost, benchmark.welfare - self.welfare
            efficiency = share(self.welfare, benchmark.welfare)
            cost_efficiency = share(least, least + lost) if least > 0 else None
        if self.price is not None and benchmark.price is not None:
            markup = share(self.price - benchmark.price, abs(benchmark.price))
        return replace(self, efficiency=efficiency, cost_efficiency=cost_efficiency, markup=markup)

    def by_name(self) -> dict[str, float | None]:
        """Under the names of a sweep's columns, such as `price` and `profit alpha`."""
        named = {column.name: getattr(self, column.name) for column in _WHOLE}
        for key, column in _PARTS.items():
            named |= {f"{column.name} {name}": figure for name, figure in getattr(self, key).items()}
        return named


def share(part: float, whole: float) -> float | None:
    return round(part / whole, _DIGITS) + 0.0 if whole > 0 else None


def columns_for(names: Mapping[str, object]) -> tuple[Column, ...]:
    """What these names of `Measures.by_name` mean, with those of a kind side by side."""

    def kind(name: str) -> Column:
        word, space, _ = name.partition(" ")
        return next(each for each in (_PARTS.values() if space else _WHOLE) if each.name == word)

    return tuple(
        replace(kind(name), name=name) for name in sorted(names, key=lambda n: _ORDER.index(kind(n)))
    )
