"""From a dated table to its series."""

from dataclasses import dataclass

import numpy as np

from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.series.clock_times import DAY
from gridgavel_shared.series.columns import per_mwh, value_columns
from gridgavel_shared.series.layouts import Export, read_export, values_in
from gridgavel_shared.series.source import SeriesFile
from gridgavel_shared.series.stamps import read_stamps, time_columns
from gridgavel_shared.series.timeline import Timeline, build_timeline
from gridgavel_shared.series.zones import ZONE, choose_zone, refuse_unused_zone, rows_of_zone
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import as_text

MAX_PERIODS = 5_000_000
"""Of one series, once its longer periods are split into its shortest."""


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """One named time series."""

    name: str
    column: int
    timeline: Timeline
    values: Floats
    """One for each period of the timeline, and NaN where there is none."""


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """One zone's series: a single one, or one for each scenario."""

    source: SeriesFile
    table: InputTable
    publisher: str | None
    zone: str | None
    series: tuple[TimeSeries, ...]
    notes: tuple[str, ...]
    doubt: str | None
    """Why the periods' length is not known, if it cannot be assumed."""

    def __str__(self) -> str:
        """What was understood: the series, their span and their step."""
        first = self.series[0]
        names = f"{len(self.series):,} scenarios" if len(self.series) > 1 else self.zone or repr(first.name)
        return f"Read {names}{f' from {self.publisher}' if self.publisher else ''}, {first.timeline}."

    def without_gaps(self, series: TimeSeries) -> tuple[Ints, Ints]:
        """The periods that have a value, and their lengths. A gap is refused, unless `gaps` settles it."""
        line, gaps = series.timeline, self.source.gaps
        kept = np.flatnonzero(~np.isnan(series.values))
        empty = np.flatnonzero(np.isnan(series.values))
        if self.publisher:  # its export of this year has rows for the days to come
            days = line.local // DAY
            empty = empty[(days[empty] >= days[kept[0]]) & (days[empty] <= days[kept[-1]])]
        if empty.size and not gaps:
            row = int(line.rows[empty[0]])
            text = as_text(self.table.columns[series.column][row])
            raise self._gap(
                f"{text!r} is a missing value" if text else "the cell is empty", row, series.column
            )
        lengths, steps = line.lengths[kept], np.diff(line.starts[kept])
        if (early := np.flatnonzero(steps < lengths[:-1])).size:
            cause = f"the period from {line.moment(kept[early[0] + 1])} starts before the one before it ends"
            raise self.table.error(f"{cause}; keep periods of one length", int(line.rows[kept[early[0] + 1]]))
        if not gaps and (late := np.flatnonzero(steps > lengths[:-1])).size:
            before, after = kept[late[0] : late[0] + 2].tolist()
            end = line.moment(before, int(line.lengths[before]))
            cause = f"there is a gap from {end} to {line.moment(after)}"
            more = f", and {len(late) - 1:,} more" * (len(late) > 1)
            raise self._gap(f"{cause}, where rows are missing{more}", int(line.rows[after]), None)
        return kept, np.r_[steps, lengths[-1]] if gaps == "hold" else lengths

    def in_equal_periods(self, series: TimeSeries) -> tuple[Ints, int]:
        """With longer periods split: the timeline's period that each part lies in, and the parts' minutes."""
        kept, lengths = self.without_gaps(series)
        step = int(np.gcd.reduce(lengths))
        if lengths.sum() // step > MAX_PERIODS:
            raise self.table.error(
                f"in periods of {step} min, it is over the limit of {MAX_PERIODS:,} periods"
            )
        return np.repeat(kept, lengths // step), step

    def _gap(self, cause: str, row: int, column: int | None) -> InputError:
        hold, skip = (self.source.advice("gaps", way) for way in ("hold", "skip"))
        remedy = f"fill it in, or {hold} to repeat the value before, or {skip} to leave the time out"
        return self.table.error(f"{cause}; {remedy}", row, column)


def read_series(source: SeriesFile, period_minutes: int | None = None) -> SeriesTable:
    """Read a dated table's series. `period_minutes` is the length of numbered periods, if it is given."""
    return series_of(read_export(source), source, period_minutes)


def series_of(export: Export, source: SeriesFile, period_minutes: int | None = None) -> SeriesTable:
    table, zone = (export.table, export.zone) if export.zone else rows_of_zone(export.table, source.zone)
    if table.find("product", "productname") is not None and table.find("date from") is not None:
        raise table.error("these are prices of reserve capacity, by product, and not a series of prices")
    timing, scenario = time_columns(table), table.find("scenario")
    others = {*timing.all, scenario, table.find(*ZONE), table.find("reserve price", "reserve")}
    has_zones_across = zone is None and export.publisher is not None
    chosen = value_columns(
        table, source.model_copy(update={"zone": None}) if zone else source, others, has_zones_across
    )
    zone, notes = zone or chosen.zone, [*export.notes, *chosen.notes]
    refuse_unused_zone(table, source.zone, zone)
    if source.zone and zone:
        choose_zone(table, [zone], source.zone)
    if scenario is not None and len(chosen.columns) > 1:
        raise table.error(f"there is no column 'price'; name the one to read with {source.option('column')}")
    values = [values_in(table, column) * per_mwh(table.names[column]) for column in chosen.columns]
    if any(per_mwh(table.names[column]) != 1 for column in chosen.columns):
        notes.append("Prices per kWh were converted to prices per MWh.")
    stamps = read_stamps(table, timing, export.timezone, period_minutes)
    filled = np.asarray(~np.isnan(values).all(axis=0))
    groups = {"": list(range(len(table)))} if scenario is None else table.rows_by(scenario)
    series = []
    for name, rows in groups.items():
        timeline = build_timeline(table, stamps, np.array(rows), filled[rows], source.timezone)
        for column, own in zip(chosen.columns, values, strict=True):
            if np.isnan(own[timeline.rows]).all():
                raise table.error(
                    f"there is no price in this column{f' for {name!r}' * bool(name)}", None, column
                )
            series.append(TimeSeries(name or table.names[column], column, timeline, own[timeline.rows]))
    doubt = stamps.doubt
    if stamps.days is not None and not series[0].timeline.is_dated:
        doubt = "a day has several rows, and no column gives their time, hour, zone or scenario"
    return SeriesTable(source, table, export.publisher, zone, tuple(series), tuple(notes), doubt)
