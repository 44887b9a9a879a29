"""Rows in order of time, each with its start and its length, through clock changes and changes of step."""

import datetime
from dataclasses import dataclass
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Flags, Ints
from gridgavel_shared.series.clock_times import DAY, HOUR, Days
from gridgavel_shared.series.stamps import Stamps
from gridgavel_shared.tables import InputTable

_USUAL_TIMEZONES = ("CET", "WET", "EET", "America/New_York")
"""Tried on times that name none. All of North America changes its clocks at New York's local time."""
_LEAST_RUN = 6
"""This many equal steps in a row are periods of that length, and not gaps between shorter ones."""
_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Timeline:
    """A series' periods in order, with their starts and lengths in minutes."""

    rows: Ints
    """Of the table."""
    local: Ints
    """Each start by the local clock, from 1970, or from the first midnight if there are no dates."""
    starts: Ints
    """By a clock that never changes. That is UTC, if the table or its clock changes show the time zone."""
    lengths: Ints
    is_dated: bool = False
    has_times: bool = False
    """Whether the rows have a time of day."""
    has_lengths: bool = True
    """If not, the periods are only in order, and are given an hour each."""
    timezone: str | None = None

    @property
    def days(self) -> Days:
        return (self.local // DAY).astype("datetime64[D]")

    def moment(self, period: int, later: int = 0) -> str:
        """A period's start, or so many minutes later, as a message writes it."""
        local = int(self.local[period]) + later
        if self.is_dated:
            return str(np.datetime64(local, "m")).replace("T", " ")[: None if self.has_times else 10]
        return _clock(local) if self.has_times else f"period {local // int(self.lengths[period])}"

    def __str__(self) -> str:
        """The span and the steps."""
        runs = [(length, len(list(run))) for length, run in groupby(self.lengths.tolist())]
        steps = ", then ".join(f"{count:,} of {spell_length(length)}" for length, count in runs)
        if len(runs) > 3:
            least, most = map(spell_length, (self.lengths.min(), self.lengths.max()))
            steps = f"{len(self.rows):,} of {least} to {most}"
        steps = steps.replace(" of", " periods of", 1) if self.has_lengths else f"{len(self.rows):,} periods"
        if not (self.is_dated or self.has_times):
            return steps
        end = self.moment(-1, int(self.lengths[-1]) - (not self.has_times))
        return f"{self.moment(0)} to {end}{f' {self.timezone}' if self.timezone else ''}: {steps}"


def spell_length(minutes: float) -> str:
    if minutes > DAY and not minutes % DAY:
        return f"{minutes / DAY:g} days"
    return f"{minutes / HOUR:g} h" if minutes >= HOUR else f"{minutes:g} min"


def build_timeline(
    table: InputTable, stamps: Stamps, rows: Ints, filled: Flags, timezone: str | None
) -> Timeline:
    """The timeline of some rows. `filled` marks those that have a value, and `timezone` is the user's."""
    stated = None if stamps.lengths is None else stamps.lengths[rows]
    if stamps.days is None:
        return _undated(table, stamps, rows, stated)
    local = stamps.days[rows].astype(np.int64) * DAY
    if stamps.minutes is None:
        return _daily(rows, local)
    local = local + stamps.minutes[rows]
    exists = np.ones(len(rows), np.bool_)
    if stamps.offsets is not None or stamps.timezone == "UTC":
        starts = local if stamps.offsets is None else local - stamps.offsets[rows]
        shown = timezone or ("UTC" if (starts == local).all() else None)
        local = local if timezone is None else starts + _offsets_at(starts, ZoneInfo(timezone))
    else:
        shown, starts, exists = _by_best_clock(local, filled, timezone, stamps.timezone)
        if (wrong := np.flatnonzero(filled & ~exists)).size:
            moment = str(np.datetime64(int(local[wrong[0]]), "m")).replace("T", " ")
            raise table.error(f"there is no {moment} in {shown}, whose clocks skip it", int(rows[wrong[0]]))
    order = np.flatnonzero(exists)[np.argsort(starts[exists], kind="stable")]
    rows, local, starts = rows[order], local[order], starts[order]
    lengths = _lengths(starts, local)
    if stated is not None:
        # An end that is written across a clock change is an hour out.
        is_steady = np.r_[np.diff(local - starts) == 0, True] & (stated[order] < 23 * HOUR)
        lengths = np.where(is_steady, stated[order], np.r_[stated[order][:1], stated[order][:-1]])
        lengths = np.where(is_steady, lengths, np.minimum(lengths, np.r_[np.diff(starts), DAY]))
    timeline = Timeline(rows, local, starts, lengths, True, True, timezone=shown)
    _refuse_repeats(table, timeline)
    return timeline


def _undated(table: InputTable, stamps: Stamps, rows: Ints, stated: Ints | None) -> Timeline:
    if stamps.minutes is not None:
        steps = np.diff(stamps.minutes[rows]) % DAY
        if (wrong := np.flatnonzero(steps > DAY / 2)).size and len(wrong) * 2 >= len(steps):
            raise table.error("time runs backwards; sort the rows from the earliest", int(rows[wrong[0] + 1]))
        if (wrong := np.flatnonzero(steps == 0)).size:
            cause = "the time is repeated; add a column 'date', or name each series in a column 'scenario'"
            raise table.error(cause, int(rows[wrong[0] + 1]))
        starts = stamps.minutes[rows[0]] + np.r_[0, np.cumsum(steps)]
        return Timeline(
            rows, starts, starts, _lengths(starts, starts) if stated is None else stated, False, True
        )
    numbers = np.arange(len(rows)) + 1
    if stamps.numbers is not None and len(set(stamps.numbers[rows].tolist())) == len(rows):
        rows = rows[np.argsort(stamps.numbers[rows])]
        numbers = stamps.numbers[rows] // max(int(np.gcd.reduce(np.diff(stamps.numbers[rows]))), 1)
    lengths = np.full(len(rows), HOUR) if stated is None else stated
    return Timeline(rows, numbers * lengths, numbers * lengths, lengths, has_lengths=stated is not None)


def _daily(rows: Ints, local: Ints) -> Timeline:
    """Dates with no times: days or months, or else several periods of each day, in the order written."""
    order = np.argsort(local, kind="stable")
    rows, local = rows[order], local[order]
    if not np.diff(local).all():
        hours = (np.arange(len(rows)) + 1) * HOUR
        return Timeline(rows, hours, hours, np.full(len(rows), HOUR), has_lengths=False)
    months = local.astype("datetime64[m]").astype("datetime64[M]")
    if len(rows) > 1 and np.diff(months).all() and (_in_minutes(months) == local).all():
        return Timeline(rows, local, local, _in_minutes(months + 1) - local, True)
    step = np.diff(local).min() if len(rows) > 1 else DAY
    return Timeline(rows, local, local, np.full(len(rows), step), True)


def _in_minutes(moments: NDArray[np.datetime64]) -> Ints:
    return moments.astype("datetime64[m]").astype(np.int64)


def _lengths(starts: Ints, local: Ints) -> Ints:
    """Each period lasts until the next, but before a gap, where it is as long as those before it."""
    steps = np.diff(starts)
    if not steps.any():
        return np.full(len(starts), HOUR)
    run = np.r_[0, np.cumsum(np.diff(steps) != 0)]
    in_run = np.bincount(run)[run]
    opens_file = (run == 0) & (local[in_run[0]] % HOUR == 0) & ((in_run > 1) | (local[1] % DAY == 0))
    is_length = (steps == steps[steps > 0].min()) | ((steps <= HOUR) & ((in_run >= _LEAST_RUN) | opens_file))
    latest = np.maximum.accumulate(np.where(is_length, np.arange(len(steps)), -1))
    lengths = np.minimum(steps, steps[np.where(latest < 0, is_length.argmax(), latest)])
    return np.append(lengths, lengths[-1])


def _refuse_repeats(table: InputTable, timeline: Timeline) -> None:
    if (again := np.flatnonzero(np.diff(timeline.starts) == 0)).size:
        earlier = table.lines[timeline.rows[again[0]]]
        cause = f"{timeline.moment(again[0])} is given again, after line {earlier}"
        remedy = "keep one row for each time, or tell the series apart in a column 'zone' or 'scenario'"
        raise table.error(f"{cause}; {remedy}", int(timeline.rows[again[0] + 1]))


def _by_best_clock(
    local: Ints, filled: Flags, chosen: str | None, named: str | None
) -> tuple[str | None, Ints, Flags]:
    """The time zone whose clock changes explain the rows, the starts in UTC, and which of them exist."""
    if chosen:
        return chosen, *_in_utc(local, ZoneInfo(chosen))
    readings: list[tuple[tuple[int, bool, int], str | None, Ints, Flags]] = []
    for name in dict.fromkeys((named, None, *_USUAL_TIMEZONES)):
        starts, exists = _in_utc(local, ZoneInfo(name or "UTC"))
        steps = np.diff(np.sort(starts[filled & exists]))
        impossible = int((filled & ~exists).sum() + (np.diff(np.sort(starts[exists])) == 0).sum())
        gaps = int((steps > HOUR).sum()) if (steps <= HOUR).any() else 0
        readings.append(((impossible, bool(named) and name != named, gaps), name, starts, exists))
        if not (impossible or (gaps and not named)):
            break
    return min(readings, key=lambda reading: reading[0])[1:]


def _in_utc(local: Ints, zone: ZoneInfo) -> tuple[Ints, Flags]:
    """A repeated time is in summer time on its first row, or on its last if the newest rows come first."""

    def offset(minutes: int, fold: int) -> int:
        return _minutes((_EPOCH + datetime.timedelta(minutes=minutes)).replace(tzinfo=zone, fold=fold))

    days, day_of = np.unique(local // DAY, return_inverse=True)
    first, last = np.array(
        [(offset(day * DAY, 0), offset(day * DAY + DAY - 1, 1)) for day in days.tolist()]
    ).T
    offsets, exists, seen = first[day_of], np.ones(len(local), np.bool_), set()
    direction = -1 if 2 * (np.diff(local) < 0).sum() > len(local) else 1
    for row in np.flatnonzero((first != last)[day_of])[::direction].tolist():
        before, after = offset(int(local[row]), 0), offset(int(local[row]), 1)
        offsets[row], exists[row] = after if local[row] in seen else before, before >= after
        seen.add(local[row])
    return local - offsets, exists


def _offsets_at(starts: Ints, zone: ZoneInfo) -> Ints:
    utc = _EPOCH.replace(tzinfo=datetime.UTC)
    return np.array(
        [_minutes((utc + datetime.timedelta(minutes=m)).astimezone(zone)) for m in starts.tolist()]
    )


def _minutes(moment: datetime.datetime) -> int:
    return (moment.utcoffset() or datetime.timedelta()) // datetime.timedelta(minutes=1)


def _clock(minutes: int) -> str:
    return f"{minutes % DAY // HOUR:02}:{minutes % HOUR:02}"
