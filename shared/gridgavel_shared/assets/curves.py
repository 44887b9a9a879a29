"""Step curves of cost, supply and demand.

Studies and bids write a curve as `Blocks`. A `StepCurve` has the blocks' running totals, for looking it up.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from operator import sub
from typing import TYPE_CHECKING, Generic, TypeVar

from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.settings import Number

if TYPE_CHECKING:
    from gridgavel_shared.arrays import Floats

MW_TOLERANCE = 1e-6

Block = tuple[Amount, Number]
"""`[MW, price per MWh]`"""
Blocks = tuple[Block, ...]

Quantity = TypeVar("Quantity", int, float)
"""Lots, or MW."""


@dataclass(frozen=True)
class StepCurve(Generic[Quantity]):
    """A price for each quantity. Step `k` has the price `prices[k]`, and ends at the total `edges[k]`."""

    edges: tuple[Quantity, ...]
    prices: tuple[float, ...]

    @staticmethod
    def of_blocks(blocks: Blocks) -> "StepCurve[float]":
        return StepCurve(tuple(accumulate(mw for mw, _ in blocks)), tuple(price for _, price in blocks))

    @staticmethod
    def of_totals(steps: Iterable[tuple[float, int]], *, dearest_first: bool = False) -> "StepCurve[int]":
        """From the clock's steps `[price, lots in all]`, in any order."""
        ordered = sorted(steps, reverse=dearest_first)
        return StepCurve(tuple(lots for _, lots in ordered), tuple(price for price, _ in ordered))

    @staticmethod
    def of_orders(prices: "Floats", quantities: "Floats", *, dearest_first: bool) -> "StepCurve[float]":
        """From one side of an order book, with one step for each price."""
        import numpy as np  # the clock starts without it

        sign = -1 if dearest_first else 1
        levels, level = np.unique(sign * prices, return_inverse=True)
        totals = np.cumsum(np.bincount(level, quantities))
        return StepCurve(tuple(totals.tolist()), tuple((sign * levels).tolist()))

    def price_after(self, quantity: float) -> float:
        """The price of the next lot or MW beyond a quantity. Past the end, the last price goes on."""
        return self.prices[bisect_right(self.edges, quantity, hi=len(self.edges) - 1)]

    def supply_at(self, price: float) -> Quantity:
        """The most that is offered at this price or less."""
        return max((edge for edge, at in zip(self.edges, self.prices, strict=True) if at <= price), default=0)

    def demand_at(self, price: float) -> Quantity:
        """The most that is wanted at this price or more."""
        return max((edge for edge, at in zip(self.edges, self.prices, strict=True) if at >= price), default=0)

    def blocks(self, total: Quantity) -> tuple[tuple[Quantity, float], ...]:
        """The blocks up to a total. Past the end, the last price goes on."""
        ends: list[Quantity] = [min(edge, total) for edge in self.edges[:-1]] + [total]
        return tuple(zip(map(sub, ends, [0, *ends]), self.prices, strict=True))


def first(blocks: Blocks, mw: float) -> Blocks:
    """The blocks up to so many MW."""
    kept = []
    for width, price in blocks:
        if mw > 0:
            kept.append((min(width, mw), price))
            mw -= width
    return tuple(kept)


def worth(blocks: Blocks, mw: float) -> float:
    """The cost or value of an hour of the first so many MW."""
    return sum(width * price for width, price in first(blocks, mw))


def best_worth(bids: Blocks, mw: float) -> float:
    """What so many MW are worth to a buyer, whose dearest blocks are served first."""
    return worth(tuple(sorted(bids, key=lambda block: -block[1])), mw)


def extended(blocks: Blocks, mw: float) -> Blocks:
    """The blocks, and so many MW more at the dearest of their prices."""
    return (*blocks, (mw, max((price for _, price in blocks), default=0.0)))


def merged(blocks: Iterable[tuple[float, float]], *, dearest_first: bool = False) -> Blocks:
    """One block for each price. A negative width takes away, and a price with nothing left is dropped."""
    at_price: dict[float, float] = {}
    for width, price in blocks:
        at_price[price] = at_price.get(price, 0.0) + width
    prices = sorted(at_price, reverse=dearest_first)
    return tuple((round(at_price[price], 8), price) for price in prices if at_price[price] > MW_TOLERANCE)
