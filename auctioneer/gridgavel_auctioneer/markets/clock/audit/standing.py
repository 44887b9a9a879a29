"""Where an auction stands after the rounds that have passed the audit. Prices are in ticks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Self

from gridgavel_auctioneer.markets.auditing import as_written
from gridgavel_auctioneer.markets.clock.audit.checks import TickGrid
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, Ending
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms, Product


class OfferedLots(NamedTuple):
    """Lots that a seat sells at a price or more: an exit, or a sealed offer."""

    lots: int
    price: int


@dataclass
class ProductStanding:
    product: Product
    rules: ClockRules
    grid: TickGrid
    price: int
    """For the coming round."""
    previous_price: int
    reserve: int
    floor: int
    steps: list[tuple[float, int]]
    """The demand curve: lots wanted at each price or less."""
    open: bool = True
    cut: int | None = None
    lots: dict[str, int] = field(default_factory=dict)
    """Each seat's last bid."""
    kept: dict[str, OfferedLots] = field(default_factory=dict)

    @classmethod
    def at_start(cls, product: Product, rules: ClockRules, grid: TickGrid) -> Self:
        start = grid.nearest(product.start_price)
        reserve = start if product.reserve_price is None else grid.nearest(product.reserve_price)
        steps: list[tuple[float, int]]
        if isinstance(product.demand, tuple):
            steps = [(grid.nearest(price), lots) for price, lots in product.demand]
        else:
            steps = [(math.inf, sum(product.buyers.values()) if product.demand is None else product.demand)]
        return cls(product, rules, grid, start, start, reserve, grid.nearest(rules.price_floor), steps)

    @property
    def id(self) -> str:
        return self.product.id

    @property
    def holdings(self) -> dict[str, int]:
        """The lots, bid and kept, of each seat that has any."""
        held = {seat: lots for seat, lots in self.lots.items() if lots}
        return held | {seat: held.get(seat, 0) + kept.lots for seat, kept in self.kept.items()}

    @property
    def supply(self) -> int:
        return sum(self.lots.values()) + sum(kept.lots for kept in self.kept.values())

    @property
    def closing_price(self) -> int:
        return max((kept.price for kept in self.kept.values()), default=self.price)

    @property
    def excess(self) -> int:
        """Supply beyond the clock demand; negative if it falls short."""
        return self.supply - self.clock_demand(self.closing_price)

    @property
    def fails_reserve(self) -> bool:
        return self.supply > 0 and self.closing_price > self.reserve

    def demand(self, price: int) -> int:
        """Without the margin, and within any cut."""
        return self._within_cut(self._declared(price))

    def clock_demand(self, price: int) -> int:
        lots, margin = self._declared(price), self.rules.sealed_round
        if lots and margin:
            lots += math.ceil(lots * as_written(margin.share)) + margin.lots
        return self._within_cut(lots)

    def price_step(self) -> int:
        """The fall that the excess of an open product calls for, before the floor stops it."""
        decrement = self.rules.decrement
        if decrement is None:
            return max(1, (self.grid.nearest(self.product.start_price) - self.floor) // 100)
        least, most = self.grid.nearest(decrement.min), self.grid.nearest(decrement.max)
        largest_excess = as_written(decrement.max_at) * self.clock_demand(self.price)
        if self.excess == 1:
            return least
        if self.excess >= largest_excess:
            return most
        return math.floor(least + (most - least) * Fraction(self.excess - 1) / (largest_excess - 1))

    def _declared(self, price: int) -> int:
        return max((lots for limit, lots in self.steps if price <= limit), default=0)

    def _within_cut(self, lots: int) -> int:
        return lots if self.cut is None else min(lots, self.cut)


@dataclass
class ClockStanding:
    rules: ClockRules
    grid: TickGrid
    products: list[ProductStanding]
    eligibility: dict[str, int]
    rounds: int = 0
    last_clock_outcome: ClockOutcome | None = None
    ending: Ending | None = None
    """Why the clock has stopped, if it has."""
    sealed: bool = False
    """Whether the sealed round has been held."""

    @classmethod
    def at_start(cls, rules: ClockRules, seats: Mapping[str, ClockTerms]) -> Self:
        grid = TickGrid(as_written(rules.tick))
        products = [ProductStanding.at_start(product, rules, grid) for product in rules.products]
        return cls(rules, grid, products, {seat: terms.eligibility for seat, terms in seats.items()})

    @property
    def ids(self) -> list[str]:
        return [product.id for product in self.products]

    @property
    def over(self) -> bool:
        if self.ending is None:
            return False
        if self.sealed or self.ending == "round_limit" or self.rules.sealed_round is None:
            return True
        return not any(product.supply for product in self.products)
