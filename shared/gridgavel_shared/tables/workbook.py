"""Rows of a workbook's sheet."""

import io
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Set
from contextlib import suppress
from pathlib import Path

from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables.cells import MAX_CELLS, Cell, Row
from gridgavel_shared.tables.header import Header, find_header, first_rows
from gridgavel_shared.tables.source import TableFile

MAX_UNPACKED_BYTES = 10**9
MAX_MEMORY_BYTES = 3 * 10**9
MAX_SECONDS = 300

_Sheets = dict[str, list[list[Cell]]]


def is_workbook(data: bytes) -> bool:
    """Whether the content is a zip archive (xlsx, xlsb, ods) or a compound file (xls), whatever its name."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def open_sheet(data: bytes, source: TableFile, expected: Set[str]) -> tuple[str, Header, Iterator[Row]]:
    """The name, the header and all the rows of the sheet that is named, or of the only one that fits."""
    names, sheets = _unpacked(data, source)
    if source.sheet is not None and not sheets:
        raise InputError(f"{source.file}: {unknown('sheet', source.sheet, names)}")
    filled = {
        name: header
        for name, rows in sheets.items()
        if (header := find_header(list(first_rows(enumerate(rows, start=1))), expected))
    }
    if not filled:
        raise InputError(f"{source.file} has an empty sheet; it should hold a header and rows below it")
    # A sheet of notes may happen to name one of the columns.
    enough = min(2, max(header.matches for header in filled.values()))
    name, *others = (name for name, header in filled.items() if header.matches >= enough)
    if others:
        advice = source.advice("sheet", *map(repr, [name, *others][:10]))
        raise InputError(f"{source.file} has several sheets that could be meant; {advice}")
    return name, filled[name], enumerate(sheets[name], start=1)


def _unpacked(data: bytes, source: TableFile) -> tuple[list[str], _Sheets]:
    reply = _packing_fault(data) or _reply_of_reader(data, source.sheet)
    if isinstance(reply, str):
        raise InputError(f"cannot read {source.file} as a workbook: {reply}")
    return reply


def _packing_fault(data: bytes) -> str | None:
    """Why the archive is refused, by its own directory. The reader's limits catch a false one."""
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            return f"it unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**9} GB; save the sheet as CSV"
        if members and all(member.filename.lower().endswith((".csv", ".txt", ".1")) for member in members):
            return "it is a zip archive of text files; unpack it first"
    return None


def _reply_of_reader(data: bytes, sheet: str | None) -> tuple[list[str], _Sheets] | str:
    program = Path(__file__).with_name("unpacking.py")
    command = [sys.executable, "-P", str(program), str(MAX_CELLS), str(MAX_MEMORY_BYTES)]
    command += [] if sheet is None else [sheet.replace("\0", "?")[:200]]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return f"it takes over the limit of {MAX_SECONDS} seconds; save the sheet as CSV"
    if done.returncode and b"memory" not in done.stderr.lower():
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return f"the reader stopped with status {done.returncode}: {last_words[:200]}"
    if done.returncode:
        return (
            f"it needs over the limit of {MAX_MEMORY_BYTES // 10**9} GB of memory; "
            "delete any stray cell far from the table, or save the sheet as CSV"
        )
    reply: tuple[list[str], _Sheets] | str = pickle.loads(done.stdout)
    return reply
