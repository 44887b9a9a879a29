"""Days and times of day, as tables of prices write them."""

import datetime
import re

import numpy as np

from gridgavel.histories.clock_changes import repeated_hour, skipped_hour
from gridgavel.histories.history import Days
from gridgavel_shared.arrays import Ints
from gridgavel_shared.tables import Table
from gridgavel_shared.tables.cells import Cell, as_text
from gridgavel_shared.tables.dates import is_date

Minutes = Ints
DAY = 24 * 60

_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s?(?:([AP])\.?\s?M)?", re.I)
_SERIAL = re.compile(r"[2-7]\d{4}[.,]\d+")
_NUMBERED = re.compile(r"(?:h(?:e|our)?\s?)?(\d{1,3})(?:q([1-4])|\s?-\s?\d\d?)?", re.I | re.A)
_LONGEST_GAP = 366
"""In days. A longer one is most likely a mistyped year."""


def has_clock(cell: Cell) -> bool:
    text = as_text(cell)
    return isinstance(cell, datetime.timedelta) or bool(_CLOCK.search(text) or _SERIAL.fullmatch(text))


def has_date(cell: Cell) -> bool:
    return is_date(_date_part(cell))


def days_in(table: Table, column: int) -> Days:
    """Of a date, a time, or a span such as `01.01.2019 00:00 - 01.01.2019 01:00`, the day of the start."""
    return table.converted(column, _date_part).dates(column)


def days_of_one_period(table: Table, column: int) -> Days:
    days = days_in(table, column)
    order = np.argsort(days, kind="stable")
    if (gaps := np.flatnonzero(np.diff(days[order]).astype(int) > _LONGEST_GAP)).size:
        before, after = order[gaps[0] : gaps[0] + 2].tolist()
        cause = f"nothing lies between {days[before]} and {days[after]}; mend the date, or keep one period"
        raise table.error(cause, before if 2 * gaps[0] < len(days) - 2 else after, column)
    return days


def minutes_in(table: Table, column: int) -> Minutes:
    """From midnight to the start of each period. A bare date is midnight, as spreadsheets write it."""
    cells = table.columns[column]
    known = {cell: _minutes(cell) for cell in dict.fromkeys(cells)}
    first, last = min(known.values()), max(known.values())
    length = first if last == DAY and 0 < first <= 60 else 0  # 01:00 to 24:00 are the periods' ends
    for cell, minutes in known.items():
        if not 0 <= minutes - length < DAY:
            cause = f"{as_text(cell)[:40]!r} is not the start of a period; write 00:00 to 23:59"
            raise table.error(cause, cells.index(cell), column)
    return np.array([known[cell] - length for cell in cells], np.int64)


def period_numbers(table: Table, column: int) -> Ints:
    """Written as `7`, `HE7`, `06 - 07`, or `H2Q3` for the seventh quarter-hour."""
    return table.converted(column, _period_number).whole_numbers(column)


def numbered_minutes(table: Table, column: int, days: Days) -> Minutes:
    """The starts of hours, halves or quarters that count from 0 or 1, perhaps straight through a change."""
    written = period_numbers(table, column)
    places: Ints = written - (written.min() > 0)
    distinct, counts = np.unique(days, return_counts=True)
    an_hour = 1 if min(counts.max(), places.max() + 1) <= 25 else 2 if places.max() < 50 else 4
    if any("q" in as_text(cell).lower() for cell in set(table.columns[column])):
        an_hour = 4
    for day in distinct.tolist():
        if repeated_hour(day) or skipped_hour(day):
            rows = days == np.datetime64(day)
            if (repeated := repeated_hour(day)) and places[rows].max() // an_hour == 24:
                places[rows & (places >= repeated * an_hour)] -= an_hour
            elif (skipped := skipped_hour(day)) and sorted(places[rows]) == list(range(23 * an_hour)):
                places[rows & (places >= (skipped - 1) * an_hour)] += an_hour
    if (late := np.flatnonzero(places >= 24 * an_hour)).size:
        noun, most = {1: "an hour", 2: "a half-hour", 4: "a quarter-hour"}[an_hour], 24 * an_hour
        cause = f"{written[late[0]]} is not {noun} of that day; count 1 to {most} or 0 to {most - 1}"
        raise table.error(f"{cause}, or write times", int(late[0]), column)
    return places * (60 // an_hour)


def passes_of_the_clock(table: Table, days: Days, minutes: Minutes, remedy: str) -> Ints:
    """1 for each row, or 2 where autumn repeats its time. Any other repeat is refused."""
    seen: dict[tuple[datetime.date, int], int] = {}
    passes = []
    for row, (day, minute) in enumerate(zip(days.tolist(), minutes.tolist(), strict=True)):
        seen[day, minute] = turn = seen.get((day, minute), 0) + 1
        # In Europe the clocks change at one instant, which is 01:00 in the west and 03:00 in the east.
        if turn > 1 and not (turn == 2 and repeated_hour(day) and 1 <= minute // 60 <= 3):
            raise table.error(f"{day} {minute // 60:02}:{minute % 60:02} is given again; {remedy}", row)
        passes.append(turn)
    return np.array(passes, np.int64)


def _period_number(cell: Cell) -> Cell:
    if not (match := _NUMBERED.fullmatch(" ".join(as_text(cell).split()))):
        return cell
    return str(4 * (int(match[1]) - 1) + int(match[2])) if match[2] else match[1]


def _to_the_minute(cell: Cell) -> Cell:
    """Times that a spreadsheet fills in by adding hours drift to 13:59:59.99."""
    if isinstance(cell, datetime.datetime) and cell.year < datetime.MAXYEAR:
        return cell + datetime.timedelta(seconds=30)
    if isinstance(cell, datetime.time):
        return (datetime.datetime.combine(datetime.date.min, cell) + datetime.timedelta(seconds=30)).time()
    return cell


def _date_part(cell: Cell) -> Cell:
    if isinstance(cell, datetime.date):
        return _to_the_minute(cell)
    if (serial := _serial(cell)) is not None:
        return str(serial // DAY)
    clock = _CLOCK.search(text := as_text(cell))
    return text[: clock.start()].rstrip(" Tt,") or text if clock else text


def _serial(cell: Cell) -> int | None:
    """A spreadsheet's count of days with a fraction, in minutes."""
    text = as_text(cell)
    return round(float(text.replace(",", ".")) * DAY) if _SERIAL.fullmatch(text) else None


def _minutes(cell: Cell) -> int:
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() / 60)
    if (serial := _serial(cell)) is not None:
        return serial % DAY
    if not (clock := _CLOCK.search(str(_to_the_minute(cell)))):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3].upper() == "P") if clock[3] else int(clock[1])
    return 60 * hour + int(clock[2]) if int(clock[2]) < 60 else -1
