"""What `self_schedule` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic_core import to_jsonable_python

from gridgavel.output.results import by_name
from gridgavel.output.tidy import Means, Table, Tabular, columns_of
from gridgavel_shared.protocol.envelope import JsonObject


class _Period(NamedTuple):
    period: Annotated[int, Means("Counted from 1.")]
    price: Annotated[float, Means("Of energy.", "per MWh")]
    on: Annotated[bool, Means("Whether the unit runs.")]
    output: Annotated[float, Means("What it makes.", "MW")]
    reserve: Annotated[float, Means("The spinning reserve that it holds.", "MW")]


class _Moved(NamedTuple):
    parameter: Annotated[str, Means("The part of the bid that moves, while the others stay at cost.")]
    value: Annotated[float, Means("As bid.")]
    at_cost: Annotated[float, Means("The parameter's true value.")]
    profit: Annotated[float, Means("At true costs.", "money")]


class _Scenario(NamedTuple):
    scenario: Annotated[str, Means("Its name in the table, or its number.")]
    profit: Annotated[float, Means("Of bidding at cost.", "money")]


@dataclass(frozen=True)
class Outcome:
    profit: float
    revenue: float
    running_cost: float
    start_up_cost: float
    starts: int
    energy: float
    """MWh."""
    on: tuple[bool, ...]
    output: tuple[float, ...]
    """MW."""
    reserve: tuple[float, ...]


@dataclass(frozen=True)
class Sensitivity:
    """True profit as one parameter of the bid moves and the others stay at cost."""

    parameter: str
    measure: str
    at_cost: float
    values: tuple[float, ...]
    profits: tuple[float, ...]


@dataclass(frozen=True)
class Spread:
    """Of the profit from bidding at cost, over equally likely scenarios."""

    volatility: float | None
    """Of scenarios that were drawn; None for those of a table."""
    profits: dict[str, float]
    mean: float
    deviation: float
    percentiles: dict[int, float]
    at_mean_prices: float
    """Never above `mean`, since profit is convex in prices."""


@dataclass(frozen=True, repr=False)
class SelfSchedule(Tabular):
    """A price taker's best schedule. Tables: `schedule`, `sensitivities` and `scenarios`."""

    unit: str
    source: str
    scenario: str | None
    """The one that `schedule` and `sensitivities` are of, if the table has several."""
    understood: str | None
    """Of a table: the series that was read, its span and its step."""
    notes: tuple[str, ...]
    period_hours: float
    prices: tuple[float, ...]
    schedule: Outcome
    sensitivities: tuple[Sensitivity, ...]
    spread: Spread | None

    @property
    def profit(self) -> float:
        """Of bidding at cost."""
        return self.schedule.profit

    def __repr__(self) -> str:
        return f"<SelfSchedule of {self.unit}: profit {self.profit:,.2f}>"

    def to_json(self) -> JsonObject:
        return dict(to_jsonable_python(self))

    def tables(self) -> Mapping[str, Table]:
        plan = self.schedule
        by_period = zip(self.prices, plan.on, plan.output, plan.reserve, strict=True)
        periods = [_Period(period, *each) for period, each in enumerate(by_period, 1)]
        moves = [
            _Moved(each.parameter, value, each.at_cost, profit)
            for each in self.sensitivities
            for value, profit in zip(each.values, each.profits, strict=True)
        ]
        scenarios = list(self.spread.profits.items()) if self.spread else []
        return by_name(
            Table("schedule", "one period", columns_of(_Period), periods),
            Table("sensitivities", "one value of one parameter of the bid", columns_of(_Moved), moves),
            Table("scenarios", "one scenario of prices", columns_of(_Scenario), scenarios),
        )

    def plot(self, file: str | Path) -> None:
        """Write a chart as one HTML file, which needs no network."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.self_schedule.chart import page

        write_plot(page(self), Path(file))
