"""Numbers as people write them: `1234.5`, `1,234.5`, `1.234,5`, `1 234,5`, `R$ 12,50`, `25%`."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import cast

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.settings import MAX_MAGNITUDE
from gridgavel_shared.tables.cells import AmbiguousCell, BadCell, Cell
from gridgavel_shared.tables.source import DecimalMark

_AT_ONCE = 5_000
_CURRENCY = r"(?:R\$|US\$|EUR|USD|GBP|BRL|[$€£])"


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<sign>[-+\u2013\u2212]?)(?:{_CURRENCY}\s?(?P<late_sign>-)?)?(?=[{decimal}]?\d)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?P<gap>[{thousands}'\u2019 \u00a0\u2009\u202f])"
        rf"\d{{3}}(?:(?P=gap)\d{{3}})*|\d*)"
        rf"(?:[{decimal}](?P<part>\d*))?(?:[eE](?P<power>[-+]?\d{{1,3}}))?"
        rf"(?:\s?(?:(?P<percent>%)|{_CURRENCY}))?"
    )


_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_PLAIN = {"point": b"0123456789+-eE \n.", "comma": b"0123456789+-eE \n,"}


def has_marks(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, str) and ("." in cell or "," in cell) for cell in cells)


def mark_shown_by(cells: Iterable[Cell]) -> DecimalMark | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _signed(cell.strip())
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
    return None


def read_numbers(cells: Sequence[Cell], mark: DecimalMark | None) -> Floats:
    """Read a column. With no `mark`, a number that depends on it is refused."""
    parts, rest = [np.zeros(0)], iter(cells)
    known: dict[Cell, float] = {}
    while some := list(islice(rest, _AT_ONCE)):
        values = _plain_numbers(some, mark)
        if values is None or not (np.abs(values) <= MAX_MAGNITUDE).all():
            known |= {cell: _number(cell, mark) for cell in dict.fromkeys(some) if cell not in known}
            values = np.fromiter(map(known.__getitem__, some), np.float64, len(some))
        parts.append(values)
    return np.concatenate(parts)


def _plain_numbers(cells: Sequence[Cell], mark: DecimalMark | None) -> Floats | None:
    """The fast path: typed numbers, or nothing but digits, signs and the decimal mark."""
    try:
        if not isinstance(cells[0], str):
            return np.array(cells, np.float64) if set(map(type, cells)) <= {float, int} else None
        texts = cast(Sequence[str], cells)
        joined = "\n".join(texts)
        if joined.encode().translate(None, _PLAIN[mark] if mark else _PLAIN["point"][:-1]):
            return None
        if mark == "comma":
            texts = [text.replace(",", ".") for text in texts]
        return np.fromiter(map(float, texts), np.float64, len(texts))
    except (TypeError, ValueError):
        return None


def _number(cell: Cell, mark: DecimalMark | None) -> float:
    if isinstance(cell, float | int):
        value = float(cell)
    else:
        text = _signed(str(cell).strip())
        found = {each: match for each, spelling in _SPELLINGS.items() if (match := spelling.fullmatch(text))}
        if not found:
            raise BadCell(cell, "is not a number; write digits alone, such as 12.5")
        if mark and mark not in found:
            raise BadCell(cell, f"does not fit the decimal {mark} of this column; use one decimal mark")
        readings = {_value(found[each]) for each in ([mark] if mark else found)}
        if len(readings) > 1:
            either = " or ".join(f"{reading:g}" for reading in sorted(readings))
            raise AmbiguousCell(cell, either, "decimal", tuple(_SPELLINGS))
        value = readings.pop()
    if not abs(value) <= MAX_MAGNITUDE:
        raise BadCell(cell, f"is out of range; a number may be at most {MAX_MAGNITUDE:.0e} in size")
    return value


def _signed(text: str) -> str:
    """A number with its sign in front: accountants write -30 as (30) or 30-."""
    if text.endswith("-"):
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _value(match: re.Match[str]) -> float:
    whole = match["whole"].replace(match["gap"], "") if match["gap"] else match["whole"]
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    size = float(f"{whole or 0}.{match['part'] or 0}e{power}")
    return -size if match["late_sign"] or match["sign"] not in ("", "+") else size
