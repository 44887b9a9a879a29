"""How a study or a command names a table."""

import reprlib
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import DataPath, Settings, parse
from gridgavel_shared.tables.frames import as_csv, is_frame
from gridgavel_shared.text import read_bytes

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]


class TableFile(Settings):
    """A CSV file or workbook, and what the file itself may leave open. A bare path is short for `file`."""

    file: DataPath
    """Relative to the study."""
    sheet: str | None = None
    """A workbook's sheet, by name. Needed only if several could be meant."""
    decimal: DecimalMark | None = None
    """Whether `1.500` has a decimal point. Needed only if no number in the table shows it."""
    dates: DateOrder | None = None
    """Whether `03/04/2024` starts with the day. Needed only if no date in the column shows it."""

    _is_from_flags: bool = False
    _data: bytes | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, data: Any) -> Any:
        if isinstance(data, str | PathLike):
            return {"file": data}
        if isinstance(data, dict) and data.get("decimal") in (".", ","):
            return {**data, "decimal": "point" if data["decimal"] == "." else "comma"}
        return data

    @classmethod
    def from_flags(cls, file: object, **flags: object) -> Self:
        """A command's table: a path, a data frame or a series. Messages name flags and not a study's keys."""
        data = as_csv(file) if is_frame(file) else None
        if data is not None:
            file, flags = "the data frame", {**flags, "decimal": flags.get("decimal") or "point"}
        if not isinstance(file, str | PathLike):
            raise InputError(f"a table should be a file's path or a data frame, not {reprlib.repr(file)}")
        try:
            source = parse(cls, {**flags, "file": "."}).model_copy(update={"file": Path(file).expanduser()})
        except InputError as error:
            flag = "".join(map(str, error.place[:1])).replace("_", "-")
            raise InputError(f"--{flag}: {error.cause}") from None
        except (TypeError, RuntimeError):
            raise InputError(f"{file!r} is not the path of a file") from None
        source._is_from_flags, source._data = True, data
        return source

    def read(self) -> bytes:
        return read_bytes(self.file) if self._data is None else self._data

    def option(self, key: str) -> str:
        """An option's name, as this file's user writes it."""
        return f"--{key.replace('_', '-')}" if self._is_from_flags else f"`{key}`"

    def advice(self, key: str, *values: str) -> str:
        """How this file's user gives an option one of these values."""
        if self._is_from_flags:
            return "add " + " or ".join(f"{self.option(key)} {value}" for value in values)
        return "set " + " or ".join(f"`{key}: {value}`" for value in values) + " beside `file`"
