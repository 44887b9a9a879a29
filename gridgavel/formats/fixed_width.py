"""Text files whose fields stand in fixed columns, read as arrays."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import MAX_MAGNITUDE


class FixedWidthFile:
    """Latin-1 or UTF-8 lines of one width. A field's columns count from 1, and include both ends."""

    def __init__(self, path: Path, data: bytes, width: int) -> None:
        if not data.isascii():
            with suppress(UnicodeDecodeError):
                data = data.decode("utf-8-sig").encode("latin-1", "replace")
        texts = list(map(bytes.rstrip, data.removesuffix(b"\x1a").splitlines()))
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        self.place = f"{path}, line"
        self.lines: Ints = np.flatnonzero(lengths) + 1
        """Each row's. Empty lines are skipped."""
        if not self.lines.size:
            raise InputError(f"{path} is empty; it should hold lines of {width} characters")
        if (wrong := self.lines[lengths[self.lines - 1] != width]).size:
            length = lengths[wrong[0] - 1]
            hint = "; the file seems to be cut off" * int(wrong[0] == self.lines[-1] and length < width)
            raise InputError(
                f"{self.place} {wrong[0]}: has {length} characters, and should have {width}{hint}"
            )
        self._rows = np.array(list(filter(None, texts)), f"S{width}").view(np.uint8).reshape(-1, width)

    def cells(self, first: int, last: int) -> NDArray[np.bytes_]:
        return np.ascontiguousarray(self._rows[:, first - 1 : last]).view(f"S{last - first + 1}")[:, 0]

    def texts(self, first: int, last: int) -> list[str]:
        return [cell.decode("latin-1").strip() for cell in self.cells(first, last).tolist()]

    def numbers(self, name: str, first: int, last: int) -> Floats:
        cells = self.cells(first, last)
        is_new = np.r_[True, cells[1:] != cells[:-1]]  # most fields repeat the line above
        try:
            distinct = cells[is_new].astype(np.float64)
        except ValueError:
            distinct = np.array([_number(cell) for cell in cells[is_new].tolist()])
        values: Floats = distinct[is_new.cumsum() - 1] + 0.0
        self.refuse(~(np.abs(values) <= MAX_MAGNITUDE), name, first, last, "a number")
        return values

    def whole_numbers(self, name: str, first: int, last: int) -> Ints:
        values = self.numbers(name, first, last)
        whole = values.astype(np.int64)
        self.refuse((values != whole) | (whole < 0), name, first, last, "a whole number")
        return whole

    def refuse(self, is_wrong: Flags, name: str, first: int, last: int, right: str) -> None:
        if is_wrong.any():
            text = self.texts(first, last)[row := int(is_wrong.argmax())]
            columns = f"column {first}" if first == last else f"columns {first} to {last}"
            raise self.error(f"the {name} in {columns} is {text!r}, and should be {right}", row)

    def error(self, cause: str, row: int) -> InputError:
        return InputError(f"{self.place} {self.lines[row]}: {cause}")


def _number(cell: bytes) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
