"""Finding the columns that tell the time, and reading what each row says of its period."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from gridgavel_shared.arrays import Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.series import clock_times as times
from gridgavel_shared.series.clock_times import DAY, HOUR, Days
from gridgavel_shared.series.numbering import is_period_label, labelled_length, numbered_times, period_numbers
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import as_text, folded, folded_without_unit

DATE = ("date", "day", "delivery date", "delivery day", "datum", "date from", "fecha", "data", "month", "mes")
STAMP = (
    *("timestamp", "datetime", "date time", "datum von", "start date", "delivery start", "start time"),
    *("start timestamp", "time utc"),
)
PERIOD = (
    *("hour", "hour ending", "he", "stunde", "hora", "period", "periodo", "settlement period", "mtu"),
    *("position", "quarter hour", "quarter", "time", "start", "anfang", "uhrzeit", "time of day"),
)

_PART = ("quarter", "interval", "minute")
_ENDS = {"end", "ending", "to", "until", "bis", "ende"}
_OTHER_TIMES = {"update", "updated", "published", "created", "issued", "auction", "intraday"}
_CLOCKS = {"utc": "UTC", "gmt": "UTC", "cet": "CET", "cest": "CET", "eet": "EET", "wet": "WET"}
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d*")
_RESOLUTION = re.compile(r"PT(\d{1,3})([MH])")


@dataclass(frozen=True)
class TimeColumns:
    """The columns of a table that tell the time."""

    date: int | None
    """It may have the time of day too."""
    clock: int | None
    number: int | None
    end: int | None
    all: frozenset[int]


@dataclass(frozen=True, eq=False)
class Stamps:
    """What each row says of its period. If the rows say nothing, they follow one another as written."""

    days: Days | None = None
    minutes: Ints | None = None
    """From midnight, by the clock."""
    numbers: Ints | None = None
    """Of periods that have no date."""
    lengths: Ints | None = None
    """Where the table states them."""
    offsets: Ints | None = None
    timezone: str | None = None
    """The one that the heading or the publisher names."""
    doubt: str | None = None
    """Why the periods' length is not known, if it cannot be assumed."""


def time_columns(table: InputTable) -> TimeColumns:
    words = [_words(name) for name in table.names]
    named = _headed(table, *STAMP, *DATE, *PERIOD)
    index = [] if table.names[0] and not table.names[0].startswith("Unnamed: ") else [0]
    dated, clocks, labelled = [], [], []
    for column, cells in enumerate(table.columns):
        is_named = column in named or column in index
        first = list(islice(cells, 3 if is_named else 1))
        if _NUMBER.fullmatch(as_text(first[0])) and not is_named:
            continue
        if any(map(times.has_date, first)):
            dated.append(column)
        elif any(map(times.has_clock, first)):
            clocks.append(column)
        elif is_period_label(first[0]) and (is_named or words[column] == {"hours"}):
            labelled.append(column)

    def rank(column: int) -> tuple[bool, ...]:
        is_timed = any(map(times.minutes_of, islice(table.columns[column], 1000)))
        own = words[column]
        return bool(own & _OTHER_TIMES), bool(own & _ENDS), not is_timed, "utc" in own, column not in named

    ends = [column for column in (*clocks, *dated) if words[column] & _ENDS]
    clock = min(clocks, key=rank, default=None)
    date = min(dated, key=rank, default=None)
    if date in ends and len(dated) > 1:
        date = min(set(dated) - {date}, key=rank)
    numbers = [column for column in (*labelled, *_headed(table, *PERIOD)) if column not in dated + clocks]
    end = next((column for column in ends if column not in (date, clock)), None)
    others = _headed(table, *_PART, "end", "year", "resolutioncode") if dated or numbers else []
    every = frozenset((*named, *index, *dated, *clocks, *labelled, *others))
    return TimeColumns(date, clock, next(iter(numbers), None), end, every)


def read_stamps(table: InputTable, columns: TimeColumns, timezone: str | None, length: int | None) -> Stamps:
    """Read each row's time. `length` is that of numbered periods, if the user gave it."""
    days = None if columns.date is None else times.days_in(table, columns.date)
    for column in (columns.date, columns.clock):
        if column is not None and (minutes := times.minutes_in(table, column)).any():
            return _timed(table, column, columns.end, Stamps(days, minutes, timezone=timezone))
    if days is None:
        return _undated(table, columns)
    if columns.number is None:
        is_timed = columns.clock is not None
        return Stamps(days, np.zeros(len(table), np.int64) if is_timed else None, timezone=timezone)
    length = labelled_length(table, columns.number) or length
    minutes, lengths, doubt = numbered_times(table, columns.number, days, length)
    part = next((each for each in _headed(table, *_PART) if each != columns.number), None)
    if part is not None and (lengths == HOUR).all():
        parts, within = np.unique(table.whole_numbers(part), return_inverse=True)
        if HOUR % len(parts) == 0:
            lengths = lengths // len(parts)
            minutes = minutes + within * lengths
    return Stamps(days, minutes, None, lengths, timezone=timezone, doubt=doubt)


def _timed(table: InputTable, column: int, end: int | None, stamps: Stamps) -> Stamps:
    minutes = stamps.minutes
    assert minutes is not None
    words = _words(table.names[column])
    timezone = next((name for word, name in _CLOCKS.items() if word in words), stamps.timezone)
    stamps = replace(stamps, timezone=timezone, offsets=times.offsets_in(table, column))
    cells = table.columns[column]
    if end is not None or times.end_of_span(cells[0]):
        ends = table.columns[end] if end is not None else [times.end_of_span(cell) or "" for cell in cells]
        lengths = (np.array([*map(times.minutes_of, ends)]) - minutes - 1) % DAY + 1
        # An end may be written as the period's last minute.
        return replace(stamps, lengths=lengths + (lengths % 5 == 4))
    if (resolution := table.find("resolutioncode", "resolution")) is not None:
        codes = [_RESOLUTION.fullmatch(text) for text in table.texts(resolution)]
        if len(known := [int(code[1]) * (HOUR if code[2] == "H" else 1) for code in codes if code]) == len(
            codes
        ):
            return replace(stamps, lengths=np.array(known))
    is_end = words & _ENDS and not any(times.minutes_of(cell) == DAY for cell in cells)
    if is_end and stamps.days is not None and len(distinct := np.unique(minutes)) > 1:
        earlier, minutes = np.divmod(minutes - np.diff(distinct).min(), DAY)
        return replace(stamps, days=stamps.days + earlier, minutes=minutes)
    return stamps


def _undated(table: InputTable, columns: TimeColumns) -> Stamps:
    if unread := _headed(table, *STAMP):
        return Stamps(doubt=f"the column {table.names[unread[0]]!r} has no times such as 2024-01-31 13:00")
    if columns.number is None:
        return Stamps()
    length = labelled_length(table, columns.number)
    stamps = Stamps(lengths=None if length is None else np.full(len(table), length))
    if not _headed(table, *DATE):  # numbers start again on each of `day` 1, 2, 3
        with suppress(InputError):  # labels such as `night` say nothing of the order
            return replace(stamps, numbers=period_numbers(table, columns.number))
    return stamps


def _headed(table: InputTable, *names: str) -> list[int]:
    """The columns with these headings, in the order of the names."""
    ranks = {folded(name): rank for rank, name in reversed(list(enumerate(names)))}
    found = ((ranks.get(folded_without_unit(name)), column) for column, name in enumerate(table.names))
    return [column for _, column in sorted(each for each in found if each[0] is not None)]


def _words(heading: str) -> set[str]:
    return set(folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)).split("_"))
