"""A table in columns, which reads them as text, numbers or months and knows where each cell stood."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables.cells import (
    AmbiguousCell,
    BadCell,
    Cell,
    as_meant,
    as_seen,
    as_text,
    folded,
    folded_without_unit,
    is_empty,
)
from gridgavel_shared.tables.dates import month_of_year, read_dates
from gridgavel_shared.tables.numbers import has_marks, mark_shown_by, read_numbers
from gridgavel_shared.tables.source import DateOrder, DecimalMark, TableFile

_EPOCH = datetime.date(1970, 1, 1)
_DOTTED_MONTH = re.compile(r"\s*(?:\d\d\.\d{4}|\d{4}\.\d\d)\s*")
_NOT_AMOUNTS = re.compile(r"(?:seat|product|scenario|cenario|serie|id|name|note|remark|comment)s?(?:_id)?")
"""Under these headings `1.1` is a label, and says nothing about the decimal mark."""


@dataclass(frozen=True, eq=False)
class InputTable:
    """A user's table, with rows and columns counted from 0. Only `numbers_with_gaps` takes empty cells."""

    source: TableFile
    place: str
    """How a message names a line, up to its number: `bids.csv, line`."""
    header_line: int
    names: Sequence[str]
    """The headings as written, without padding."""
    columns: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    """Each row's line in the file, or its row in the sheet."""
    comma_separated: bool
    title: Sequence[Cell] = ()
    """The filled cells above the header."""
    whole: "InputTable | None" = None
    """The table that these rows were picked from."""
    usual_decimal: DecimalMark | None = None
    usual_dates: DateOrder | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *synonyms: str) -> int | None:
        """The column with the first of these names that is there, whatever its case, accents and unit."""
        return self.find_spelled(synonyms, *self._headings)

    def find_spelled(self, synonyms: Sequence[str], *spellings: Sequence[str]) -> int | None:
        """The same among other spellings of the headings, each of which has one for every column."""
        for name in synonyms:
            for headings in spellings:
                found = [column for column, heading in enumerate(headings) if heading == folded(name)]
                if len(found) > 1:
                    both = " and ".join(repr(self.names[column]) for column in found[:2])
                    raise self.error(f"the columns {both} could both be {name!r}; rename one")
                if found:
                    return found[0]
        return None

    def require(self, name: str, *synonyms: str) -> int:
        column = self.find(name, *synonyms)
        if column is None:
            raise self.error(unknown("column", name, self.names).replace("unknown", "there is no", 1))
        return column

    def only(self, rows: Sequence[int]) -> "InputTable":
        columns = [[cells[row] for row in rows] for cells in self.columns]
        return replace(
            self, columns=columns, lines=[self.lines[row] for row in rows], whole=self.whole or self
        )

    def usually(self, *, decimal: DecimalMark, dates: DateOrder) -> "InputTable":
        """With its publisher's habits, which settle what neither an option nor the file does."""
        return replace(self, usual_decimal=decimal, usual_dates=dates)

    def converted(self, column: int, convert: Callable[[Cell], Cell]) -> "InputTable":
        known = {cell: convert(cell) for cell in self._distinct(column)}
        columns = list(self.columns)
        columns[column] = [known[cell] for cell in columns[column]]
        return replace(self, columns=columns, whole=self.whole or self)

    def texts(self, column: int) -> list[str]:
        labels, codes = self.labels(column)
        return [labels[code] for code in codes.tolist()]

    def labels(self, column: int) -> tuple[tuple[str, ...], Ints]:
        """A column's distinct texts, in order of first appearance, and each row's place among them."""
        distinct: dict[Cell, int] = defaultdict(count().__next__)
        of_row = np.fromiter(map(distinct.__getitem__, self.columns[column]), np.int64, len(self))
        labels: list[str] = []
        places: dict[str, int] = {}
        codes = []
        for cell in distinct:
            if not (seen := as_seen(text := as_text(cell))):
                raise self._empty(self.columns[column].index(cell), column)
            if seen not in places:
                places[seen] = len(labels)
                labels.append(text)
            codes.append(places[seen])
        return tuple(labels), np.array(codes, np.int64)[of_row]

    def ids(self, column: int) -> tuple[tuple[str, ...], Ints]:
        """As `labels`, for names that group the rows: `Peak` beside `peak` would silently split a group."""
        labels, codes = self.labels(column)
        spellings: dict[str, int] = {}
        for code, label in enumerate(labels):
            if (first := spellings.setdefault(as_meant(label), code)) != code:
                cause = f"{label!r} looks like another spelling of {labels[first]!r}; spell it one way"
                raise self.error(f"{cause}, or rename one", int(np.argmax(codes == code)), column)
        return labels, codes

    def rows_by(self, column: int) -> dict[str, list[int]]:
        """The rows of each of a column's `ids`."""
        labels, codes = self.ids(column)
        rows: dict[str, list[int]] = {label: [] for label in labels}
        for row, code in enumerate(codes.tolist()):
            rows[labels[code]].append(row)
        return rows

    def numbers(self, column: int) -> Floats:
        """Finite numbers. The option settles the decimal mark, or else the column, or else the table."""
        cells = self.columns[column]
        mark = self.source.decimal
        if mark is None and has_marks(cells):
            mark = mark_shown_by(cells) or (self.whole or self)._decimal_mark or self.usual_decimal
        with self._reading(column):
            return read_numbers(cells, mark)

    def numbers_with_gaps(self, column: int, is_gap: Callable[[Cell], bool] = is_empty) -> Floats:
        """A column's numbers, with NaN at each gap."""
        if not (gaps := set(filter(is_gap, self._distinct(column)))):
            return self.numbers(column)
        filled = self.converted(column, lambda cell: "0" if cell in gaps else cell)
        return np.where([cell in gaps for cell in self.columns[column]], np.nan, filled.numbers(column))

    def whole_numbers(self, column: int, least: int = 0) -> Ints:
        values = self.numbers(column)
        if (wrong := np.flatnonzero((values != np.round(values)) | (values < least))).size:
            row = int(wrong[0])
            raise self.error(f"should be a whole number from {least} up, not {values[row]:.15g}", row, column)
        return values.astype(np.int64)

    def months(self, column: int, year: int | None = None) -> Ints:
        """Months as `month_index` counts them. Those written with no year take it from column `year`."""
        cells = self._distinct(column)
        if year is not None and cells and month_of_year(cells[0]):
            with self._reading(column):
                numbers = {cell: _month_number(cell) for cell in cells}
            return self._years(year) * 12 + self._spread(column, numbers) - 1
        with self._reading(column):
            dates = read_dates(cells, self.source.dates, self.usual_dates, monthly=True)
        return self._spread(column, {cell: date.year * 12 + date.month - 1 for cell, date in dates.items()})

    def dates(self, column: int) -> NDArray[np.datetime64]:
        """Days as written: a time of day or a time zone is dropped, never converted."""
        with self._reading(column):
            dates = read_dates(self.columns[column], self.source.dates, self.usual_dates, monthly=False)
        days = self._spread(column, {cell: (date - _EPOCH).days for cell, date in dates.items()})
        return days.astype("datetime64[D]")

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error that names the file, the line (the header's if no row is given) and the column."""
        place = f"{self.place} {self.header_line if row is None else self.lines[row]}"
        if column is not None:
            place += f", column {self.names[column] or column + 1!r}"
        return InputError(f"{place}: {cause}")

    @cached_property
    def _headings(self) -> tuple[list[str], list[str]]:
        return list(map(folded, self.names)), list(map(folded_without_unit, self.names))

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        """What all the columns agree on. Between commas, points are decimal unless a number casts doubt."""
        numeric = [
            cells
            for heading, cells in zip(self._headings[1], self.columns, strict=True)
            if not (_NOT_AMOUNTS.fullmatch(heading) or _are_dotted_months(cells))
        ]
        marks = {mark for cells in numeric if (mark := mark_shown_by(dict.fromkeys(cells)))}
        if marks or not self.comma_separated:
            return marks.pop() if len(marks) == 1 else None
        texts = (str(cell) for cells in numeric for cell in cells if "," in str(cell))
        return None if any(re.search(r"\d,\d{3}", text) for text in texts) else "point"

    def _years(self, column: int) -> Ints:
        years = self.whole_numbers(column)
        if (wrong := np.flatnonzero((years < 1000) | (years > 9999))).size:
            raise self.error(f"should be a year such as 2024, not {years[wrong[0]]}", int(wrong[0]), column)
        return years

    def _distinct(self, column: int) -> list[Cell]:
        return list(dict.fromkeys(self.columns[column]))

    def _spread(self, column: int, values: dict[Cell, int]) -> Ints:
        return np.fromiter(map(values.__getitem__, self.columns[column]), np.int64, len(self))

    def _empty(self, row: int, column: int) -> InputError:
        return self.error("the cell is empty; fill it in", row, column)

    @contextmanager
    def _reading(self, column: int) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            row = self.columns[column].index(bad.cell)
            if is_empty(bad.cell):
                raise self._empty(row, column) from None
            advice = self.source.advice(bad.option, *bad.values) if isinstance(bad, AmbiguousCell) else ""
            raise self.error(f"{bad}; {advice}" if advice else str(bad), row, column) from None


def _are_dotted_months(cells: Sequence[Cell]) -> bool:
    """`01.2024` says nothing about the decimal mark."""
    filled = (cell for cell in cells if isinstance(cell, str) and "." in cell)
    return "." in str(cells[-1]) and all(_DOTTED_MONTH.fullmatch(cell) for cell in filled)


def _month_number(cell: Cell) -> int:
    if number := month_of_year(cell):
        return number
    raise BadCell(cell, "is not a month of the year; write 1 to 12, or its name")
