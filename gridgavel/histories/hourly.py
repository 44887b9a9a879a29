"""A column of spot prices as one product for each hour of the day."""

import datetime
import math
from collections import defaultdict

import numpy as np

from gridgavel.histories import times
from gridgavel.histories.clock_changes import skipped_hour
from gridgavel.histories.columns import DATE, STAMP, prices_in
from gridgavel.histories.history import Days, History, ProductHistory
from gridgavel_shared.arrays import Floats
from gridgavel_shared.tables import Table

HOUR = ("hour", "hour ending", "stunde", "time", "start", "anfang", "uhrzeit", "time of day", "period")

_Hourly = dict[int, dict[tuple[datetime.date, int], float]]
"""For each hour from 1, its price by day and by pass of the clock."""


def hourly_history(table: Table, price: int, layout: str, zone: str | None) -> History:
    days, minutes = _starts(table)
    prices = prices_in(table, price)
    if np.isnan(prices).all():
        raise table.error("there is no price in this column", None, price)
    hourly = _by_hour(table, days, np.zeros(len(table), np.int64) if minutes is None else minutes, prices)
    products, missing = [], 0
    calendar = np.arange(days.min(), days.max() + 1).tolist()
    short_days = {day for day in calendar if skipped_hour(day)}
    for number, priced in sorted(hourly.items()):
        have = {day for day, _ in priced}
        missing += len(calendar) - len(have) - sum(skipped_hour(day) == number for day in short_days - have)
        missing += sum(map(math.isnan, priced.values()))
        if known := sorted((key, value) for key, value in priced.items() if not math.isnan(value)):
            name, hours = ("day", tuple(range(1, 25))) if minutes is None else (f"h{number}", (number,))
            dates = np.array([day for (day, _), _ in known], "datetime64[D]")
            values = np.array([value for _, value in known])
            products.append(ProductHistory(name, hours, dates, values, np.ones(len(values))))
    if not products:
        raise table.error("no hour has a price for each of its parts", None, price)
    is_finer = minutes is not None and len(np.unique(minutes % 60)) > 1
    notes = ("Prices for parts of an hour were averaged to hours.",) if is_finer else ()
    return History(layout, zone, tuple(products), missing, notes)


def _starts(table: Table) -> tuple[Days, times.Minutes | None]:
    """Each row's day and time of day. Daily prices have no time."""
    date, hour = table.find(*STAMP, *DATE), table.find(*HOUR)
    if date is None:
        date, hour = table.require("timestamp", "time", "start"), table.find("hour")
    days, minutes = times.days_of_one_period(table, date), times.minutes_in(table, date)
    if minutes.any():
        return days, minutes
    if hour is None:
        return days, None
    if all(times.has_clock(cell) or times.has_date(cell) for cell in set(table.columns[hour])):
        return days, times.minutes_in(table, hour)
    return days, times.numbered_minutes(table, hour, days)


def _by_hour(table: Table, days: Days, minutes: times.Minutes, prices: Floats) -> _Hourly:
    """The mean of an hour's parts. One that lacks a price, or a row, leaves the hour missing."""
    passes = times.passes_of_the_clock(table, days, minutes, "keep one price for each time")
    parts: dict[tuple[int, datetime.date, int], list[float]] = defaultdict(list)
    starts: dict[datetime.date, set[int]] = defaultdict(set)
    finer_from: dict[datetime.date, int] = {}  # in UTC, a market goes over to quarters during a day
    for day, minute, turn, price in zip(
        *(each.tolist() for each in (days, minutes, passes, prices)), strict=True
    ):
        hour = minute // 60 + 1
        if not (math.isnan(price) and skipped_hour(day) == hour):
            parts[hour, day, turn].append(price)
            starts[day].add(minute % 60)
            if minute % 60:
                finer_from[day] = min(hour, finer_from.get(day, hour))
    hourly: _Hourly = defaultdict(dict)
    for (hour, day, turn), values in parts.items():
        is_whole = len(values) == len(starts[day]) or hour < finer_from[day]
        hourly[hour][day, turn] = sum(values) / len(values) if is_whole else math.nan
    return hourly
