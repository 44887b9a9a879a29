"""The columns that histories share: prices with gaps, days, times of day, and zones."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gridgavel.histories.history import Days, Floats
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables import Table
from gridgavel_shared.tables.cells import Cell, as_text, folded

_MISSING = {"", "-", "--", "\u2013", "\u2014", "n/e", "n/a", "n.a.", "na", "nan", "null"}
_MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#ref!", "#num!"}  # as in a workbook
_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?\s?([AP]M)?", re.I)
_SERIAL = re.compile(r"[2-7]\d{4}[.,]\d+")
_LONGEST_GAP = 366
"""In days. A longer one is most likely a mistyped year."""
_SAME_ZONE = ({"de", "germany", "deutschland", "de_lu"}, {"at", "austria", "osterreich"})


def prices_in(table: Table, column: int) -> Floats:
    """NaN where the publisher has no price."""
    rows = [row for row, cell in enumerate(table.columns[column]) if as_text(cell).lower() not in _MISSING]
    prices = np.full(len(table), np.nan)
    if rows:
        prices[rows] = table.only(rows).numbers(column)
    return prices


def days_in(table: Table, column: int) -> Days:
    """Of a date, a time, or a span such as `01.01.2019 00:00 - 01.01.2019 01:00`, the day of the start."""
    columns = list(table.columns)
    columns[column] = [_date_part(cell) for cell in columns[column]]
    days = replace(table, columns=columns).dates(column)
    order = np.argsort(days, kind="stable")
    if (gaps := np.flatnonzero(np.diff(days[order]).astype(int) > _LONGEST_GAP)).size:
        before, after = order[gaps[0] : gaps[0] + 2].tolist()
        cause = f"nothing lies between {days[before]} and {days[after]}; mend the date, or keep one period"
        raise table.error(cause, before if 2 * gaps[0] < len(days) - 2 else after, column)
    return days


def minutes_in(table: Table, column: int) -> NDArray[np.int64]:
    """From midnight to the first time in each cell. A bare date is midnight, as spreadsheets write it."""
    cells = table.columns[column]
    known = {cell: _minutes(cell) for cell in dict.fromkeys(cells)}
    for cell, minutes in known.items():
        if not 0 <= minutes < 24 * 60:
            cause = f"{as_text(cell)!r} is not the start of a period; write 00:00 to 23:59"
            raise table.error(cause, cells.index(cell), column)
    return np.array([known[cell] for cell in cells], np.int64)


def has_clock(cell: Cell) -> bool:
    return isinstance(cell, datetime.time | datetime.timedelta) or bool(_CLOCK.search(str(cell)))


def choose_zone(table: Table, zones: Sequence[str], wanted: str) -> int:
    """The zone with that name, or else the only one whose name starts so."""
    name, names = folded(wanted), [folded(zone) for zone in zones]
    spellings = next((same for same in _SAME_ZONE if name in same), {name})
    exact = [at for at, each in enumerate(names) if each in spellings]
    found = exact or [at for at, each in enumerate(names) if each.startswith(tuple(spellings - {"de", "at"}))]
    if len(found) > 1:
        raise table.error(f"the zone {wanted!r} could be {' or '.join(repr(zones[at]) for at in found)}")
    if not found:
        raise table.error(unknown("zone", wanted, zones))
    return found[0]


def rows_of_zone(
    table: Table, column: int | None, wanted: str | None, usual: str | None = None
) -> tuple[Table, str | None]:
    """One zone's rows, and its name, where a column names the zones."""
    if column is None:
        if wanted:
            raise table.error("no column names a zone, so leave out --zone")
        return table, None
    zones, codes = table.labels(column)
    wanted = wanted or (zones[0] if len(zones) == 1 else usual)
    if wanted is None:
        raise table.error(f"there are several zones; choose one of {', '.join(zones[:25])} with --zone")
    chosen = choose_zone(table, zones, wanted)
    return table.only(np.flatnonzero(codes == chosen).tolist()), zones[chosen]


def _date_part(cell: Cell) -> Cell:
    if isinstance(cell, datetime.date):
        return cell
    if (serial := _serial(cell)) is not None:
        return str(serial // (24 * 60))
    clock = _CLOCK.search(text := as_text(cell))
    return text[: clock.start()].rstrip(" T,") or text if clock else text


def _serial(cell: Cell) -> int | None:
    """A spreadsheet's count of days with a fraction, in minutes."""
    text = as_text(cell)
    return round(float(text.replace(",", ".")) * 24 * 60) if _SERIAL.fullmatch(text) else None


def _minutes(cell: Cell) -> int:
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() / 60)
    if (serial := _serial(cell)) is not None:
        return serial % (24 * 60)
    if not (clock := _CLOCK.search(str(cell))):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3].upper() == "PM") if clock[3] else int(clock[1])
    return 60 * hour + int(clock[2]) if int(clock[2]) < 60 else -1
