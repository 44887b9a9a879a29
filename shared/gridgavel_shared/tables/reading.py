"""From a file to the columns of a table."""

from array import array
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from itertools import chain
from typing import cast

from gridgavel_shared.errors import InputError
from gridgavel_shared.tables.cells import MAX_CELLS, Cell, Row, as_text, folded_without_unit, is_empty
from gridgavel_shared.tables.delimited import split_text
from gridgavel_shared.tables.header import extent
from gridgavel_shared.tables.packed import Packed
from gridgavel_shared.tables.source import TableFile
from gridgavel_shared.tables.table import InputTable
from gridgavel_shared.tables.workbook import is_workbook, open_sheet
from gridgavel_shared.text import decode

_CELLS_AT_ONCE = 5_000


def read_table(source: TableFile, expected: Iterable[str], data: bytes | None = None) -> InputTable:
    """Read a table whose header has some of the `expected` names, in which `payoff *` is any that starts so.

    Pass `data` if the file is already read.
    """
    data = source.read() if data is None else data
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
    lines = array("q")
    batches = _batches(rows, header.line, width, place, lines)
    columns = _packed_columns(batches, width) if separator else _columns(batches, width)
    if not lines:
        raise InputError(f"{place} {header.line}: there are no rows below this header")
    headed = zip(map(as_text, header.cells), columns, strict=False)
    used = [(name, column) for name, column in headed if name or not all(map(is_empty, column))]
    return InputTable(
        source=source,
        place=place,
        header_line=header.line,
        names=[name for name, _ in used],
        columns=[column for _, column in used],
        lines=lines,
        comma_separated=separator == ",",
        title=header.title,
    )


def _batches(
    rows: Iterator[Row], header_line: int, width: int, place: str, lines: MutableSequence[int]
) -> Iterator[list[Cell]]:
    """The cells of the filled rows, some thousands at a time. Each row's line is added to `lines`."""
    batch: list[Cell] = []
    for line, cells in rows:
        if line <= header_line or not cells or (is_empty(cells[0]) and not extent(cells)):
            continue
        if len(cells) != width:
            if extent(cells) > width:
                cause = f"has {extent(cells)} cells where the header, on line {header_line}, has {width}"
                raise InputError(f"{place} {line}: {cause}; a cell with the separator in it needs quotes")
            cells = [*cells[:width], *[""] * (width - len(cells))]
        if len(batch) > _CELLS_AT_ONCE:
            yield batch
            batch = []
            if (len(lines) + 1) * width > MAX_CELLS:
                raise InputError(f"{place} {line}: the table is over the limit of {MAX_CELLS:,} cells")
        lines.append(line)
        batch += cells
    yield batch


def _columns(batches: Iterable[list[Cell]], width: int) -> Sequence[Sequence[Cell]]:
    cells = list(chain.from_iterable(batches))
    return [cells[column::width] for column in range(width)]


def _packed_columns(batches: Iterable[list[Cell]], width: int) -> Sequence[Sequence[Cell]]:
    """Text that has been decoded holds no NUL, so that can stand between its cells."""
    parts: list[list[str]] = [[] for _ in range(width)]
    for batch in cast(Iterable[list[str]], batches):
        for column, own in enumerate(parts):
            own.append("\0".join(batch[column::width]))
    return [Packed(own, "\0") for own in parts]
