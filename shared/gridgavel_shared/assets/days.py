"""Trading days, dated and local or only counted, and a figure's values in their periods."""

import datetime
from typing import NamedTuple, Protocol, TypeVar
from zoneinfo import ZoneInfo

from gridgavel_shared.assets.periods import window

T = TypeVar("T")


class DayPeriods(Protocol):
    """Where a day lies in the horizon. An announcement of the exchange has these fields."""

    @property
    def periods(self) -> int: ...
    @property
    def first_period(self) -> int: ...
    @property
    def day_periods(self) -> int: ...
    @property
    def clock_periods(self) -> tuple[int, ...] | None: ...


class Day(NamedTuple):
    date: datetime.date | None
    periods: int
    first_period: int
    """How many periods the earlier days had."""
    day_periods: int
    """Those of an ordinary day."""
    clock_periods: tuple[int, ...] | None = None
    """On a day of a clock change: for each period, that of an ordinary day, counted from 1."""


def local_day(start: datetime.date, days_later: int, timezone: str, minutes: int) -> Day:
    """A day of periods of so many minutes, in a horizon that begins at the local midnight of `start`."""
    zone, date, step = (
        ZoneInfo(timezone),
        start + datetime.timedelta(days_later),
        datetime.timedelta(minutes=minutes),
    )
    origin, first, end = (
        datetime.datetime.combine(each, datetime.time(), zone).astimezone(datetime.UTC)
        for each in (start, date, date + datetime.timedelta(1))
    )
    day = Day(date, (end - first) // step, (first - origin) // step, 24 * 60 // minutes)
    if day.periods == day.day_periods:
        return day
    times = ((first + period * step).astimezone(zone) for period in range(day.periods))
    return day._replace(clock_periods=tuple((60 * time.hour + time.minute) // minutes + 1 for time in times))


def values_on(values: tuple[T, ...], day: DayPeriods) -> tuple[T, ...]:
    """A list of one ordinary day follows the local clock. Any other runs on through the days."""
    if len(values) != day.day_periods:
        return window(values, day.first_period, day.periods)
    return values if day.clock_periods is None else tuple(values[at - 1] for at in day.clock_periods)


def on_day(series: float | tuple[float, ...], day: DayPeriods) -> tuple[float, ...]:
    """A figure's value in each of a day's periods."""
    return values_on(series, day) if isinstance(series, tuple) else (series,) * day.periods


def horizon_fault(length: int, day_periods: int, horizon: int, changes_clocks: bool) -> str | None:
    """Why a list would start again in the middle of a day."""
    if length in (1, day_periods) or length >= horizon or not (length % day_periods or changes_clocks):
        return None
    days = f"one day of {day_periods}" if changes_clocks else f"whole days of {day_periods}"
    return f"has {length} values; give {days} periods, or at least {horizon}"
