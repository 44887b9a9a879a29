"""Hourly spot prices, as SMARD and ENTSO-E export them or in a plain table."""

import datetime
import math
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gridgavel.histories.clock_changes import repeated_hour, skipped_hour
from gridgavel.histories.columns import choose_zone, days_in, has_clock, minutes_in, prices_in, rows_of_zone
from gridgavel.histories.history import Days, Floats, History, ProductHistory
from gridgavel_shared.tables import Table

DATE = ("date", "day", "delivery date", "delivery day", "datum", "date from")
STAMP = ("timestamp", "datetime", "date time", "datum von", "start date", "delivery start", "mtu")
HOUR = ("hour", "hour ending", "stunde", "time", "start", "anfang", "uhrzeit", "time of day", "period")
PRICE = ("price", "day ahead price", "spot price", "spot", "preis", "lmp", "price eur mwh", "value")
ZONE = ("zone", "area", "bidding zone", "country")
_SMARD_ZONE = re.compile(r"(.+?)\s*\[(?:€|EUR)/MWh\]\s*(?:Original|Berechnete|Calculated)?.*")


def smard_zones(table: Table) -> dict[str, int]:
    """SMARD has a column for each zone, headed with its name and unit."""
    if table.find(*PRICE) is not None:
        return {}
    matches = (_SMARD_ZONE.fullmatch(name) for name in table.names)
    return {match[1]: column for column, match in enumerate(matches) if match}


def read_smard(table: Table, zone: str | None) -> History:
    """The end of each period is not read: SMARD misdates the one before the spring clock change."""
    if table.find("datum von", "datum") is not None:
        table = _day_first(table)
    zones = smard_zones(table)
    names = list(zones)
    if zone:
        name = names[choose_zone(table, names, zone)]
    else:
        priced = (each for each in names if not np.isnan(prices_in(table, zones[each])).all())
        name = next(priced, names[0])
    history = _read(table, zones[name], "SMARD", name)
    if zone or len(names) == 1:
        return history
    return replace(history, notes=(f"The file has {len(names)} zones; --zone picks another.", *history.notes))


def read_entsoe(table: Table, zone: str | None) -> History:
    table, zone = rows_of_zone(_day_first(table), table.find(*ZONE), zone)
    notes = []
    if (column := table.find("sequence")) is not None and len(auctions := table.labels(column)[0]) > 1:
        table, first = rows_of_zone(table, column, min(auctions))
        notes.append(f"Of the file's {len(auctions)} auctions, {first} was read.")
    if "UTC" in table.names[table.require("mtu")]:
        notes.append("The hours are in UTC, as in the file; export local time to get the market's own.")
    history = _read(table, table.require(*PRICE), "ENTSO-E", zone)
    return replace(history, notes=(*notes, *history.notes))


def read_plain_spot(table: Table, zone: str | None) -> History:
    table, zone = rows_of_zone(table, table.find(*ZONE), zone)
    return _read(table, table.require(*PRICE), "table", zone)


def _day_first(table: Table) -> Table:
    return replace(table, source=table.source.model_copy(update={"dates": table.source.dates or "day_first"}))


def _read(table: Table, price: int, layout: str, zone: str | None) -> History:
    date, hour = table.find(*STAMP, *DATE), table.find(*HOUR)
    if date is None:
        date, hour = table.require("timestamp", "time", "start"), table.find("hour")
    days, prices = days_in(table, date), prices_in(table, price)
    if np.isnan(prices).all():
        raise table.error("there is no price in this column", None, price)
    minutes = minutes_in(table, date)
    if hour is not None and not minutes.any():
        is_clock = all(map(has_clock, set(table.columns[hour])))
        minutes = minutes_in(table, hour) if is_clock else 60 * (_numbered_hours(table, hour, days) - 1)
    is_daily = hour is None and not minutes.any()
    hourly = _by_hour(table, days, minutes, prices)
    products, missing = [], 0
    calendar = np.arange(days.min(), days.max() + 1).tolist()
    for number, priced in sorted(hourly.items()):
        have = {day for day, _ in priced}
        missing += sum(day not in have and skipped_hour(day) != number for day in calendar)
        missing += sum(map(math.isnan, priced.values()))
        if known := sorted((key, value) for key, value in priced.items() if not math.isnan(value)):
            name, hours = ("day", tuple(range(1, 25))) if is_daily else (f"h{number}", (number,))
            dates = np.array([day for (day, _), _ in known], "datetime64[D]")
            values = np.array([value for _, value in known])
            products.append(ProductHistory(name, hours, dates, values, np.ones(len(values))))
    if not products:
        raise table.error("no hour has a price for each of its parts", None, price)
    is_finer = len(set(zip(days.tolist(), minutes.tolist(), strict=True))) > sum(map(len, hourly.values()))
    notes = ("Prices for parts of an hour were averaged to hours.",) if is_finer else ()
    return History(layout, zone, tuple(products), missing, notes)


def _by_hour(
    table: Table, days: Days, minutes: NDArray[np.int64], prices: Floats
) -> dict[int, dict[tuple[datetime.date, int], float]]:
    """For each hour, its mean price by day and by pass of the clock. A missing part leaves it missing."""
    passes: Counter[tuple[datetime.date, int]] = Counter()
    parts: dict[tuple[int, datetime.date, int], list[float]] = defaultdict(list)
    for row, (day, minute, price) in enumerate(
        zip(days.tolist(), minutes.tolist(), prices.tolist(), strict=True)
    ):
        hour = minute // 60 + 1
        if math.isnan(price) and skipped_hour(day) == hour:
            continue
        passes[day, minute] += 1
        # In Europe the clocks change at one instant, which is 01:00 in the west and 03:00 in the east.
        if passes[day, minute] > (2 if repeated_hour(day) and 2 <= hour <= 4 else 1):
            cause = f"{day} {minute // 60:02}:{minute % 60:02} is given again; keep one price for each time"
            raise table.error(cause, row)
        parts[hour, day, passes[day, minute]].append(price)
    hourly: dict[int, dict[tuple[datetime.date, int], float]] = defaultdict(dict)
    for (hour, day, turn), values in parts.items():
        hourly[hour][day, turn] = sum(values) / len(values)
    return hourly


def _numbered_hours(table: Table, column: int, days: Days) -> NDArray[np.int64]:
    """Hours of the clock from 1, given hours from 0 or from 1 that may run straight through a change."""
    columns = list(table.columns)
    columns[column] = [re.sub(r"(?i)^\s*h(?:e|our)?\s*", "", str(cell)) for cell in columns[column]]
    written = replace(table, columns=columns).whole_numbers(column)
    hours: NDArray[np.int64] = written + (written.min() == 0)
    for day in np.unique(days).tolist():
        if repeated_hour(day) or skipped_hour(day):
            rows = days == np.datetime64(day)
            if (repeated := repeated_hour(day)) and hours[rows].max() == 25:
                hours[rows & (hours > repeated)] -= 1
            elif (skipped := skipped_hour(day)) and sorted(hours[rows]) == list(range(1, 24)):
                hours[rows & (hours >= skipped)] += 1
    if (late := np.flatnonzero(hours > 24)).size:
        cause = f"{written[late[0]]} is not an hour of that day; count 1 to 24 or 0 to 23, or write times"
        raise table.error(cause, int(late[0]), column)
    return hours
