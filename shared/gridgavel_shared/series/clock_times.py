"""Days, times of day and offsets from UTC, as the cells of dated tables write them."""

import datetime
import re

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Ints
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import Cell, as_text
from gridgavel_shared.tables.dates import is_date

Days = NDArray[np.datetime64]
HOUR, DAY = 60, 24 * 60
"""In minutes, which is the unit of all times here."""

_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s?(?:([AP])\.?\s?M)?", re.I)
_OFFSET = re.compile(r"\(?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?)\)?", re.I)
_SPAN = re.compile(r"\s[-\u2013]\s|^\s*\d\d?:\d\d[-\u2013](?=\d\d?:\d\d\s*$)")
_SERIAL = re.compile(r"[2-7]\d{4}[.,]\d+")
_UNIX = re.compile(r"([1-4]\d{9})(?:000)?")
_LONGEST_GAP = 366
"""In days. A longer one is most likely a mistyped year."""


def has_clock(cell: Cell) -> bool:
    return isinstance(cell, datetime.timedelta) or bool(_CLOCK.search(as_text(cell)))


def has_date(cell: Cell) -> bool:
    return is_date(_date_part(cell))


def days_in(table: InputTable, column: int) -> Days:
    """The day on which each date, time, or span such as `01.01.2019 00:00 - 01.01.2019 01:00` starts."""
    return table.converted(column, _date_part).dates(column)


def refuse_long_gaps(table: InputTable, days: Days, rows: Ints | None = None) -> None:
    """`rows` are those of the days, if they are not the table's own in order."""
    order = np.argsort(days, kind="stable")
    if (gaps := np.flatnonzero(np.diff(days[order]).astype(int) > _LONGEST_GAP)).size:
        before, after = order[gaps[0] : gaps[0] + 2].tolist()
        cause = f"nothing lies between {days[before]} and {days[after]}; mend the date, or keep one period"
        stray = before if 2 * gaps[0] < len(days) - 2 else after
        raise table.error(cause, stray if rows is None else int(rows[stray]))


def minutes_in(table: InputTable, column: int) -> Ints:
    """From midnight to the start of each period. A bare date is midnight, as spreadsheets write it."""
    cells = table.columns[column]
    known = {cell: minutes_of(cell) for cell in dict.fromkeys(cells)}
    first, last = min(known.values()), max(known.values())
    length = first if last == DAY and 0 < first <= HOUR else 0  # 01:00 to 24:00 are the periods' ends
    for cell, minutes in known.items():
        if not 0 <= minutes - length < DAY:
            cause = f"{as_text(cell)[:40]!r} is not the start of a period; write 00:00 to 23:59"
            raise table.error(cause, cells.index(cell), column)
    return np.array([known[cell] - length for cell in cells], np.int64)


def minutes_of(cell: Cell) -> int:
    """-1 if the minutes are over 59."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() / 60)
    if (serial := _serial(cell)) is not None:
        return serial % DAY
    if not (clock := _CLOCK.search(str(_to_the_minute(cell)))):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3].upper() == "P") if clock[3] else int(clock[1])
    return HOUR * hour + int(clock[2]) if int(clock[2]) < 60 else -1


def end_of_span(cell: Cell) -> str | None:
    """What follows the dash of `00:00 - 00:15`."""
    parts = _SPAN.split(as_text(cell), maxsplit=1)
    return parts[1] if len(parts) > 1 else None


def offsets_in(table: InputTable, column: int) -> Ints | None:
    """How far each row's time is ahead of UTC, if every row says."""
    offsets = []
    for cell in table.columns[column]:
        text = _SPAN.split(str(_to_the_minute(cell)), maxsplit=1)[0].strip()
        clock = _CLOCK.search(text)
        if not (offset := clock and _OFFSET.fullmatch(text, clock.end())):
            return None
        size = HOUR * int(offset[3] or 0) + int(offset[4] or 0)
        offsets.append(-size if offset[2] == "-" else size)
    return np.array(offsets, np.int64)


def _to_the_minute(cell: Cell) -> Cell:
    """Times that a spreadsheet fills in by adding hours drift to 13:59:59.99."""
    if isinstance(cell, datetime.datetime) and cell.year < datetime.MAXYEAR:
        return cell + datetime.timedelta(seconds=30)
    if isinstance(cell, datetime.time):
        return (datetime.datetime.combine(datetime.date.min, cell) + datetime.timedelta(seconds=30)).time()
    if unix := _UNIX.fullmatch(as_text(cell)):
        return datetime.datetime.fromtimestamp(int(unix[1]), datetime.UTC)
    return cell


def _date_part(cell: Cell) -> Cell:
    if isinstance(cell := _to_the_minute(cell), datetime.date):
        return cell
    if (serial := _serial(cell)) is not None:
        return str(serial // DAY)
    clock = _CLOCK.search(text := as_text(cell))
    return text[: clock.start()].rstrip(" Tt,") or text if clock else text


def _serial(cell: Cell) -> int | None:
    """A spreadsheet's count of days with a fraction, in minutes."""
    text = as_text(cell)
    return round(float(text.replace(",", ".")) * DAY) if _SERIAL.fullmatch(text) else None
