"""A sweep's means as arrays, with the words for its measures and its combinations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgavel.markets.plain.report import PlainReporter, reporter_of
from gridgavel.output.report.settings import in_short
from gridgavel.output.tidy import Cell, Column
from gridgavel.sweeps.estimates import abridged
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.arrays import Floats
from gridgavel_shared.words import MISSING, amount, money, price

_MOST_MEASURES = 30
_TITLES = {
    "price": "price",
    "buyers_cost": "buyers' cost",
    "efficiency": "efficiency",
    "cost_efficiency": "cost efficiency",
    "markup": "mark-up",
    "concentration": "concentration",
    "rounds": "number of rounds",
    "quantity": "quantity",
    "production_cost": "production cost",
    "welfare": "welfare",
}
"""Of the market as a whole, in the order of a designer's interest."""
_PARTS = {"profit": "profit of", "price": "price of", "sold": "sales of", "value": "risk-adjusted profit of"}


@dataclass(frozen=True, eq=False)
class Measure:
    """One measure of a sweep. Its arrays have a row per combination: the mean and its interval, or NaN."""

    name: str
    title: str
    unit: str
    meaning: str
    scale: int
    """Shares are shown as percentages."""
    means: Floats
    differences: Floats
    """From the first combination."""

    @property
    def is_whole(self) -> bool:
        return self.name in _TITLES

    @property
    def is_known(self) -> bool:
        return bool(np.isfinite(self.means[:, 0]).any())

    @cached_property
    def lowest(self) -> int:
        return int(np.nanargmin(self.means[:, 0]))

    @cached_property
    def highest(self) -> int:
        return int(np.nanargmax(self.means[:, 0]))

    @property
    def varies(self) -> bool:
        return not np.isclose(self.means[self.lowest, 0], self.means[self.highest, 0], rtol=1e-9, atol=1e-9)

    @property
    def heading(self) -> str:
        return self.title[0].upper() + self.title[1:]

    def said(self, value: float) -> str:
        """A value as a sentence writes it."""
        return price(value) if self.name.startswith("price") else money(value) + "%" * (self.unit == "%")

    def written(self, value: float | None) -> str:
        """Values as a table writes them, with the same decimals in every row."""
        if value is None or np.isnan(value):
            return MISSING
        largest = abs(self.means[[self.lowest, self.highest], 0]).max()
        if self.name == "rounds":
            return amount(round(value, 1))
        if largest >= 1e7:
            return abridged(value, largest)
        return f"{value:z,.{0 if largest >= 1000 else 2 if largest >= 1 or not largest else 4}f}"

    def cell(self, row: int) -> str:
        mean, _, high = self.means[row].tolist()
        return self.written(mean) + f" ± {self.written(high - mean)}" * bool(high > mean)


class SweepMeans:
    """The means of all measures, read one combination at a time."""

    def __init__(self, sweep: StoredSweep) -> None:
        self.factors = sweep.grid.factors
        self.names = _short_names([factor.name for factor in self.factors])
        columns = sorted((each for each in sweep.columns if _title(each)), key=_interest)[:_MOST_MEASURES]
        figures = np.full((len(columns), 2, sweep.grid.size, 3), np.nan)
        self.levels: list[tuple[Cell, ...]] = []
        self.runs: list[int] = []
        for row, combination in enumerate(sweep.combinations()):
            self.levels.append(tuple(combination.settings[factor.name] for factor in self.factors))
            self.runs.append(combination.runs)
            for at, column in enumerate(columns):
                for kind, estimates in enumerate((combination.means, combination.differences)):
                    if estimate := estimates.get(column.name):
                        figures[at, kind, row] = estimate.mean, estimate.low, estimate.high
        measures = (
            _measure(column, reporter_of(sweep.market), *own)
            for column, own in zip(columns, figures, strict=True)
        )
        self.measures = [each for each in measures if each.is_known]

    def label(self, row: int) -> str:
        return ", ".join(
            f"{name} = {level(each)}" for name, each in zip(self.names, self.levels[row], strict=True)
        )

    def tick(self, row: int) -> str:
        return f"{row + 1}: {', '.join(map(level, self.levels[row]))}"


def level(label: Cell) -> str:
    return in_short(label, 60)


def _short_names(paths: Sequence[str]) -> list[str]:
    short = [path.removeprefix("market.").removeprefix("seats.").replace(".params.", ".") for path in paths]
    counts = Counter(short)
    return [name if counts[name] == 1 else path for name, path in zip(short, paths, strict=True)]


def _title(column: Column) -> str | None:
    kind, _, part = column.name.partition(" ")
    return f"{_PARTS[kind]} {part}" if part and kind in _PARTS else _TITLES.get(column.name)


def _interest(column: Column) -> int:
    order = [*_TITLES, *(f"{kind} " for kind in _PARTS)]
    return order.index("".join(column.name.partition(" ")[:2]))


def _measure(column: Column, market: type[PlainReporter], means: Floats, differences: Floats) -> Measure:
    units = {"price": market.price_unit, "quantity": market.quantity_unit, "sold": market.quantity_unit}
    is_share = column.unit == "share"
    unit = "%" if is_share else (units | {"concentration": "HHI"}).get(column.name.partition(" ")[0], "")
    scale = 100 if is_share else 1
    return Measure(
        column.name, str(_title(column)), unit, column.meaning, scale, scale * means, scale * differences
    )
