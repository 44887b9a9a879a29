"""The one reader of time series, as their publishers export them or in a plain table."""

from gridgavel_shared.series.layouts import Export, read_export
from gridgavel_shared.series.reading import SeriesTable, TimeSeries, read_series, series_of
from gridgavel_shared.series.source import SeriesFile

__all__ = ["Export", "SeriesFile", "SeriesTable", "TimeSeries", "read_export", "read_series", "series_of"]
