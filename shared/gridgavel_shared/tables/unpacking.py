"""The program that turns a workbook into rows: `python -P unpacking.py MAX_CELLS MAX_BYTES [SHEET]`.

It has a process of its own, because the reader reserves memory for the whole rectangle that a sheet spans,
and aborts if there is too little. One stray cell in the far corner of a small file asks for 500 GB.
It imports nothing of ours, so that it starts quickly.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _unpack(data: bytes, max_cells: int, wanted: str | None) -> object:
    """All the sheets' names, and the rows of the one that is wanted, or else of each visible one."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        names = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
    else:
        names = [sheet.name for sheet in listed if sheet.name.strip().casefold() == wanted.strip().casefold()]
    sheets, cells = {}, 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (-1, -1)
        if (cells := cells + (last_row + 1) * (last_column + 1)) > max_cells:
            corner = f"sheet {name!r} reaches row {last_row + 1:,} and column {last_column + 1:,}"
            return f"it is over the limit of {max_cells:,} cells; {corner}"
        sheets[name] = [
            [str(cell).upper() if isinstance(cell, bool) else cell for cell in row]
            for row in sheet.to_python(skip_empty_area=False)
        ]
    return [sheet.name for sheet in listed], sheets


def _main(max_cells: str, max_bytes: str, wanted: str | None = None) -> None:
    """Write the sheets, or else a text that says what is wrong."""
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, int(max_bytes))):
            with suppress(ValueError, OSError):  # a lower limit is in force, or the system has none
                resource.setrlimit(limit, (most, most))
    try:
        reply = _unpack(sys.stdin.buffer.read(), int(max_cells), wanted)
    except PasswordError:
        reply = "it is locked with a password; save a copy without one"
    except MemoryError:
        raise
    except BaseException as error:  # a damaged file can make the reader panic, which is not an Exception
        reply = f"it is damaged, or is another kind of file ({str(error)[:200]})"
        if "cell limit" in str(error).lower():  # the reader's own, which is above ours
            reply = (
                f"it is over the limit of {int(max_cells):,} cells; delete any stray cell far from the table"
            )
    pickle.dump(reply, sys.stdout.buffer)


if __name__ == "__main__":
    _main(*sys.argv[1:])
