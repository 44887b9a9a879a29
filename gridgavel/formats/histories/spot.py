"""A series of spot prices as one product for each hour of the day."""

from collections import Counter

import numpy as np

from gridgavel.formats.histories.history import History, ProductHistory
from gridgavel_shared.series import SeriesTable, TimeSeries
from gridgavel_shared.series.clock_times import DAY, HOUR, refuse_long_gaps
from gridgavel_shared.series.timeline import Timeline

_WHOLE_DAY = tuple(range(1, 25))


def hourly_history(read: SeriesTable) -> History:
    """An hour's price is the mean of its parts. If one lacks a price, or a row, the hour is missing."""
    series, notes = _only_series(read)
    line = series.timeline
    if not line.is_dated:
        raise read.table.error(f"{read.doubt}; keep one price for each time")
    refuse_long_gaps(read.table, line.days, line.rows)
    lengths = np.minimum(line.lengths, HOUR)
    _, first, hour_of = np.unique(line.starts - line.local % HOUR, return_index=True, return_inverse=True)
    covered = np.bincount(hour_of, lengths)
    prices = np.where(covered < HOUR, np.nan, np.bincount(hour_of, series.values * (lengths / HOUR)))
    days, hours = line.days[first], line.local[first] % DAY // HOUR + 1
    calendar, skipped = int(np.ptp(days.astype(int))) + 1, _skipped_hours(line)
    products, missing = [], 0
    for hour in np.unique(hours).tolist():
        own = hours == hour
        known = own & ~np.isnan(prices)
        missing += calendar - len(np.unique(days[own])) - skipped[hour] + int((own & ~known).sum())
        if known.any():
            name, spans = (f"h{hour}", (hour,)) if line.has_times else ("day", _WHOLE_DAY)
            products.append(ProductHistory(name, spans, days[known], prices[known], np.ones(known.sum())))
    if not products:
        raise read.table.error("no hour has a price for each of its parts", None, series.column)
    if line.timezone == "UTC" and not read.source.timezone:
        notes.append("The hours are in UTC, as in the file; --timezone gives the market's own.")
    if (lengths < HOUR).any():
        notes.append("Prices for parts of an hour were averaged to hours.")
    return History(read.publisher or "table", read.zone, tuple(products), missing, tuple(notes), str(read))


def _only_series(read: SeriesTable) -> tuple[TimeSeries, list[str]]:
    first, *others = read.series
    if not others:
        return first, list(read.notes)
    if first.column == others[0].column:
        raise read.table.error("a history is one series, and this table has several scenarios; keep one")
    if "/mwh" not in first.name.lower():
        choices = read.source.advice("column", *(repr(each.name) for each in read.series[:10]))
        raise read.table.error(f"several columns could be the price; {choices}")
    return first, [*read.notes, f"Of several columns, {first.name!r} was read; --column picks another."]


def _skipped_hours(line: Timeline) -> Counter[int]:
    """How often the clocks skip each hour of the day, counted from 1."""
    ends = line.local[:-1] + line.lengths[:-1]
    is_skip = (np.diff(line.starts) == line.lengths[:-1]) & (line.local[1:] - ends == HOUR)
    return Counter((ends[is_skip] % DAY // HOUR + 1).tolist())
