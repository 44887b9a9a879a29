"""Series of hours or days as monthly means."""

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.months import month_name
from gridgavel_shared.series.reading import SeriesTable, TimeSeries

_EPOCH = 1970 * 12
"""As `month_index` counts it."""


def monthly_means(read: SeriesTable) -> tuple[int, Floats]:
    """The first whole month, and whole months by series. Each period is weighted by its length."""
    spans = [_means(read, series) for series in read.series]
    first, means = spans[0]
    for series, (start, own) in zip(read.series, spans, strict=True):
        if (start, len(own)) != (first, len(means)):
            cause = f"scenario {series.name!r} has other months than {read.series[0].name!r}"
            raise read.table.error(f"{cause}; every scenario needs every month")
    return first, np.column_stack([own for _, own in spans])


def _means(read: SeriesTable, series: TimeSeries) -> tuple[int, Floats]:
    kept, lengths = read.without_gaps(series)
    local = series.timeline.local[kept]
    months, before, after = (
        np.asarray(minutes).astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)
        for minutes in (local, local[0] - 1, local[-1] + lengths[-1])
    )
    whole = (months > before) & (months < after)
    if not whole.any():
        raise read.table.error(f"monthly prices are needed, and no month is whole in {series.timeline}")
    first = int(months[whole][0])
    minutes = np.bincount(months[whole] - first, lengths[whole])
    if not minutes.all():
        raise read.table.error(f"there is no price in {month_name(_EPOCH + first + int(minutes.argmin()))}")
    return _EPOCH + first, np.bincount(
        months[whole] - first, (series.values[kept] * lengths)[whole]
    ) / minutes
