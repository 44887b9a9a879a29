"""What a bidder believes of each rival's offer price."""

from statistics import NormalDist
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gridgavel_shared.arrays import Floats
from gridgavel_shared.settings import Mistake, Number, Settings


class UniformPrices(Settings):
    """Offer prices that are uniform over a range."""

    low: Number
    """The lowest offer, per MWh."""
    high: Number
    """The highest offer, per MWh."""

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.high <= self.low:
            raise Mistake(f"must be above low, {self.low:g}", "high")
        return self

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def share_below(self, price: float) -> float:
        return min(max((price - self.low) / (self.high - self.low), 0), 1)

    def quantiles(self, shares: Floats) -> Floats:
        return self.low + (self.high - self.low) * shares


class NormalPrices(Settings):
    """Offer prices that are normally distributed."""

    mean: Number
    """The mean offer, per MWh."""
    sd: Number = Field(gt=0)
    """Its standard deviation, per MWh."""

    @property
    def low(self) -> float:
        """The lower end of the range in which a bid is sought."""
        return self.mean - 4 * self.sd

    @property
    def high(self) -> float:
        return self.mean + 4 * self.sd

    def share_below(self, price: float) -> float:
        return NormalDist(self.mean, self.sd).cdf(price)

    def quantiles(self, shares: Floats) -> Floats:
        from scipy.special import ndtri

        return self.mean + self.sd * np.asarray(ndtri(shares.clip(1e-15, 1 - 1e-15)), np.float64)


RivalPrices = UniformPrices | NormalPrices
