"""How a study or a command names a table."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import DataPath, Settings, parse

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

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, data: Any) -> Any:
        if isinstance(data, str | PathLike):
            return {"file": data}
        if isinstance(data, dict) and data.get("decimal") in (".", ","):
            return {**data, "decimal": "point" if data["decimal"] == "." else "comma"}
        return data

    @classmethod
    def from_flags(cls, file: str | PathLike[str], **flags: str | None) -> Self:
        """A command's table. Its path stays as typed, and messages name flags and not a study's keys."""
        try:
            source = parse(cls, {**flags, "file": "."}).model_copy(update={"file": Path(file).expanduser()})
        except InputError as error:
            raise InputError(f"--{error}") from None
        except (TypeError, RuntimeError):
            raise InputError(f"{file!r} is not the path of a file") from None
        source._is_from_flags = True
        return source

    def option(self, key: str) -> str:
        """An option's name, as this file's user writes it."""
        return f"--{key}" if self._is_from_flags else f"`{key}`"

    def advice(self, key: str, *values: str) -> str:
        """How this file's user gives an option one of these values."""
        if self._is_from_flags:
            return "add " + " or ".join(f"--{key} {value}" for value in values)
        return "set " + " or ".join(f"`{key}: {value}`" for value in values) + " beside `file`"
