"""A market's past prices, by product, whichever file they came from."""

from dataclasses import dataclass

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.series.clock_times import Days

__all__ = ["Days", "History", "ProductHistory"]


@dataclass(frozen=True, eq=False)
class ProductHistory:
    """One entry for each delivery that has a price, in order. The hour that autumn repeats has two."""

    id: str
    hours: tuple[int, ...]
    """On an ordinary day, counted from 1."""
    days: Days
    prices: Floats
    """A uniform price per MW and hour, or the lowest price paid as bid, per MW for the whole product."""
    lengths: Floats
    """As a share of the usual length: 0.75 for four hours of which the clock skips one."""
    marginal: Floats | None = None
    """Only where reserve is paid as bid."""
    mean: Floats | None = None
    """The mean accepted price, where it is published."""
    volumes: Floats | None = None
    """MW procured, where it is published."""


@dataclass(frozen=True, eq=False)
class History:
    format: str
    zone: str | None
    products: tuple[ProductHistory, ...]
    missing: int
    """Deliveries, between the file's first day and its last, that have no price."""
    notes: tuple[str, ...] = ()
    understood: str = ""
    """The series that was read, its span and its step."""
    direction: Direction = "up"
    is_reserve: bool = False

    @property
    def is_pay_as_bid(self) -> bool:
        return self.products[0].marginal is not None

    @property
    def first_day(self) -> np.datetime64:
        day: np.datetime64 = min(product.days[0] for product in self.products)
        return day

    @property
    def last_day(self) -> np.datetime64:
        day: np.datetime64 = max(product.days[-1] for product in self.products)
        return day

    @property
    def count(self) -> int:
        return sum(len(product.prices) for product in self.products)

    @property
    def negative(self) -> int:
        return sum(int((product.prices < 0).sum()) for product in self.products)
