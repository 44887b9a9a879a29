"""Rows of text, separated by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Iterator, Sequence, Set
from pathlib import Path
from typing import cast

from gridgavel_shared.errors import InputError
from gridgavel_shared.tables.cells import Cell, Row
from gridgavel_shared.tables.header import Header, find_header, first_rows
from gridgavel_shared.tables.packed import Packed

_SEPARATORS = "\t;,|"  # of two that fit equally well the earlier wins: commas may be decimal marks
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_ONE_HEADING = re.compile(
    r"[^,(\[]*[(\[][^()\[\]]*[)\]]\s*|[^,]*price,(?:eur|usd|gbp|brl|r?\$|€|£)(?:/mwh)?\s*", re.IGNORECASE
)


def split_text(text: str, path: Path, expected: Set[str]) -> tuple[str, Header, Iterator[Row]]:
    """The separator, the header and all the rows."""
    if "```" in text:  # pasted from a page, with its code fence
        text = re.sub(r"(?m)^```.*", "", text)
    separators = _SEPARATORS
    if declared := _DECLARED.match(text):
        separators, text = declared[1], text[declared.end() :]
    lines = Packed.lines_of(text)
    headers = {
        separator: header
        for separator in separators
        if (header := find_header(_readable_head(lines, separator, path), expected))
    }
    if not headers:
        next(first_rows(_rows(lines, separators[0], path)), None)  # raises, if the first row is at fault
        raise InputError(f"{path} is empty; it should hold a header and rows below it")
    best = max(headers, key=lambda separator: _fit(headers[separator]))
    return best, headers[best], _rows(lines, best, path)


def separators_of(text: str) -> str:
    """The usual ones, and any that the first line declares."""
    declared = _DECLARED.match(text)
    return _SEPARATORS + (declared[1] if declared else "")


def _fit(header: Header) -> tuple[bool, int, bool, int]:
    """The comma of `Price (EUR, net)` or `Price, EUR` separates nothing, though `1,5` splits too."""
    is_one_heading = len(header.cells) > 1 and _ONE_HEADING.fullmatch(",".join(map(str, header.cells)))
    return not is_one_heading, header.matches, len(header.cells) > 1, header.rows_alike


def _readable_head(lines: Sequence[str], separator: str, path: Path) -> list[Row]:
    """A wrong separator may trip over quotes or long lines, and that only counts against it."""
    head: list[Row] = []
    try:
        head.extend(first_rows(_rows(lines, separator, path)))
    except InputError:
        return head
    return head


def _rows(lines: Sequence[str], separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    start = 1
    try:
        for cells in cast(Iterator[list[Cell]], reader):
            end = reader.line_num
            if end > start:
                cells = _with_line_breaks(lines[start - 1 : end], separator, f"{path}, line {start}")
            yield start, cells
            start = end + 1
    except csv.Error:
        cause = f"a cell is over {csv.field_size_limit():,} characters long; is a quote left open?"
        raise InputError(f"{path}, line {start}: {cause}") from None


def _with_line_breaks(lines: Sequence[str], separator: str, place: str) -> list[Cell]:
    """Read a row that spans lines strictly, or a stray quote would swallow the rows below it."""
    try:
        return [*next(csv.reader(["\n".join(lines)], delimiter=separator, strict=True))]
    except csv.Error:
        raise InputError(f"{place}: a quote is opened and not closed") from None
