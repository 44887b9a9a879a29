"""What `--set` may say about a file of orders."""

from collections.abc import Mapping
from typing import Self

from pydantic import Field, model_validator

from gridgavel.formats.documents import Overrides, apply_overrides
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Lots, Mistake, Number, parse

FINEST_DECIMALS = 15


class OrderRules(Method):
    tick: Number | None = Field(default=None, ge=10**-FINEST_DECIMALS)
    """The step of prices. By default, the last decimal that any price needs."""
    quantity_tick: Number | None = Field(default=None, ge=10**-FINEST_DECIMALS)
    """The step of quantities, and so of pro rata shares. By default, well below any order's last decimal."""
    round_to_ticks: bool = False
    """Whether a number that is off a given tick is rounded to the nearest, and not refused."""
    seed: Lots = 0
    """Draws the order of seats that settles ties."""
    time_limit: Number | None = Field(default=None, gt=0)
    """Seconds for choosing among all-or-nothing orders, over all products."""

    @model_validator(mode="after")
    def _has_no_idle_setting(self) -> Self:
        if self.time_limit is not None and not self.all_or_nothing:
            raise Mistake("only all-or-nothing orders need a search; leave it out", "time_limit")
        if self.round_to_ticks and self.tick is None and self.quantity_tick is None:
            raise Mistake("needs a tick or a quantity_tick to round to", "round_to_ticks")
        return self

    @classmethod
    def of(cls, overrides: Overrides, options: Mapping[str, object]) -> Self:
        settings: dict[str, object] = {}
        apply_overrides(settings, overrides)
        settings |= options
        if isinstance(pricing := settings.get("pricing"), str):
            settings["pricing"] = pricing.replace("-", "_")
        try:
            return parse(cls, settings)
        except InputError as error:
            raise InputError(f"in the options for a file of orders, {error}") from None
