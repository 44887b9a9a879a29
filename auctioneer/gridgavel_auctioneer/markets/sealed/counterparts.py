"""Clearing a product's orders against what the study sets beside them: a demand, a curve or a background."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.sealed.book import (
    Book,
    Cleared,
    Draw,
    allocate,
    clear_book,
    clearing_prices,
    judged,
    outside_band,
)
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.prices.ticks import Tick, exact
from gridgavel_shared.protocol.sealed import LinearDemand
from gridgavel_shared.solver import Solver

_CURVE_STEPS = 2000
"""The most steps by which a line is valued when all-or-nothing orders are chosen against it."""


@dataclass(frozen=True)
class Line:
    """Buyers who take `flat` at the price `top`, and `per_tick` more for each tick below, up to `most`."""

    top: Fraction
    flat: Fraction
    per_tick: Fraction
    most: int | None = None

    def wanted(self, price: int) -> int:
        wanted = 0 if price > self.top else math.floor(self.flat + self.per_tick * (self.top - price))
        return wanted if self.most is None else min(self.most, wanted)

    def price_for(self, volume: int) -> int:
        """The highest tick at which all of this volume is wanted."""
        return math.floor(self.top - max(Fraction(0), volume - self.flat) / self.per_tick)


class Clearing(NamedTuple):
    """A book's clearing in one round. The study's orders never show in what it returns.

    Against a curve or a background, the book has one product.
    """

    book: Book
    method: Method
    tick: Tick
    quantity_tick: Tick
    floor: int
    cap: int
    draw: Draw
    solver: Solver

    def against_fixed(self, demands: Mapping[int, float]) -> Cleared:
        """`demands` has MW by product. In a product that it leaves out, the seats trade among themselves."""
        wanted = list(map(self.quantity_tick.count, demands.values()))
        book = self.book.with_demand(list(demands), [self.cap] * len(demands), wanted)
        return self._of_seats(clear_book(book, self.method, self.draw, self.solver))

    def against_curve(self, demand: LinearDemand) -> Cleared:
        per_tick = self.tick.step / exact(demand.slope) / self.quantity_tick.step
        return self._against(
            Line(exact(demand.intercept) / self.tick.step, Fraction(0), per_tick), rivals=False
        )

    def against_merit_order(self, rivals: MeritOrder, lowest: float, marginal: float) -> Cleared:
        """What the rivals leave of the volume at each price is a demand: Swider's equations 11 and 12."""
        most, flat = (exact(mw) / self.quantity_tick.step for mw in (rivals.volume, rivals.min_volume))
        ticks = max(exact(marginal) - exact(lowest), Fraction(1, 10**12)) / self.tick.step
        line = Line(exact(marginal) / self.tick.step, flat, (most - flat) / ticks, math.floor(most))
        return self._against(line, rivals=True)._replace(volumes=[math.floor(most)])

    def at_price(self, drawn: float) -> Cleared:
        """The background trades any quantity at its price, so every order that accepts it is filled."""
        price = self.within_limits(self.tick.count(drawn))
        void = outside_band(self.book, self.method.band)
        book = self.book.without(void)
        accepts = np.where(book.is_buy, book.price >= price, book.price <= price)
        return judged(book, book.quantity * accepts, void, [Fraction(price)], self.method)

    def within_limits(self, price: int) -> int:
        return max(self.floor, min(self.cap, price))

    def _against(self, line: Line, *, rivals: bool) -> Cleared:
        void = outside_band(self.book, self.method.band)
        offers = self.book.without(void)
        supply = int(offers.quantity.sum())
        prices = set(offers.price.tolist())
        if self.method.all_or_nothing:
            low, high = self.within_limits(line.price_for(supply)), self.within_limits(line.price_for(0))
            prices |= {*range(high, low, -max(1, math.ceil((high - low) / _CURVE_STEPS))), low}
            prices.add(self.within_limits(line.price_for(1)))  # the best bid, if nothing trades
        steps = sorted(prices, reverse=True)
        wanted = [0, *(min(supply, line.wanted(price)) for price in steps)]
        book = offers.with_demand([0] * len(steps), steps, [more - less for less, more in pairwise(wanted)])
        accepted = allocate(book, self.method, self.draw, self.solver)
        sold = accepted[: len(void)]
        if rivals or (sold.any() and self.method.pricing == "uniform"):
            # The line's own price, which only the rounding of a quantity could lift above a refused offer.
            refused = offers.price[(sold < offers.quantity) & (not self.method.all_or_nothing)]
            on_line = self.within_limits(line.price_for(int(sold.sum())))
            is_full = sold.sum() == line.most  # the seats have displaced every rival
            dearest = int(offers.price[sold > 0].max(initial=self.floor))
            price: Fraction | None = Fraction(dearest if is_full else int(refused.min(initial=on_line)))
        else:
            (price,) = clearing_prices(book, accepted, self.method)
        return self._of_seats(
            judged(book, accepted, np.r_[void, np.zeros(len(steps), bool)], [price], self.method)
        )

    def _of_seats(self, cleared: Cleared) -> Cleared:
        count = len(self.book.seat)
        return cleared._replace(accepted=cleared.accepted[:count], status=cleared.status[:count])
