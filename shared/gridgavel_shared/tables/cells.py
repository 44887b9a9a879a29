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
_UNSEEN = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


class BadCell(ValueError):
    """A cell cannot be read. The table adds the file, the line and the column."""

    def __init__(self, cell: Cell, cause: str) -> None:
        super().__init__(f"{reprlib.repr(as_text(cell))} {cause}")
        self.cell = cell


class AmbiguousCell(BadCell):
    """A cell can be read in two ways. The table adds how to give the option that chooses one."""

    def __init__(self, cell: Cell, either: str, option: str, values: tuple[str, ...]) -> None:
        super().__init__(cell, f"could be {either}")
        self.option, self.values = option, values


def as_text(cell: Cell) -> str:
    """A cell as the user sees it: a workbook's 2005.0 is `2005`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def as_seen(text: str) -> str:
    """One spelling of texts that look the same: a Mac may write `é` as two characters, and a web page's
    spaces may be of no width or not break."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_UNSEEN)
    return " ".join(text.split())


def as_meant(text: str) -> str:
    """One spelling of names that differ only as slips of typing do."""
    return as_seen(unicodedata.normalize("NFKC", text)).casefold().rstrip(".")


def folded(text: str) -> str:
    """Text without its case, accents and punctuation: `Preço Spot` is `preco_spot`."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def folded_without_unit(heading: str) -> str:
    """`Price (R$/MWh)` is `price`."""
    return folded(re.split(r"[(\[]", heading, maxsplit=1)[0])
