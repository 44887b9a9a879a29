"""The measures of one auction, and what each of them means."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated

from pydantic import Field

from gridgavel.output.tidy import Column, Table, Tabular
from gridgavel_shared.protocol.envelope import JsonObject

_DIGITS = 9
"""Clears the dust of dividing floats, so that equal plays have equal measures."""

WHOLE = (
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
CHIEF = ("price", "buyers_cost", "efficiency", "markup", "concentration", "rounds")
"""Those that a sweep shows first."""
_ORDER = (*WHOLE, *_PARTS.values())


@dataclass(frozen=True)
class Benchmark:
    """The same market with every seat bidding its true costs and values."""

    price: float | None
    production_cost: float
    welfare: float


@dataclass(frozen=True, repr=False)
class Measures(Tabular):
    """A measure that cannot be known is None. The tables are `market`, `seats` and `products`."""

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
    warnings: Annotated[tuple[str, ...], Field(exclude=True)] = ()  # a sweep stores them as its `problem`
    """Those of the scores. If a seat sold more than it can deliver, the welfare is not known."""

    def tables(self) -> Mapping[str, Table]:
        def table(name: str, row_is: str, *parts: str) -> Table:
            columns = Column(row_is, "text", "Its id."), *(_PARTS[part] for part in parts)
            figures = [getattr(self, part) for part in parts]
            return Table(
                name, f"a {row_is}", columns, [(key, *(f.get(key) for f in figures)) for key in figures[0]]
            )

        whole = Table("market", "the auction", WHOLE, [tuple(getattr(self, each.name) for each in WHOLE)])
        seats = table("seats", "seat", "sales", "profits", "values")
        return {each.name: each for each in (whole, seats, table("products", "product", "prices"))}

    def to_json(self) -> JsonObject:
        return asdict(self) | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        shown = (
            name for name in ("price", "quantity", "efficiency", "markup") if getattr(self, name) is not None
        )
        figures = ", ".join(f"{name} {getattr(self, name):g}" for name in shown)
        return f"<Measures: {'. '.join((figures, *self.warnings))}>"


def against(measures: Measures, benchmark: Benchmark) -> Measures:
    efficiency = cost_efficiency = markup = None
    if measures.welfare is not None:
        least, lost = benchmark.production_cost, benchmark.welfare - measures.welfare
        efficiency = share(measures.welfare, benchmark.welfare)
        cost_efficiency = share(least, least + lost) if least > 0 else None
    if measures.price is not None and benchmark.price is not None:
        markup = share(measures.price - benchmark.price, abs(benchmark.price))
    return replace(measures, efficiency=efficiency, cost_efficiency=cost_efficiency, markup=markup)


def by_name(measures: Measures) -> dict[str, float | None]:
    """Under the names of a sweep's columns, such as `price` and `profit alpha`."""
    named = {column.name: getattr(measures, column.name) for column in WHOLE}
    for key, column in _PARTS.items():
        named |= {f"{column.name} {name}": figure for name, figure in getattr(measures, key).items()}
    return named


def share(part: float, whole: float) -> float | None:
    return round(part / whole, _DIGITS) + 0.0 if whole > 0 else None


def columns_for(names: Mapping[str, object]) -> tuple[Column, ...]:
    """What these names of `by_name` mean, with those of a kind side by side."""

    def kind(name: str) -> Column:
        word, space, _ = name.partition(" ")
        return next(each for each in (_PARTS.values() if space else WHOLE) if each.name == word)

    return tuple(
        replace(kind(name), name=name) for name in sorted(names, key=lambda n: _ORDER.index(kind(n)))
    )
