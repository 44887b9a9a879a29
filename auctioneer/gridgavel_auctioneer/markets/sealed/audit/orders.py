"""One product's orders and what became of them, as arrays of whole ticks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import get_args

import numpy as np

from gridgavel_auctioneer.markets.auditing import as_written
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_shared.arrays import Flags, Ints
from gridgavel_shared.protocol.sealed import Status

Ticks = Ints
Mask = Flags
STATUSES: tuple[Status, ...] = get_args(Status)


def total(ticks: Ticks) -> int:
    """A sum that cannot overflow."""
    return (int((ticks >> 32).sum()) << 32) + int((ticks & 0xFFFFFFFF).sum())


def greatest(ticks: Ticks) -> float:
    return int(ticks.max()) if ticks.size else -math.inf


def least(ticks: Ticks) -> float:
    return int(ticks.min()) if ticks.size else math.inf


@dataclass(frozen=True)
class FilledOrders:
    """The prices at the margin are whole ticks, or infinite where there is no such order."""

    is_buy: Mask
    price: Ticks
    quantity: Ticks
    accepted: Ticks
    status: Ticks
    """Positions in `STATUSES`. It is shorter than the rest if the study's demand is the last order."""
    band: float | None

    @cached_property
    def void(self) -> Mask:
        offers = ~self.is_buy & (self.quantity > 0)
        if self.band is None or not offers.any():
            return np.zeros_like(offers)
        mean = Fraction(total(self.price[offers]), int(offers.sum()))
        reach = as_written(self.band) * abs(mean)
        return offers & ((self.price < math.ceil(mean - reach)) | (self.price > math.floor(mean + reach)))

    @cached_property
    def valid(self) -> Mask:
        return (self.quantity > 0) & ~self.void

    @cached_property
    def taken(self) -> Mask:
        return self.accepted > 0

    @cached_property
    def unfilled(self) -> Mask:
        return self.valid & (self.accepted < self.quantity)

    @cached_property
    def of_seats(self) -> Mask:
        return np.arange(self.price.size) < self.status.size

    @cached_property
    def sold(self) -> int:
        return total(self.accepted[~self.is_buy])

    @cached_property
    def bought(self) -> int:
        return total(self.accepted[self.is_buy])

    @cached_property
    def dearest_accepted_offer(self) -> float:
        return greatest(self.price[self.taken & ~self.is_buy])

    @cached_property
    def cheapest_accepted_bid(self) -> float:
        return least(self.price[self.taken & self.is_buy])

    @cached_property
    def cheapest_unfilled_offer(self) -> float:
        return least(self.price[self.unfilled & ~self.is_buy])

    @cached_property
    def dearest_unfilled_bid(self) -> float:
        return greatest(self.price[self.unfilled & self.is_buy])

    def name(self, rule: str, wrong: Mask, fault: str) -> Iterator[Finding]:
        """One finding for all the orders that have a fault."""
        if count := int(wrong.sum()):
            at = int(wrong.argmax())
            others = f", and so for {count - 1} more" if count > 1 else ""
            yield Finding(
                None,
                rule,
                f"order {at + 1} ({'buy' if self.is_buy[at] else 'sell'} {self.quantity[at]} at "
                f"{self.price[at]}, with {self.accepted[at]} accepted, all in ticks) {fault}{others}",
            )
