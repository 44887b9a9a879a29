"""Calendar months, written `2005-01`, and windows of them."""

import calendar
import datetime
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from gridgavel_shared.settings import Mistake, Settings


def month_index(month: str) -> int:
    """Months since the start of year 0, so that differences are lengths."""
    return int(month[:4]) * 12 + int(month[5:7]) - 1


def month_name(index: int) -> str:
    return f"{index // 12:04d}-{index % 12 + 1:02d}"


def hours_in(index: int) -> int:
    return 24 * calendar.monthrange(index // 12, index % 12 + 1)[1]


def _month(value: Any, bare_year_means: int) -> str:
    text = f"{value:%Y-%m}" if isinstance(value, datetime.date) else str(value).strip()
    match = re.fullmatch(r"([1-9][0-9]{3})(?:-(0?[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01]))?)?", text)
    if not match:
        raise ValueError(f"should be a month such as 2005-01, or a year, not {value!r}")
    return f"{match[1]}-{int(match[2] or bare_year_means):02d}"


FirstMonth = Annotated[str, BeforeValidator(lambda value: _month(value, bare_year_means=1))]
LastMonth = Annotated[str, BeforeValidator(lambda value: _month(value, bare_year_means=12))]


class Window(Settings):
    """A run of whole months."""

    start: FirstMonth
    """The first month, as `2005-01`. A year means its January."""
    end: LastMonth
    """The last month, included. A year means its December."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start:
            raise Mistake(f"{self.end} is before the start, {self.start}", "end")
        return self
