"""A table whose columns say what they hold, so that its codebook cannot fall behind it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self, get_args, get_type_hints

from gridgavel_shared.errors import GridgavelError

if TYPE_CHECKING:
    import pandas

Cell = str | float | bool | None
"""None is a missing value."""
Row = tuple[Cell, ...]
CellType = Literal["text", "integer", "number", "flag"]

_CELL_TYPES: dict[type, CellType] = {str: "text", int: "integer", float: "number", bool: "flag"}
_DTYPES = {"text": "string", "integer": "Int64", "number": "float64", "flag": "boolean"}
"""Each can hold a missing value."""


@dataclass(frozen=True)
class Means:
    """Describes a field of a row: `price: Annotated[float | None, Means("As cleared.", "per MWh")]`."""

    meaning: str
    unit: str | None = None


@dataclass(frozen=True)
class Column:
    name: str
    type: CellType
    meaning: str
    unit: str | None = None


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of plain values, under columns that say what they mean."""

    name: str
    """Of its file and its sheet."""
    row_is: str
    """What one row stands for."""
    columns: tuple[Column, ...]
    rows: Sequence[Row]

    def in_memory(self) -> Self:
        """The same table, with its rows in a list."""
        return replace(self, rows=list(self.rows))

    def records(self) -> list[dict[str, Cell]]:
        """The rows by column name, for any library of data frames."""
        names = [column.name for column in self.columns]
        return [dict(zip(names, row, strict=True)) for row in self.rows]

    def frame(self) -> "pandas.DataFrame":
        """Text stays text, and a missing value is NA or NaN, never 0."""
        try:
            import pandas
        except ImportError:
            raise GridgavelError("data frames need pandas: run `pip install pandas`") from None
        # Column by column, since pandas would take whole numbers beside a missing one for floats.
        series = (
            pandas.Series([row[at] for row in self.rows], dtype=_DTYPES[column.type], name=column.name)
            for at, column in enumerate(self.columns)
        )
        return pandas.concat(series, axis="columns")

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self.rows):,} rows of {len(self.columns):,} columns>"


def columns_of(*row_types: type) -> tuple[Column, ...]:
    """The columns of named tuples laid side by side. Each field is annotated with what it `Means`."""
    columns = []
    for row_type in row_types:
        for name, hint in get_type_hints(row_type, include_extras=True).items():
            holds, means = get_args(hint)
            cell_type = _CELL_TYPES[(get_args(holds) or (holds,))[0]]
            columns.append(Column(name, cell_type, means.meaning, means.unit))
    return tuple(columns)


class _Described(NamedTuple):
    table: Annotated[str, Means("The file or sheet.")]
    column: Annotated[str | None, Means("Empty in the row that describes the table itself.")]
    type: Annotated[str | None, Means("text, integer, number, or flag: 1 for yes and 0 for no.")]
    unit: Annotated[str | None, Means("Of a number.")]
    meaning: Annotated[str, Means("What the column holds.")]


def codebook(tables: Iterable[Table]) -> Table:
    rows = []
    for table in tables:
        rows.append(_Described(table.name, None, None, None, f"One row is {table.row_is}."))
        rows += (_Described(table.name, c.name, c.type, c.unit, c.meaning) for c in table.columns)
    return Table("codebook", "a column of another table", columns_of(_Described), rows)
