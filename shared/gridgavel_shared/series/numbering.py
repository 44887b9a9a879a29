"""Periods that are numbered, and not timed: `7`, `HE7`, `Hour 3B`, `06 - 07`, `H2Q3`."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from gridgavel_shared.arrays import Ints
from gridgavel_shared.series.clock_times import DAY, HOUR, Days
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import Cell, as_text

_NUMBERED = re.compile(
    r"(?P<word>(?:h(?:e|our|our ending|ora)?|stunde|period)[ _]?)?(?P<number>\d{1,3})(?P<pass>[ab*])?"
    r"(?:[ _]?q(?P<quarter>[1-4])|(?P<span> ?[-\u2013] ?\d\d?))?",
    re.I | re.A,
)
_PARTS_OF_AN_HOUR = {1: "an hour", 2: "a half-hour", 4: "a quarter-hour", 12: "a five-minute period"}


class Numbering(NamedTuple):
    """The times of day of numbered periods."""

    minutes: Ints
    """From midnight to each row's start, by the clock."""
    lengths: Ints
    doubt: str | None
    """Why the lengths are a guess, if they are."""


def is_period_label(cell: Cell) -> bool:
    """Whether a cell labels a period with more than a bare number."""
    match = _match(cell)
    return bool(match and match[0] != match["number"])


def is_second_pass(cell: Cell) -> bool:
    """Whether a label is like `Hour 3B`, which the autumn's clock change adds."""
    match = _match(cell)
    return bool(match and (match["pass"] or "a") not in "aA")


def period_numbers(table: InputTable, column: int) -> Ints:
    return table.converted(column, _period_number).whole_numbers(column)


def labelled_length(table: InputTable, column: int) -> int | None:
    """The length that the labels themselves show."""
    match = _match(table.columns[column][0])
    return None if not match else 15 if match["quarter"] else HOUR if match["span"] else None


def numbered_times(table: InputTable, column: int, days: Days, length: int | None) -> Numbering:
    """The times of periods that count from 0 or 1 each day, perhaps straight through a clock change."""
    written = period_numbers(table, column)
    places: Ints = written - (written.min() > 0)
    distinct, day_of = np.unique(days, return_inverse=True)
    last = np.zeros(len(distinct), np.int64)
    np.maximum.at(last, day_of, places)
    by_day, doubt = _parts_of_an_hour(last + 1, np.bincount(day_of))
    is_one_length = labelled_length(table, column) or len(set(by_day)) == 1
    if length and is_one_length and HOUR % length == 0 and last.max() * length < 25 * HOUR:
        by_day, doubt = np.full(len(last), HOUR // length), None
    for at, day in enumerate(distinct.tolist()):
        if day.weekday() == 6 and day.month in (3, 10, 11):
            places[day_of == at] = _by_the_clock(places[day_of == at], day, int(by_day[at]))
    parts = by_day[day_of]
    if (late := np.flatnonzero(places >= 24 * parts)).size:
        row, most = int(late[0]), 24 * parts[late[0]]
        cause = f"{written[row]} is not {_PARTS_OF_AN_HOUR.get(parts[row], 'a period')} of that day"
        raise table.error(f"{cause}; count 1 to {most} or 0 to {most - 1}, or write times", row, column)
    return Numbering(places * (HOUR // parts), HOUR // parts, doubt)


def _parts_of_an_hour(highest: Ints, rows: Ints) -> tuple[Ints, str | None]:
    """For each day, from its highest number. Markets shorten their periods, and never lengthen them."""
    least = np.select([highest <= 25, highest <= 50, highest <= 100], [1, 2, 4], 12)
    is_whole = (highest >= 23 * least) & (highest <= 25 * least)
    if is_whole.any():
        is_shown = is_whole | (rows > 25)
        return np.maximum.accumulate(np.where(is_shown, least, least[is_whole.argmax()])), None
    if rows.max() <= 25:
        return np.ones(len(highest), np.int64), None
    doubt = f"no day is whole, so periods 1 to {highest.max()} could be of several lengths"
    return np.full(len(highest), least.max()), doubt


def _by_the_clock(places: Ints, day: datetime.date, parts: int) -> Ints:
    """The clocks change on the last Sundays of March and October in Europe, and on the second of March and
    the first of November in North America."""
    repeated = 3 if day.month == 10 and day.day >= 25 else 2 if day.month == 11 and day.day <= 7 else None
    if repeated and places.max() // parts == DAY // HOUR:
        return places - parts * (places >= repeated * parts)
    is_short = day.month == 3 and (day.day >= 25 or 8 <= day.day <= 14)
    if is_short and np.array_equal(np.unique(places), np.arange(23 * parts)):
        return places + parts * (places >= 2 * parts)
    return places


def _match(cell: Cell) -> re.Match[str] | None:
    return _NUMBERED.fullmatch(" ".join(as_text(cell).split()))


def _period_number(cell: Cell) -> Cell:
    if not (match := _match(cell)):
        return cell
    number = int(match["number"]) + bool(match["span"])
    return str(4 * (number - 1) + int(match["quarter"]) if match["quarter"] else number)
