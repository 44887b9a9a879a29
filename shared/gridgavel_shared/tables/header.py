"""Finding the header beneath titles and export notes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import islice

from gridgavel_shared.tables.cells import Cell, Row, folded_without_unit, is_empty

SEARCHED_ROWS = 40


@dataclass(frozen=True)
class Header:
    """A row that may be a table's header."""

    line: int
    cells: list[Cell]
    matches: int
    """How many of the expected names it has."""
    rows_alike: int
    """How many of the searched rows have as many cells."""
    title: list[Cell]
    """The filled cells above it."""


def first_rows(rows: Iterable[Row]) -> Iterator[Row]:
    return islice((row for row in rows if extent(row[1])), SEARCHED_ROWS)


def find_header(rows: Sequence[Row], expected: Set[str]) -> Header | None:
    """The widest of the rows with the most expected names; with none, the first as wide as the table."""
    if not rows:
        return None
    matches = [_matches(cells, expected) for _, cells in rows]
    extents = [extent(cells) for _, cells in rows]
    if any(matches):
        best = max(range(len(rows)), key=lambda row: (matches[row], extents[row]))
    else:
        _, usual = max((count, width) for width, count in Counter(extents).items())
        best = next(row for row, width in enumerate(extents) if width >= usual)
    line, cells = rows[best]
    title = [cell for _, above in rows[:best] for cell in above if not is_empty(cell)]
    return Header(line, cells, matches[best], sum(len(other) == len(cells) for _, other in rows), title)


def extent(cells: Sequence[Cell]) -> int:
    """The cells up to the last one that is filled."""
    return next((end for end in range(len(cells), 0, -1) if not is_empty(cells[end - 1])), 0)


def _matches(cells: Sequence[Cell], expected: Set[str]) -> int:
    words = {cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
    names = set(map(folded_without_unit, words))
    return sum(name in expected or f"{name.partition('_')[0]}_*" in expected for name in names)
