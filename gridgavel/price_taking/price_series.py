"""The prices that a price taker faces: from a table, or made up."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gridgavel.histories import times
from gridgavel.histories.history import Days
from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import Table, TableFile, read_table
from gridgavel_shared.tables.wide import scenario_columns

_PRICE = ("price", "energy price", "spot price", "day ahead price", "system marginal price", "smp", "lmp")
_TIME = ("time", "timestamp", "datetime", "date time", "start", "mtu", "hour", "period", "date", "day")


@dataclass(frozen=True, eq=False)
class PriceScenarios:
    source: str
    names: tuple[str, ...]
    energy: Floats
    """Scenarios by periods, per MWh."""
    reserve: Floats | None
    """Per MW and hour."""
    period_hours: float | None
    """None if the source does not show it."""


def made_up_week() -> PriceScenarios:
    """Half-hours from Monday 00:00: cheap nights, a morning and an evening peak, and a slack weekend."""
    hours = np.arange(7 * 48) / 2
    clock, day = hours % 24, (hours // 24).astype(int)

    def peak(at: float, width: float) -> Floats:
        return np.exp(-(((clock - at) / width) ** 2))

    daytime = 10 * peak(13.5, 6.5) + 9 * peak(9, 1.8) + 24 * peak(17.5, 1.5) + 5 * peak(21, 1.5)
    busy = np.array([1.0, 1.15, 1.3, 1.05, 0.9, 0.55, 0.45])[day]
    ripple = 1.2 * np.sin(1.7 * hours) + 0.8 * np.sin(0.37 * hours)
    prices = np.round(16 + busy * daytime + ripple, 2)
    return PriceScenarios("a made-up week", ("week",), prices[None], None, 0.5)


def shaken(prices: PriceScenarios, hours: float, volatility: float, count: int, seed: int) -> PriceScenarios:
    """Scenarios about one series: log-normal factors of mean 1, whose logarithms forget in about a day."""
    periods, memory = prices.energy.shape[1], np.exp(-hours / 24)
    noise = np.random.default_rng(seed).standard_normal((count, periods))
    for period in range(1, periods):
        noise[:, period] = memory * noise[:, period - 1] + np.sqrt(1 - memory**2) * noise[:, period]
    return replace(
        prices,
        names=tuple(str(number + 1) for number in range(count)),
        energy=prices.energy * np.exp(volatility * noise - volatility**2 / 2),
        reserve=None if prices.reserve is None else np.repeat(prices.reserve, count, axis=0),
    )


def read_price_table(source: TableFile) -> PriceScenarios:
    """A column `price`, perhaps with `scenario` and `reserve_price`; or else a column for each scenario."""
    table = read_table(source, (*_PRICE, *_TIME, "scenario", "reserve price"))
    price, scenario = table.find(*_PRICE), table.find("scenario")
    reserve, timing = table.find("reserve price", "reserve"), _Timing.of(table)
    if price is None and scenario is None:
        columns = _wide_columns(table, {reserve, table.find("end"), *_time_columns(table)})
        names = tuple(table.names[column] for column in columns)
        rows = np.array([timing.in_order(list(range(len(table))))] * len(columns))
        energy = np.array([table.numbers(column)[rows[0]] for column in columns])
    else:
        groups = {"price": list(range(len(table)))} if scenario is None else table.rows_by(scenario)
        names = tuple(groups)
        periods = len(groups[names[0]])
        for name, group in groups.items():
            if len(group) != periods:
                cause = f"scenario {name!r} has {len(group)} periods, and {names[0]!r} has {periods}"
                raise table.error(f"{cause}; give them all the same periods", group[-1])
        rows = np.array([timing.in_order(group) for group in groups.values()])
        energy = table.numbers(table.require(*_PRICE))[rows]
    reserve_prices = None if reserve is None else table.numbers(reserve)[rows]
    return PriceScenarios(source.file.name, names, energy, reserve_prices, timing.hours(rows[0].tolist()))


def _time_columns(table: Table) -> list[int]:
    """A data frame's index comes first and has no heading."""
    named = [column for name in _TIME if (column := table.find(name)) is not None]
    return named if table.names[0] else [*named, 0]


def _wide_columns(table: Table, others: set[int | None]) -> list[int]:
    if all(re.fullmatch(r"-?[\d.,]+", name) for name in table.names):
        raise table.error("these look like prices; put a heading such as 'price' above each column")
    return scenario_columns(table, others) or [table.require("price")]


@dataclass(frozen=True, eq=False)
class _Timing:
    """What a table says of when each row's period is."""

    table: Table
    days: Days | None
    minutes: times.Minutes | None
    numbers: Ints | None

    @classmethod
    def of(cls, table: Table) -> Self:
        columns, numbered = _time_columns(table), table.find("period", "hour")
        date = next((at for at in columns if at != numbered and times.has_date(table.columns[at][0])), None)
        clocks = (
            times.minutes_in(table, at) for at in columns if any(map(times.has_clock, table.columns[at]))
        )
        numbers = None
        if numbered is not None and (date is not None or table.find("date", "day") is None):
            with suppress(InputError):  # labels such as `night` say nothing of the order
                numbers = times.period_numbers(table, numbered)
        days = None if date is None else times.days_in(table, date)
        return cls(table, days, next((minutes for minutes in clocks if minutes.any()), None), numbers)

    def in_order(self, rows: list[int]) -> list[int]:
        """By date and time, or by period where each row has a number of its own; or else as written."""
        keys = [] if self.days is None else [self.days[rows].astype(np.int64)]
        if self.days is not None and self.minutes is not None:
            minutes, remedy = self.minutes[rows], "name each series in a column 'scenario'"
            passes = times.passes_of_the_clock(self.table.only(rows), self.days[rows], minutes, remedy)
            keys += [minutes // 60, passes, minutes]
        elif self.numbers is not None and (keys or len(set(self.numbers[rows])) == len(rows)):
            keys.append(self.numbers[rows])
        return [rows[at] for at in np.lexsort(keys[::-1])] if keys else rows

    def hours(self, rows: list[int]) -> float | None:
        """The usual step from one row's time of day to the next."""
        if self.minutes is None or len(rows) < 2:
            return None
        ((step, _),) = Counter((np.diff(self.minutes[rows]) % times.DAY).tolist()).most_common(1)
        if step > times.DAY / 2:
            raise self.table.error("time runs backwards; sort the rows from the earliest", rows[1])
        if step == 0:
            raise self.table.error("the time is repeated; name each series in a column 'scenario'", rows[1])
        return int(step) / 60
