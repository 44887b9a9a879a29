"""Prices of reserve capacity, as regelleistung.net exports them or in a plain table."""

import datetime
import re
from dataclasses import dataclass, replace

import numpy as np

from gridgavel.formats.histories.history import Days, History, ProductHistory
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.series import SeriesFile
from gridgavel_shared.series.clock_times import days_in, refuse_long_gaps
from gridgavel_shared.series.layouts import PRICE, values_in
from gridgavel_shared.series.stamps import DATE, STAMP
from gridgavel_shared.series.zones import choose_zone, refuse_unused_zone, rows_of_zone
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import folded_without_unit

LOWEST = ("lowest", "lowest price", "efficiency price", "min", "min price", "minimum")
MARGINAL = ("marginal", "marginal price", "highest", "highest price", "max", "max price", "maximum")
_PRODUCT = ("product", "productname")
_BLOCK = re.compile(r"(?:.*[^\d\s_-][\s_-]*)?(\d\d?)[_-](\d\d?)")
_DOWNWARD = re.compile(r"(?:neg|negative|down)(?![a-z])", re.I)
_PER_HOUR = re.compile(r"/\s*h\b|MW\W?h|per hour", re.I)
_WHOLE_DAY = tuple(range(1, 25))


@dataclass(frozen=True, eq=False)
class _Results:
    """What each auction of a product gave: one entry for each row of `table`."""

    table: InputTable
    days: Days
    lowest: Floats
    marginal: Floats | None
    """None under a uniform price, which is then `lowest`."""
    per_hour: bool
    mean: Floats | None = None
    volumes: Floats | None = None


def read_reserve(table: InputTable, source: SeriesFile, direction: Direction | None) -> History | None:
    """None if the table is not of reserve."""
    if zones := _zones(table, "marginal_capacity_price"):
        return _overview(table, _chosen(table, zones, source.zone), direction)
    if zones := _zones(table, "settlementcapacity_price"):
        return _containment_overview(table, _chosen(table, zones, source.zone), direction)
    if table.find("allocated capacity") is not None:
        return _accepted_bids(table, source.zone, direction)
    if source.column is None and table.find(*PRICE) is None and table.find(*LOWEST, *MARGINAL) is not None:
        return _plain(table, source.zone, direction)
    return None


def _zones(table: InputTable, ending: str) -> list[str]:
    names = map(folded_without_unit, table.names)
    return [name.removesuffix(f"_{ending}").upper() for name in names if name.endswith(f"_{ending}")]


def _chosen(table: InputTable, zones: list[str], wanted: str | None) -> str:
    usual = next((zone for zone in zones if zone in ("GERMANY", "DE")), zones[0])
    return zones[choose_zone(table, zones, wanted or usual)]


def _overview(table: InputTable, zone: str, direction: Direction | None) -> History:
    columns = [table.require(f"{zone}_{each}_CAPACITY_PRICE") for each in ("MIN", "MARGINAL", "AVERAGE")]
    lowest, marginal, mean = (values_in(table, column) for column in columns)
    volumes = _optional(table, f"{zone}_ALLOCATED_VOLUME")
    results = _Results(table, _days(table), lowest, marginal, _is_per_hour(table, columns[0]), mean, volumes)
    return _by_product(results, "regelleistung.net overview", zone, direction)


def _containment_overview(table: InputTable, zone: str, direction: Direction | None) -> History:
    """FCR, for which every accepted bid gets the settlement price. A second tender only fills a shortfall."""
    if (tender := table.find("tender number")) is not None:
        tenders = table.whole_numbers(tender)
        table = table.only(np.flatnonzero(tenders == tenders.min()).tolist())
    column = table.require(f"{zone}_SETTLEMENTCAPACITY_PRICE")
    results = _Results(table, _days(table), values_in(table, column), None, _is_per_hour(table, column))
    return _by_product(results, "regelleistung.net overview", zone, direction)


def _accepted_bids(table: InputTable, wanted: str | None, direction: Direction | None) -> History:
    """Each bid is paid its own price, or in FCR the settlement price, for the MW allocated to it."""
    table, zone = rows_of_zone(table, wanted, usual="DE")
    refuse_unused_zone(table, wanted, zone)
    settlement, allocated = table.find("settlementcapacity price"), table.require("allocated capacity")
    price = table.require("capacity price") if settlement is None else settlement
    table = table.only(np.flatnonzero(table.numbers(allocated) > 0).tolist())
    if not len(table):
        raise table.error("no bid was accepted", None, allocated)
    days, prices, sizes = _days(table), table.numbers(price), table.numbers(allocated)
    names, codes = table.ids(table.require(*_PRODUCT))
    _, first, auction = np.unique(
        days.astype(int) * len(names) + codes, return_index=True, return_inverse=True
    )
    lowest, marginal, volumes = prices[first], prices[first], np.bincount(auction, sizes).astype(float)
    np.minimum.at(lowest, auction, prices)
    np.maximum.at(marginal, auction, prices)
    mean = np.bincount(auction, sizes * prices) / volumes
    per_hour = _is_per_hour(table, price)
    results = _Results(table.only(first.tolist()), days[first], lowest, marginal, per_hour, mean, volumes)
    results = results if settlement is None else replace(results, lowest=marginal, marginal=None, mean=None)
    return _by_product(results, "regelleistung.net bids", zone, direction)


def _plain(table: InputTable, wanted: str | None, direction: Direction | None) -> History:
    table, zone = rows_of_zone(table, wanted)
    refuse_unused_zone(table, wanted, zone)
    lowest, marginal = table.require(*LOWEST), table.require(*MARGINAL)
    prices = values_in(table, lowest), values_in(table, marginal)
    volumes = _optional(table, "volume")
    results = _Results(table, _days(table), *prices, _is_per_hour(table, lowest), volumes=volumes)
    return _by_product(results, "table", zone, direction)


def _optional(table: InputTable, name: str) -> Floats | None:
    return None if (column := table.find(name)) is None else values_in(table, column)


def _days(table: InputTable) -> Days:
    days = days_in(table, table.require(*DATE, *STAMP))
    refuse_long_gaps(table, days)
    if (end := table.find("date to")) is not None and (
        long := np.flatnonzero(days_in(table, end) != days)
    ).size:
        raise table.error("this product lasts more than a day; keep the daily auctions", int(long[0]), end)
    return days


def _is_per_hour(table: InputTable, column: int) -> bool:
    return bool(_PER_HOUR.search(table.names[column]))


def _by_product(results: _Results, layout: str, zone: str | None, direction: Direction | None) -> History:
    table, notes = results.table, []
    marginal = results.lowest if results.marginal is None else results.marginal
    if (wrong := np.flatnonzero(marginal < results.lowest)).size:
        row = int(wrong[0])
        cause = f"the marginal price, {marginal[row]:g}, is below the lowest, {results.lowest[row]:g}"
        raise table.error(cause, row)
    column = table.find(*_PRODUCT)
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
        if rows := [row for row in rows if not np.isnan(results.lowest[row] + marginal[row])]:
            products.append(_product(results, name, hours or _WHOLE_DAY, rows, layout != "table"))
    if not products:
        raise table.error(f"there is no price of {direction}ward reserve")
    notes += _unit_notes(results)
    if untimed:
        notes.append(f"Taken to last all day, for want of a column 'hours': {', '.join(untimed)}.")
    span = f"{results.days.min()} to {results.days.max()}"
    understood = f"Read {zone or 'reserve'}, {span}: a price for each day and product."
    history = History(layout, zone, tuple(products), 0, tuple(notes), understood, direction, is_reserve=True)
    return replace(history, missing=len(chosen) * (int(np.ptp(results.days.astype(int))) + 1) - history.count)


def _unit_notes(results: _Results) -> list[str]:
    if results.marginal is None:
        return ["Every accepted bid gets one price, which is given here per MW and hour."]
    return [
        "Prices per MW and hour were converted to prices per MW for the whole product."
    ] * results.per_hour


def _product(
    results: _Results, name: str, hours: tuple[int, ...], rows: list[int], is_german: bool
) -> ProductHistory:
    days = results.days[rows]
    lasts = [_hours_in_germany(hours, day) if is_german else len(hours) for day in days.tolist()]
    lengths = np.array(lasts, float)
    factor = (lengths if results.per_hour else 1) / (len(hours) if results.marginal is None else 1)
    return ProductHistory(
        name,
        hours,
        days,
        prices=results.lowest[rows] * factor,
        lengths=lengths / len(hours),
        marginal=None if results.marginal is None else results.marginal[rows] * factor,
        mean=None if results.mean is None else results.mean[rows] * factor,
        volumes=None if results.volumes is None else results.volumes[rows],
    )


def _hours_in_germany(hours: tuple[int, ...], day: datetime.date) -> int:
    """The clocks skip or repeat the third hour on the last Sundays of March and October."""
    is_change = day.weekday() == 6 and day.day >= 25 and 3 in hours
    return len(hours) + is_change * {3: -1, 10: 1}.get(day.month, 0)


def _hours(table: InputTable, name: str, row: int) -> tuple[int, ...] | None:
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
