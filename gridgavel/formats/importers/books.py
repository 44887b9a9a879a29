"""Files of orders, recognised by their headings."""

import re
from pathlib import Path

from gridgavel.formats.importers import FORMATS, omie, orders_table
from gridgavel.formats.importers.orders import Orders
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import InputTable, TableFile, is_workbook, read_table
from gridgavel_shared.tables.cells import folded_without_unit
from gridgavel_shared.tables.delimited import separators_of
from gridgavel_shared.text import decode

BOOK_FORMATS = (f"an orders table, with the columns {', '.join(orders_table.COLUMNS)}", "an OMIE curve file")

_HEADINGS = {*orders_table.COLUMNS, *omie.COLUMNS}
_SEARCHED_CHARACTERS = 20_000


def holds_orders(path: Path, data: bytes) -> bool:
    """Two headings are enough, so that a table which lacks the others is told so."""
    if is_workbook(data):
        return True
    text = decode(data, path)
    head = text[:_SEARCHED_CHARACTERS]
    if _has_headings(re.sub(r"[#%].*", "", head)):
        return True
    # What follows # or % is a comment in a system, and may be more headings in a table.
    return _has_headings(head) and not any(re.search(each.mark, text) for each in FORMATS)


def _has_headings(head: str) -> bool:
    between = f"[{re.escape(separators_of(head))}]"
    return any(
        len(_HEADINGS.intersection(map(folded_without_unit, re.split(between, line)))) >= 2
        for line in head.split("\n")
        if not line.lstrip().startswith(("%", "{", "# "))  # a system's comment, or JSON
    )


def read_book_table(source: TableFile, data: bytes | None = None) -> InputTable:
    return read_table(source, _HEADINGS, data)


def read_orders(table: InputTable, matched: bool) -> Orders:
    if omie.is_curve_file(table):
        return omie.read_curves(table, matched)
    if matched:
        raise InputError(f"--matched is for OMIE curve files; {table.source.file} is an orders table")
    return orders_table.read_orders_table(table)
