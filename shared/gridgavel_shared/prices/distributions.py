"""What is known of a product's price before it clears: bidders plan on it, and a background draws it."""

import math
from itertools import pairwise
from random import Random
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from gridgavel_shared.settings import Mistake, Number, Settings

_NARROWEST, _WIDEST = 1e-100, 1e150
"""Of a log-normal price's sd over its mean. Beyond them, squares of it underflow or overflow."""


def _uniform(random: Random) -> float:
    """A draw strictly inside (0, 1). Only `random()` is promised to repeat across Python versions."""
    return random.random() or 0.5


class LogNormalPrice(Settings):
    """A spot price that is log-normal above `shift` (Swider's equations 3 and 4, for a shift of 0)."""

    distribution: Literal["lognormal"] = "lognormal"
    """May be left out."""
    mean: Number
    """Of the price itself, and not of its logarithm."""
    sd: Number = Field(gt=0)
    """The standard deviation of the price itself."""
    shift: Number = 0
    """The lowest possible price. Below 0, it lets the price be negative."""

    @model_validator(mode="after")
    def _lies_above_its_shift(self) -> Self:
        if self.mean <= self.shift:
            raise Mistake(f"{self.mean:g} must be above the shift, {self.shift:g}", "mean")
        if self.sd > _WIDEST * (above := self.mean - self.shift):
            cause = f"{self.sd:g} is too large for a log-normal price whose mean is {above:g} above its shift"
            raise Mistake(f"{cause}; raise the mean, or lower the shift", "sd")
        return self

    @property
    def log_sd(self) -> float:
        return math.sqrt(math.log1p(max(self.sd / (self.mean - self.shift), _NARROWEST) ** 2))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean - self.shift) - self.log_sd**2 / 2

    def draw(self, random: Random) -> float:
        return self.shift + math.exp(self.log_mean + self.log_sd * NormalDist().inv_cdf(_uniform(random)))


class EmpiricalPrice(Settings):
    """A spot price that is uniform between evenly spaced quantiles, from its lowest value to its highest."""

    distribution: Literal["empirical"] = "empirical"
    """May be left out."""
    quantiles: tuple[Number, ...] = Field(min_length=2, max_length=1001)
    """Prices, from the lowest to the highest."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(high < low for low, high in pairwise(self.quantiles)):
            raise Mistake("may not fall from one to the next", "quantiles")
        return self

    def draw(self, random: Random) -> float:
        step, part = divmod(random.random() * (len(self.quantiles) - 1), 1)
        low, high = self.quantiles[int(step) : int(step) + 2]
        return low + part * (high - low)


class Normal(Settings):
    """One normal distribution of a mixture."""

    weight: Number = Field(gt=0, le=1)
    """Its share of the mixture. The weights sum to 1."""
    mean: Number
    """In the market's own prices."""
    sd: Number = Field(gt=0)
    """The standard deviation."""


class MeritOrder(Settings):
    """Rivals in a pay-as-bid procurement, whose offers rise in a line (Swider's equations 8 to 12)."""

    distribution: Literal["merit_order"] = "merit_order"
    """May be left out."""
    lowest: tuple[Normal, ...] = Field(min_length=1, max_length=10)
    """The mixture for the efficiency price: that of the cheapest accepted offer."""
    spread: Number = Field(gt=0)
    """`b`: the marginal price lies above the lowest by an Erlang amount of shape 2, whose mean is `2 b`."""
    volume: Number = Field(gt=0)
    """MW procured."""
    min_volume: Number = Field(default=0, ge=0)
    """An offer of this size, or less, need only beat the marginal price."""
    dumping: Number = Field(default=0, ge=0)
    """By how much later lowest prices fall in all, for each unit by which a bid undercuts today's."""

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        if abs((total := sum(each.weight for each in self.lowest)) - 1) > 1e-6:
            raise Mistake(f"the weights sum to {total:g}, not 1", "lowest")
        if self.min_volume >= self.volume:
            raise Mistake(f"must be below the volume, {self.volume:g}", "min_volume")
        return self

    def draw(self, random: Random) -> tuple[float, float]:
        """The lowest price and the marginal price."""
        pick = random.random()
        for normal in self.lowest:
            if (pick := pick - normal.weight) < 0:
                break
        lowest = NormalDist(normal.mean, normal.sd).inv_cdf(_uniform(random))
        return lowest, lowest - self.spread * math.log(_uniform(random) * _uniform(random))


def _kind(value: Any) -> str | None:
    if not isinstance(value, dict):
        return getattr(value, "distribution", None)
    implied = "merit_order" if "lowest" in value else "empirical" if "quantiles" in value else "lognormal"
    return str(value.get("distribution", implied))


SpotPrice = LogNormalPrice | EmpiricalPrice
PriceDistribution = Annotated[
    Annotated[LogNormalPrice, Tag("lognormal")]
    | Annotated[EmpiricalPrice, Tag("empirical")]
    | Annotated[MeritOrder, Tag("merit_order")],
    Discriminator(
        _kind,
        custom_error_type="distribution",
        custom_error_message="should be a mapping whose distribution is lognormal, empirical or merit_order",
    ),
]
