"""Months and dates as people write them: `2024-01`, `01/2024`, `jan/24`, `31 Jan 2024`, `31.01.2024`."""

import datetime
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from gridgavel_shared.tables.cells import AmbiguousCell, BadCell, Cell, as_text, folded
from gridgavel_shared.tables.source import DateOrder

_MONTH_NAMES = (  # English, Portuguese, Spanish, German, French
    "january janeiro enero januar janner janvier",
    "february fevereiro febrero februar fevrier",
    "march marco marzo marz mars mrz",
    "april abril avril",
    "may maio mayo mai",
    "june junho junio juni juin",
    "july julho julio juli juillet",
    "august agosto aout",
    "september setembro septiembre septembre",
    "october outubro octubre oktober octobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre dezember decembre",
)
_MONTHS = {
    short: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for short in (name, name[:3], name[:4])
    if short != "jui"  # French June or July
}

_TIME = re.compile(
    r"(?:T|,?\s)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s?(?:[AP]\.?\s?M\.?|Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?_")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)(?=_)")
_SHORT_DATE = re.compile(r"(\d\d)[-/.](\d\d)[-/.](\d\d)(?!\d)")
_YEAR, _NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<name>[a-z]+)"
_SPELLINGS = tuple(  # of folded text, in which any punctuation is `_`
    re.compile(spelling, re.ASCII)
    for spelling in (
        r"(?P<year>\d{4})(?:_|_?m)(?P<month>\d\d?)(?:_(?P<day>\d\d?))?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)?",
        r"(?P<month>\d\d?)_(?P<year>\d{4})",
        rf"(?P<first>\d\d?)_(?P<second>\d\d?)_{_YEAR}",
        rf"(?:(?P<day>\d\d?)_?(?:de_)?)?{_NAME}_?(?:de_)?{_YEAR}",
        rf"{_NAME}_(?P<day>\d\d?)_{_YEAR}",
        rf"(?P<year>\d{{4}})_?{_NAME}(?:_(?P<day>\d\d?))?",
    )
)
_ORDERS = ("day_first", "month_first")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class _Readings:
    """A cell's date under each order; None where there is no such day."""

    day_first: datetime.date | None
    month_first: datetime.date | None


def month_of_year(cell: Cell) -> int | None:
    """The number of a month that is written with no year: `3`, `03`, `March`."""
    text = as_text(cell)
    if match := re.fullmatch(r"0?([1-9]|1[0-2])(?:[.,]0+)?", text):
        return int(match[1])
    return _MONTHS.get(folded(text))


def is_date(cell: Cell) -> bool:
    try:
        return bool(_readings(cell))
    except BadCell:
        return False


def read_dates(
    cells: Iterable[Cell], order: DateOrder | None, usual: DateOrder | None, monthly: bool
) -> dict[Cell, datetime.date]:
    """Each distinct cell's date, in the `order` given, or shown, or `usual`. A month is its first day."""
    readings = {cell: _readings(cell) for cell in dict.fromkeys(cells)}
    if not (order or usual):
        _refuse_year_first(readings, monthly)
    order = order or _order_shown_by(readings.values(), monthly) or usual
    dates = {}
    for cell, both in readings.items():
        if order is None and both.day_first != both.month_first:
            either = f"{both.day_first} or {both.month_first}"
            raise AmbiguousCell(cell, either, "dates", _ORDERS)
        date = both.month_first if order == "month_first" else both.day_first
        if date is None:
            raise BadCell(cell, f"does not fit this column, whose dates are {order}; use one order")
        dates[cell] = date
    return dates


def _refuse_year_first(readings: Mapping[Cell, _Readings], monthly: bool) -> None:
    """`24-01-13, 24-01-14` are more likely two days in a row than the same day of two years."""
    other = []
    for cell in readings:
        short = _SHORT_DATE.match(as_text(cell))
        if not (short and (date := _date(_year(short[1]), int(short[2]), int(short[3])))):
            return
        other.append(date)
    for order in _ORDERS:
        dates = [getattr(both, order) for both in readings.values()]
        if all(dates) and _scatter(dates, monthly) <= _scatter(other, monthly):
            return
    either = f"{other[0]}, with the year first; write such a year in four digits, or else name the order"
    raise AmbiguousCell(next(iter(readings)), either, "dates", _ORDERS)


def _scatter(dates: Sequence[datetime.date], monthly: bool) -> tuple[bool, int]:
    """Months are most often written as their first days."""
    has_other_days = monthly and len(dates) > 1 and any(date.day != 1 for date in dates)
    return has_other_days, (max(dates) - min(dates)).days if dates else 0


def _order_shown_by(readings: Collection[_Readings], monthly: bool) -> DateOrder | None:
    for both in readings:
        if not (both.day_first and both.month_first):
            return "day_first" if both.day_first else "month_first"
    if monthly and len(readings) > 1:  # 01/01, 01/02, 01/03 in a column of months are their first days
        if all(both.day_first and both.day_first.day == 1 for both in readings):
            return "day_first"
        if all(both.month_first and both.month_first.day == 1 for both in readings):
            return "month_first"
    return None


def _readings(cell: Cell) -> _Readings:
    if isinstance(cell, datetime.date):
        date = datetime.date(cell.year, cell.month, cell.day)
        return _Readings(date, date)
    text = _TIME.sub("", as_text(cell)[:100]).strip()
    if re.fullmatch(r"[2-7][0-9]{4}(?:[.,]0+)?", text):  # a spreadsheet's count of days: 1954 to 2119
        date = _SERIAL_ZERO + datetime.timedelta(int(text[:5]))
        return _Readings(date, date)
    if re.fullmatch(r"\d{4}[.,]\d|\d[.,]\d{4}", text):  # a number: 2024.1 may be 2024.10 with its zero lost
        raise BadCell(cell, "is a number, not a month; write it as 2024-01")
    words = _ORDINAL.sub("", _WEEKDAY.sub("", folded(text)))
    match = next((match for spelling in _SPELLINGS if (match := spelling.fullmatch(words))), None)
    both = _from_parts(match.groupdict()) if match else _Readings(None, None)
    if not (both.day_first or both.month_first):
        raise BadCell(cell, "is not a month or a date; write it as 2024-01 or 2024-01-31")
    return both


def _from_parts(parts: dict[str, str]) -> _Readings:
    year = _year(parts["year"])
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return _Readings(_date(year, second, first), _date(year, first, second))
    month = _MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    date = _date(year, month, int(parts.get("day") or 1))
    return _Readings(date, date)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 70 else 1900)


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if year >= 1000 else None
    except ValueError:
        return None
