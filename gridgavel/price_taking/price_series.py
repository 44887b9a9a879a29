"""The prices that a price taker faces: from a table, or made up."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gridgavel_shared.power.offered import Floats
from gridgavel_shared.tables import Table, TableFile, read_table

_PRICE = ("price", "energy price", "spot price", "system marginal price", "smp", "lmp")
_TIME = ("time", "timestamp", "datetime", "date time", "start", "hour", "period", "date")
_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)")
_DAY = 24 * 60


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
    reserve = table.find("reserve price", "reserve")
    if price is None and scenario is None:
        keys = {reserve, *(table.find(name) for name in (*_TIME, "day", "end"))}
        columns = [column for column in range(len(table.names)) if column not in keys]
        _check_headings(table, columns)
        names = tuple(table.names[column] for column in columns)
        rows = np.array([_in_order(table, list(range(len(table))))] * len(columns))
        energy = np.array([table.numbers(column)[rows[0]] for column in columns])
    else:
        price = table.require(*_PRICE)
        names, codes = (("price",), np.zeros(len(table))) if scenario is None else table.labels(scenario)
        groups = [np.flatnonzero(codes == code).tolist() for code in range(len(names))]
        for name, group in zip(names, groups, strict=True):
            if len(group) != len(groups[0]):
                cause = f"scenario {name!r} has {len(group)} periods, and {names[0]!r} has {len(groups[0])}"
                raise table.error(f"{cause}; give them all the same periods", group[-1])
        rows = np.array([_in_order(table, group) for group in groups])
        energy = table.numbers(price)[rows]
    reserve_prices = None if reserve is None else table.numbers(reserve)[rows]
    return PriceScenarios(source.file.name, names, energy, reserve_prices, _spacing(table, rows[0].tolist()))


def _check_headings(table: Table, columns: list[int]) -> None:
    if not columns:
        table.require("price")
    if len(columns) == len(table.names) and all(re.fullmatch(r"-?[\d.,]+", name) for name in table.names):
        raise table.error("these look like prices; put a heading such as 'price' above each column")


def _in_order(table: Table, rows: list[int]) -> list[int]:
    """By period, where each row has a number of its own; or else as written."""
    column = table.find("period", "hour")
    if column is None or table.find("date", "day") is not None:
        return rows
    numbers = table.only(rows).texts(column)
    if len(set(numbers)) < len(rows) or not all(number.isdecimal() for number in numbers):
        return rows
    return [row for _, row in sorted(zip(map(int, numbers), rows, strict=True))]


def _spacing(table: Table, rows: list[int]) -> float | None:
    """The usual hours from one row's time of day to the next."""
    for column in (table.find(name) for name in _TIME):
        if column is None:
            continue
        # A workbook's midnight may be written as a bare date.
        clocks = [_CLOCK.search(str(table.columns[column][row])) for row in rows]
        minutes = [60 * int(clock[1]) + int(clock[2]) if clock else 0 for clock in clocks]
        steps = Counter((later - earlier) % _DAY for earlier, later in pairwise(minutes))
        if not any(minutes) or not steps:
            continue
        ((step, _),) = steps.most_common(1)
        if step > _DAY / 2:
            raise table.error("time runs backwards; sort the rows from the earliest", rows[1], column)
        if step == 0:
            raise table.error(
                "the time is repeated; name each series in a column 'scenario'", rows[1], column
            )
        return step / 60
    return None
