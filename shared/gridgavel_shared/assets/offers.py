"""What is offered for a unit, or bid for a load, in the pool. True costs and values have the same form."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from gridgavel_shared.assets.curves import MW_TOLERANCE, Blocks, best_worth
from gridgavel_shared.assets.periods import Amount, Series, by_period, length_fault, window
from gridgavel_shared.assets.thermal import Rate, Unit
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Mistake, Number, Settings


class Cooling(Settings):
    """A start-up price that grows with down time `h`: `hot + (cold - hot) * (1 - exp(-h / hours))`."""

    hot: Amount
    """The price of a start straight after a stop."""
    cold: Amount
    """The price of a start from cold."""
    hours: Rate
    """The time constant of cooling, in hours."""


StartUpPrice = Amount | Annotated[tuple[tuple[Amount, Amount], ...], Field(min_length=1)] | Cooling
"""One price; or steps `[hours off, price]`, the first of which covers shorter stops too; or cooling."""


def start_up_price(price: StartUpPrice, hours_off: float) -> float:
    if isinstance(price, Cooling):
        return price.hot + (price.cold - price.hot) * -math.expm1(-hours_off / price.hours)
    if isinstance(price, tuple):
        return price[max(0, bisect_right(price, (hours_off + 1e-9, math.inf)) - 1)][1]
    return price


class Priced(Settings):
    """Blocks that are the same in every period, or differ by period."""

    blocks: Blocks | None = None
    """`[MW, price per MWh]`. An offer counts from 0 MW or a negative minimum, and its prices never fall."""
    blocks_by_period: Annotated[tuple[Blocks, ...], Field(min_length=1)] | None = None
    """A list of blocks for each period, in place of `blocks`."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.blocks is not None and self.blocks_by_period is not None:
            raise Mistake("give blocks or blocks_by_period, not both", "blocks_by_period")
        return self

    def blocks_in(self, first: int, count: int) -> tuple[Blocks, ...]:
        return window(self.blocks_by_period or (self.blocks or (),), first, count)

    def worths(self, first: int, count: int, served: Iterable[float]) -> list[float]:
        """For `count` periods from `first`: what an hour of the MW served is worth to a load."""
        return list(map(best_worth, self.blocks_in(first, count), served))

    def lengths(self) -> dict[str, int]:
        """The length of each list by period, by its key."""
        lists = {key: getattr(self, key, None) for key in ("blocks_by_period", "availability", "min_output")}
        return {key: len(values) for key, values in lists.items() if isinstance(values, tuple)}

    def require_whole_days(self, subject: str, day: int, needed: int) -> None:
        """Refuse a list that would start again in the middle of a day. A list of one value never varies."""
        for key, length in self.lengths().items():
            if length > 1 and (fault := length_fault(length, day, needed, f"entries in {key}")):
                raise InputError(f"{subject} {fault}")


class OfferFault(NamedTuple):
    """How an offer passes its unit's registered limits."""

    period: int
    """Counted from 1."""
    rule: str
    cause: str


class UnitOffer(Priced):
    """What a seat asks for running a unit. A unit's true costs have the same form."""

    no_load_price: Number = 0
    """Per hour that it is on."""
    start_up_price: StartUpPrice = 0
    """For one start. Or steps `[hours off, price]`, the first of which covers shorter stops too."""
    reserve_price: Amount = 0
    """Per MW and hour."""
    availability: Series | None = None
    """The most MW on offer. By default the registered maximum."""
    min_output: Series | None = None
    """By default the registered minimum, which it may not go below."""

    @model_validator(mode="after")
    def _is_convex(self) -> Self:
        if self.blocks is None and self.blocks_by_period is None:
            raise Mistake("is required: a list of [MW, price]", "blocks")
        for blocks in self.blocks_by_period or (self.blocks or (),):
            for (_, price), (_, following) in pairwise(blocks):
                if following < price:
                    key = "blocks" if self.blocks_by_period is None else "blocks_by_period"
                    raise Mistake(
                        f"prices may not fall from one block to the next: {price:g}, {following:g}", key
                    )
        steps = self.start_up_price
        if isinstance(steps, Cooling) and steps.cold < steps.hot:
            raise Mistake("a cold start may not be cheaper than a hot one", "start_up_price")
        if isinstance(steps, tuple) and any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(steps)):
            raise Mistake("steps need rising hours, and prices that do not fall", "start_up_price")
        return self

    def limits(self, unit: Unit, periods: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The minimum output and the availability in each period."""
        lowest = unit.min_output if self.min_output is None else self.min_output
        highest = unit.max_output if self.availability is None else self.availability
        return by_period(lowest, 0, periods), by_period(highest, 0, periods)

    def fault(self, unit: Unit) -> OfferFault | None:
        """The first way in which the offer does not fit the unit, if there is one."""
        periods, most = max(self.lengths().values(), default=1), unit.max_output
        rows = zip(*self.limits(unit, periods), self.blocks_in(0, periods), strict=True)
        for period, (low, high, blocks) in enumerate(rows, 1):
            top = unit.blocks_start + sum(width for width, _ in blocks)
            if high > most + MW_TOLERANCE:
                cause = f"offers {high:.10g} MW, above its maximum of {most:.10g}"
                return OfferFault(period, "availability", cause)
            if low < unit.min_output - MW_TOLERANCE:
                cause = f"has a minimum of {low:.10g} MW, below the registered {unit.min_output:.10g}"
                return OfferFault(period, "min_output", cause)
            if top > most + MW_TOLERANCE:
                cause = f"has blocks up to {top:.10g} MW, past its maximum of {most:.10g}"
                return OfferFault(period, "blocks", cause)
            if unit.is_available(low, high) and top < high - MW_TOLERANCE:
                cause = f"has blocks up to {top:.10g} MW, short of the {high:.10g} available"
                return OfferFault(period, "blocks", cause)
        return None

    def over(self, first: int, count: int) -> Self:
        """One round's part of an offer whose lists may be of any length, such as a unit's costs."""
        update: dict[str, object] = {
            key: by_period(series, first, count)
            for key in ("availability", "min_output")
            if isinstance(series := getattr(self, key), tuple)
        }
        if self.blocks_by_period:
            update["blocks_by_period"] = self.blocks_in(first, count)
        return self.model_copy(update=update)


class EnergyCap(Settings):
    """A limit on the total energy of all of a seat's units."""

    first: int = Field(ge=1)
    """Periods count from 1, and both ends are included."""
    last: int = Field(ge=1)
    """The last period under the cap."""
    energy: Amount
    """MWh."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.last < self.first:
            raise Mistake(f"period {self.last} is before the first, {self.first}", "last")
        return self
