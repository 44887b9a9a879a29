"""What a table is made of, whatever kind of file it came from."""

import datetime
import re
import reprlib
import unicodedata

Cell = str | float | datetime.date | datetime.time | datetime.timedelta
"""Text, or what a workbook has already typed."""

Row = tuple[int, list[Cell]]
"""The line of the file on which a row starts, and its cells."""

MAX_CELLS = 20_000_000


class BadCell(ValueError):
    """A cell cannot be read. The table adds the file, the line and the column."""

    def __init__(self, cell: Cell, cause: str) -> None:
        super().__init__(f"{reprlib.repr(as_text(cell))} {cause}")
        self.cell = cell


def as_text(cell: Cell) -> str:
    """A cell as the user sees it: a workbook's 2005.0 is `2005`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def folded(text: str) -> str:
    """Text without its case, accents and punctuation: `Preço Spot` is `preco_spot`."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def folded_without_unit(heading: str) -> str:
    """`Price (R$/MWh)` is `price`."""
    return folded(re.split(r"[(\[]", heading, maxsplit=1)[0])
