"""Prices of reserve capacity, as regelleistung.net exports them or in a plain table."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gridgavel.histories.clock_changes import length_in_central_europe
from gridgavel.histories.columns import DATE, STAMP, choose_zone, prices_in, rows_of_zone
from gridgavel.histories.history import Days, History, ProductHistory
from gridgavel.histories.times import days_of_one_period
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.tables import Table
from gridgavel_shared.tables.cells import folded_without_unit

LOWEST = ("lowest", "lowest price", "efficiency price", "min", "min price", "minimum")
MARGINAL = ("marginal", "marginal price", "highest", "highest price", "max", "max price", "maximum")
_BLOCK = re.compile(r"(?:.*[^\d\s_-][\s_-]*)?(\d\d?)[_-](\d\d?)")
_DOWNWARD = re.compile(r"(?:neg|negative|down)(?![a-z])", re.I)
_PER_HOUR = re.compile(r"/\s*h\b|MW\W?h|per hour", re.I)
_WHOLE_DAY = tuple(range(1, 25))


@dataclass(frozen=True, eq=False)
class _Results:
    """What each auction of a product gave: one entry for each row of `table`."""

    table: Table
    days: Days
    lowest: Floats
    marginal: Floats
    per_hour: bool
    mean: Floats | None = None
    volumes: Floats | None = None


def overview_zones(table: Table) -> list[str]:
    ending = "_marginal_capacity_price"
    names = map(folded_without_unit, table.names)
    return [name.removesuffix(ending).upper() for name in names if name.endswith(ending)]


def read_overview(table: Table, zone: str | None, direction: Direction | None) -> History:
    zones = overview_zones(table)
    zone = zones[choose_zone(table, zones, zone or ("GERMANY" if "GERMANY" in zones else zones[0]))]
    columns = [table.require(f"{zone}_{each}_CAPACITY_PRICE") for each in ("MIN", "MARGINAL", "AVERAGE")]
    lowest, marginal, mean = (prices_in(table, column) for column in columns)
    results = _Results(table, _days(table), lowest, marginal, _is_per_hour(table, columns[0]), mean)
    return _by_product(results, "regelleistung.net overview", zone, direction)


def read_accepted_bids(table: Table, zone: str | None, direction: Direction | None) -> History:
    """Each bid is paid its own price, for the MW allocated to it."""
    table, zone = rows_of_zone(table, zone, usual="DE")
    price, allocated = table.require("capacity price"), table.require("allocated capacity")
    table = table.only(np.flatnonzero(table.numbers(allocated) > 0).tolist())
    if not len(table):
        raise table.error("no bid was accepted", None, allocated)
    days, prices, sizes = _days(table), table.numbers(price), table.numbers(allocated)
    names, codes = table.ids(table.require("product"))
    _, first, auction = np.unique(
        days.astype(int) * len(names) + codes, return_index=True, return_inverse=True
    )
    lowest, marginal, volumes = prices[first], prices[first], np.bincount(auction, sizes).astype(float)
    np.minimum.at(lowest, auction, prices)
    np.maximum.at(marginal, auction, prices)
    mean = np.bincount(auction, sizes * prices) / volumes
    per_hour = _is_per_hour(table, price)
    results = _Results(table.only(first.tolist()), days[first], lowest, marginal, per_hour, mean, volumes)
    return _by_product(results, "regelleistung.net bids", zone, direction)


def read_plain_reserve(table: Table, zone: str | None, direction: Direction | None) -> History:
    table, zone = rows_of_zone(table, zone)
    lowest, marginal, volume = table.require(*LOWEST), table.require(*MARGINAL), table.find("volume")
    prices = prices_in(table, lowest), prices_in(table, marginal)
    volumes = None if volume is None else prices_in(table, volume)
    results = _Results(table, _days(table), *prices, _is_per_hour(table, lowest), volumes=volumes)
    return _by_product(results, "table", zone, direction)


def _days(table: Table) -> Days:
    return days_of_one_period(table, table.require(*DATE, *STAMP))


def _is_per_hour(table: Table, column: int) -> bool:
    return bool(_PER_HOUR.search(table.names[column]))


def _by_product(results: _Results, layout: str, zone: str | None, direction: Direction | None) -> History:
    table, notes = results.table, []
    if (wrong := np.flatnonzero(results.marginal < results.lowest)).size:
        row = int(wrong[0])
        cause = f"the marginal price, {results.marginal[row]:g}, is below the lowest, {results.lowest[row]:g}"
        raise table.error(cause, row)
    column = table.find("product")
    names = {"reserve": list(range(len(table)))} if column is None else table.rows_by(column)
    downward = {name for name in names if _DOWNWARD.match(name)}
    if direction is None and 0 < len(downward) < len(names):
        notes.append("Upward reserve was read; --direction down reads the other market.")
    direction = direction or ("down" if len(downward) == len(names) else "up")
    chosen = [name for name in names if not downward or (name in downward) == (direction == "down")]
    products, untimed = [], []
    for name in chosen:
        rows = sorted(names[name], key=results.days.__getitem__)
        if (again := np.flatnonzero(np.diff(results.days[rows]).astype(int) == 0)).size:
            row = rows[again[0] + 1]
            raise table.error(f"{name} on {results.days[row]} is given again; keep one row for each", row)
        if (hours := _hours(table, name, rows[0])) is None:
            untimed.append(name)
        if rows := [row for row in rows if not np.isnan(results.lowest[row] + results.marginal[row])]:
            products.append(_product(results, name, hours or _WHOLE_DAY, rows, layout != "table"))
    if not products:
        raise table.error(f"there is no price of {direction}ward reserve")
    if results.per_hour:
        notes.append("Prices per MW and hour were converted to prices per MW for the whole product.")
    if untimed:
        notes.append(f"Taken to last all day, for want of a column 'hours': {', '.join(untimed)}.")
    history = History(layout, zone, tuple(products), 0, tuple(notes), direction)
    return replace(history, missing=len(chosen) * (int(np.ptp(results.days.astype(int))) + 1) - history.count)


def _product(
    results: _Results, name: str, hours: tuple[int, ...], rows: list[int], is_german: bool
) -> ProductHistory:
    days = results.days[rows]
    lasts = [length_in_central_europe(hours, day) if is_german else len(hours) for day in days.tolist()]
    lengths = np.array(lasts, float)
    factor = lengths if results.per_hour else 1
    return ProductHistory(
        name,
        hours,
        days,
        prices=results.lowest[rows] * factor,
        lengths=lengths / len(hours),
        marginal=results.marginal[rows] * factor,
        mean=None if results.mean is None else results.mean[rows] * factor,
        volumes=None if results.volumes is None else results.volumes[rows],
    )


def _hours(table: Table, name: str, row: int) -> tuple[int, ...] | None:
    """From a column, counted from 1 as in a study; or from a name with times of day, such as `POS_00_04`."""
    if (column := table.find("hours")) is None:
        block = _BLOCK.fullmatch(name)
        is_block = block and int(block[1]) < int(block[2]) <= 24
        return tuple(range(int(block[1]) + 1, int(block[2]) + 1)) if block and is_block else None
    text = table.only([row]).texts(column)[0]
    hours: set[int] = set()
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d\d?)\s*(?:-\s*(\d\d?)\s*)?", part)
        if not (span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= 24):
            cause = f"should be hours counted from 1, such as 7-22 or '1-6, 23-24', not {text!r}"
            raise table.error(cause, row, column)
        hours.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return tuple(sorted(hours))
