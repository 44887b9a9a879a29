"""Rows of a workbook's sheet."""

import io
import zipfile
from collections.abc import Iterator, Set
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables.cells import MAX_CELLS, Row
from gridgavel_shared.tables.header import Header, find_header, first_rows
from gridgavel_shared.tables.source import TableFile

MAX_UNPACKED_BYTES = 10**9


def open_sheet(data: bytes, source: TableFile, expected: Set[str]) -> tuple[str, Header, Iterator[Row]]:
    """The name, the header and all the rows of the sheet that is named, or of the only one that fits."""
    with _reading(source):
        _refuse_oversize(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in _candidates(book, source)]
    filled = [
        (sheet, header)
        for sheet in sheets
        if (header := find_header(list(first_rows(_rows(sheet, source))), expected))
    ]
    if not filled:
        raise InputError(f"{source.file} has an empty sheet; it should hold a header and rows below it")
    fitting = [(sheet, header) for sheet, header in filled if header.matches] or filled
    if len(fitting) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _ in fitting)
        raise InputError(
            f"{source.file} has several sheets that could be meant; set `sheet` to one of {names}"
        )
    sheet, header = fitting[0]
    return sheet.name, header, _rows(sheet, source)


def _candidates(book: CalamineWorkbook, source: TableFile) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if source.sheet is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    wanted = source.sheet.strip().casefold()
    if named := [sheet.name for sheet in sheets if sheet.name.strip().casefold() == wanted]:
        return named
    raise InputError(f"{source.file}: {unknown('sheet', source.sheet, book.sheet_names)}")


def _rows(sheet: CalamineSheet, source: TableFile) -> Iterator[Row]:
    if sheet.end is None:
        return
    if (sheet.end[0] + 1) * sheet.width > MAX_CELLS:
        raise InputError(f"{source.file}: sheet {sheet.name!r} is over the limit of {MAX_CELLS:,} cells")
    with _reading(source):
        for line, cells in enumerate(sheet.iter_rows(), start=1):
            yield line, [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]


def _refuse_oversize(data: bytes, source: TableFile) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{source.file} unpacks to over 1 GB; save the sheet as CSV")


@contextmanager
def _reading(source: TableFile) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a damaged file can make the reader panic, which is not an Exception
        cause = f"it is damaged, locked or another kind of file ({error})"
        raise InputError(f"cannot read {source.file} as a workbook: {cause}") from None
