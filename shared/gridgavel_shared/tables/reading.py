"""From a file to the columns of a table."""

from collections.abc import Iterable, Iterator

from gridgavel_shared.errors import InputError
from gridgavel_shared.tables.cells import MAX_CELLS, Cell, Row, as_text, folded_without_unit, is_empty
from gridgavel_shared.tables.delimited import split_text
from gridgavel_shared.tables.header import extent
from gridgavel_shared.tables.source import TableFile
from gridgavel_shared.tables.table import Table
from gridgavel_shared.tables.workbook import is_workbook, open_sheet
from gridgavel_shared.text import decode, read_bytes


def read_table(source: TableFile, expected: Iterable[str], data: bytes | None = None) -> Table:
    """Read a table whose header has some of the `expected` names, in which `payoff *` is any that starts so.

    Pass `data` if the file is already read.
    """
    data = read_bytes(source.file) if data is None else data
    names = {folded_without_unit(name) + "_*" * name.endswith(" *") for name in expected}
    if is_workbook(data):
        sheet, header, rows = open_sheet(data, source, names)
        separator, place = None, f"{source.file}, sheet {sheet!r}, row"
    elif source.sheet is not None:
        raise InputError(f"{source.option('sheet')} is for workbooks; {source.file} is text")
    else:
        separator, header, rows = split_text(decode(data, source.file), source.file, names)
        place = f"{source.file}, line"
    # Between commas, a value under no heading is most likely the far half of a number such as 12,5.
    width = extent(header.cells) if separator == "," else len(header.cells)
    lines, cells = _body(rows, header.line, width, place)
    if not lines:
        raise InputError(f"{place} {header.line}: there are no rows below this header")
    columns = [(as_text(header.cells[column]), cells[column::width]) for column in range(width)]
    used = [(name, column) for name, column in columns if name or extent(column)]
    return Table(
        source=source,
        place=place,
        header_line=header.line,
        names=[name for name, _ in used],
        columns=[column for _, column in used],
        lines=lines,
        comma_separated=separator == ",",
    )


def _body(rows: Iterator[Row], header_line: int, width: int, place: str) -> tuple[list[int], list[Cell]]:
    """The line of each filled row, and all their cells in one list, which is lighter than a list a row."""
    lines: list[int] = []
    body: list[Cell] = []
    for line, cells in rows:
        if line <= header_line or not cells or (is_empty(cells[0]) and not extent(cells)):
            continue
        if len(cells) != width:
            if extent(cells) > width:
                cause = f"has {extent(cells)} cells where the header, on line {header_line}, has {width}"
                raise InputError(f"{place} {line}: {cause}; a cell with the separator in it needs quotes")
            cells = [*cells[:width], *[""] * (width - len(cells))]
        lines.append(line)
        body += cells
        if len(body) > MAX_CELLS:
            raise InputError(f"{place} {line}: the table is over the limit of {MAX_CELLS:,} cells")
    return lines, body
