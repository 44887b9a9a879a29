"""A market's past prices, by product, whichever file they came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.sealed import Direction

Days = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class ProductHistory:
    """One entry for each delivery that has a price, in order. The hour that autumn repeats has two."""

    id: str
    hours: tuple[int, ...]
    """On an ordinary day, counted from 1."""
    days: Days
    prices: Floats
    """A spot price, or the lowest accepted price of reserve, per MW for the whole product."""
    lengths: Floats
    """As a share of the usual length: 0.75 for four hours of which the clock skips one."""
    marginal: Floats | None = None
    """Reserve only."""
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
    direction: Direction = "up"

    @property
    def is_reserve(self) -> bool:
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
