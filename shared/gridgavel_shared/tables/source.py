"""How a study names a table."""

from os import PathLike
from typing import Any, Literal

from pydantic import model_validator

from gridgavel_shared.settings import DataPath, Settings

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]


class TableFile(Settings):
    """A CSV file or workbook, and what the file itself may leave open. A bare path is short for `file`."""

    file: DataPath
    sheet: str | None = None
    """A workbook's sheet, by name. Needed only if several could be meant."""
    decimal: DecimalMark | None = None
    """Whether `1.500` has a decimal point. Needed only if no number in the table shows it."""
    dates: DateOrder | None = None
    """Whether `03/04/2024` starts with the day. Needed only if no date in the column shows it."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, data: Any) -> Any:
        if isinstance(data, str | PathLike):
            return {"file": data}
        if isinstance(data, dict) and data.get("decimal") in (".", ","):
            return {**data, "decimal": "point" if data["decimal"] == "." else "comma"}
        return data
