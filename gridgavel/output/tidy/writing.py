"""Tables as CSV and XLSX. Text stays text, a flag is 1 or 0, and a missing value is an empty cell."""

import codecs
import io
import itertools
import math
import secrets
import tempfile
import traceback
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

from gridgavel.output.tidy.table import Cell, Column, Row, Table
from gridgavel_shared import durable
from gridgavel_shared.errors import InputError

SHEET_ROWS = 1_048_575
"""Excel's limit, less the heading."""
_CELL_CHARACTERS = 32_767
_CUT = " [cut short: the CSV file has it whole]"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
"""With the apostrophe itself, so that taking one off always gives the text back."""
_WIDEST_COLUMN = 90
Content = bytes | Iterator[bytes] | Callable[[BinaryIO], None]
"""Of a file: its bytes, its pieces, or a function that writes it."""


def to_csv(table: Table) -> bytes:
    """UTF-8, after RFC 4180. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    return b"".join(csv_lines(table.columns, table.rows))


def csv_lines(columns: Iterable[Column], rows: Iterable[Iterable[Cell]]) -> Iterator[bytes]:
    """As `to_csv`, a line at a time."""
    names = (each.name if each.name.isidentifier() else csv_field(each.name) for each in columns)
    field = lru_cache(256, typed=True)(csv_field)  # most cells are the same as in the row before
    for fields in itertools.chain([names], (map(field, row) for row in rows)):
        yield f"{','.join(fields)}\n".encode(errors="replace")


def excel_lines(columns: Iterable[Column], rows: Iterable[Iterable[Cell]]) -> Iterator[bytes]:
    """As `csv_lines`, after the byte-order mark with which Excel reads accents right."""
    return itertools.chain([codecs.BOM_UTF8], csv_lines(columns, rows))


def write_csv(path: Path, noun: str, lines: Iterator[bytes], *, overwrite: bool) -> None:
    """To a file that the user named."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"the {noun} are a CSV table, so its name should end in .csv, unlike {path}")
    write_files({path: lines}, overwrite=overwrite)


def csv_field(cell: Cell) -> str:
    # Before Python 3.12 the csv module cannot quote all text and leave a missing value unquoted.
    if isinstance(cell, str):
        text = f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell
        return '"' + text.replace('"', '""') + '"'
    return "" if cell is None or not math.isfinite(cell) else str(cell + 0).removesuffix(".0")


def unguarded(text: str) -> str:
    """Text as it was before `csv_field` put an apostrophe before it."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def to_csv_zip(tables: Iterable[Table]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for table in tables:
            archive.writestr(f"{table.name}.csv", to_csv(table))
    return content.getvalue()


def to_xlsx(tables: Iterable[Table], sheet_rows: int = SHEET_ROWS) -> bytes:
    """What `write_xlsx` writes."""
    write_xlsx(tables, content := io.BytesIO(), sheet_rows)
    return content.getvalue()


def write_xlsx(tables: Iterable[Table], file: BinaryIO, sheet_rows: int = SHEET_ROWS) -> None:
    """Write a sheet for each table. One that is too long goes on in `NAME_2`, `NAME_3` and so forth."""
    import xlsxwriter

    # XlsxWriter leaves its own temporary files behind when it fails.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        heading = book.add_format({"bold": True, "bottom": 1})
        for table in tables:
            rows = iter(table.rows)
            for part, _ in enumerate(range(0, len(table.rows) or 1, sheet_rows), start=1):
                sheet = book.add_worksheet(table.name if part == 1 else f"{table.name}_{part}")
                _fill(sheet, table.columns, itertools.islice(rows, sheet_rows), heading)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            _close_archives(cause := error.args[0])
            raise cause from None


def _close_archives(error: OSError) -> None:
    """XlsxWriter leaves its archive open on a full disk, and that would print a traceback as it is freed."""
    held = (each for frame, _ in traceback.walk_tb(error.__traceback__) for each in frame.f_locals.values())
    for archive in [each for each in held if isinstance(each, zipfile.ZipFile)]:
        with suppress(OSError):
            archive.close()


def _fill(sheet: Any, columns: Sequence[Column], rows: Iterator[Row], heading: object) -> None:
    sample, number = list(itertools.islice(rows, 200)), 0
    for position, column in enumerate(columns):
        widest = max((len(str(row[position])) for row in sample), default=0)
        sheet.set_column(position, position, min(max(len(column.name) + 4, widest + 1), _WIDEST_COLUMN))
        sheet.write_string(0, position, column.name, heading)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(itertools.chain(sample, rows), start=1):
        for position, cell in enumerate(row):
            if isinstance(cell, str):
                _write_text(sheet, number, position, cell)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(number, position, cell + 0)
    sheet.autofilter(0, 0, number, len(columns) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if len(text) > _CELL_CHARACTERS:
        text = text[: _CELL_CHARACTERS - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.exists():
            raise InputError(f"{path} exists; choose another --out, or replace it with --overwrite")


def write_files(files: Mapping[Path, Content], *, overwrite: bool = False) -> None:
    """Draft all the files before replacing any, so that a full disk leaves the old ones as they were."""
    if not overwrite:
        refuse_existing(files)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with (draft := path.with_name(f".{secrets.token_hex(6)}.part")).open("xb") as file:
                drafts[path] = draft
                if callable(content):
                    content(file)
                else:
                    file.writelines([content] if isinstance(content, bytes) else content)
            durable.sync(draft)
        for path, draft in drafts.items():
            durable.replace(draft, path)
        durable.sync(*{path.parent for path in drafts})
    except OSError as error:
        cause = f"{error.filename} is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write {path}: {cause}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
