"""What a user may choose about a fit and its back-test."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.settings import Lots, Name, Number, Settings

Lags = Annotated[int, Field(ge=0, le=7)]


class FitOptions(Settings):
    direction: Direction | None = None
    name: Name | None = None
    """The market's id, which is also put before each product's."""
    order: tuple[Lags, Lags] | None = None
    """Of the ARMA model. By default the history decides."""
    distribution: Literal["auto", "lognormal", "empirical"] = "auto"
    """For spot prices. `auto` is log-normal where that fits."""
    volume: Number | None = Field(default=None, gt=0)
    """MW of reserve procured."""
    dumping: Number | None = Field(default=None, ge=0)
    """In place of the estimate."""


class BacktestOptions(Settings):
    quantity: Number = Field(default=10, gt=0)
    """MW offered for each product."""
    cost: Number | None = None
    """For each MW accepted, in the unit of the price. By default 0 for reserve, and the median spot price."""
    split: datetime.date | None = None
    """The first day to bid on. By default, two thirds of the way through."""
    refit: Lots | None = Field(default=None, ge=1)
    """Days between estimates of the parameters. By default they are estimated once."""

    @field_validator("split", mode="before")
    @classmethod
    def _is_a_day(cls, value: Any) -> Any:
        try:
            return datetime.date.fromisoformat(value) if isinstance(value, str) else value
        except ValueError:
            raise ValueError(f"should be a day such as 2024-06-30, not {value!r}") from None
