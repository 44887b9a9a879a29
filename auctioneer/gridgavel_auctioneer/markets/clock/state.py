"""The clock's state between rounds. Every price here is a whole number of ticks."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome
from gridgavel_auctioneer.markets.clock.rules import ClockRules, Margin, Product
from gridgavel_shared.assets.curves import StepCurve
from gridgavel_shared.prices.shares import drawn_place, largest_remainder
from gridgavel_shared.prices.ticks import Tick, exact


class Offer(NamedTuple):
    """Lots that a seat would sell at a price or more: an exit, or an offer in the sealed round."""

    seat: str
    lots: int
    price: int


@dataclass(frozen=True)
class ProductRules:
    """The rules of one product, with its prices in ticks."""

    product: Product
    start: int
    reserve: int
    floor: int
    demand_curve: StepCurve[int]
    margin: Margin | None
    min_step: int
    max_step: int
    max_step_at: float

    @classmethod
    def of(cls, product: Product, rules: ClockRules) -> "ProductRules":
        tick = Tick(rules.tick)
        start, floor = tick.count(product.start_price), tick.count(rules.price_floor)
        steps: tuple[tuple[float, int], ...]
        if isinstance(product.demand, tuple):
            steps = tuple((tick.count(price), lots) for price, lots in product.demand)
        else:
            steps = ((math.inf, sum(product.buyers.values()) if product.demand is None else product.demand),)
        one_percent = max(1, (start - floor) // 100)
        return cls(
            product=product,
            start=start,
            reserve=start if product.reserve_price is None else tick.count(product.reserve_price),
            floor=floor,
            demand_curve=StepCurve.of_totals(steps, dearest_first=True),
            margin=rules.sealed_round,
            min_step=tick.count(rules.decrement.min) if rules.decrement else one_percent,
            max_step=tick.count(rules.decrement.max) if rules.decrement else one_percent,
            max_step_at=rules.decrement.max_at if rules.decrement else 1,
        )

    def demand_with_margin(self, price: int) -> int:
        demand = self.demand_curve.demand_at(price)
        if self.margin is None or demand == 0:
            return demand
        return demand + math.ceil(exact(self.margin.share) * demand) + self.margin.lots

    def step(self, excess: int, demand: int) -> int:
        """The price decrement for so much excess supply."""
        largest = exact(self.max_step_at) * demand
        if excess == 1:
            return self.min_step
        if excess >= largest:
            return self.max_step
        return self.min_step + (self.max_step - self.min_step) * (excess - 1) // (largest - 1)


@dataclass(frozen=True)
class ClockBook:
    """One product's order book: its price, the lots bid at that price, and the exits that are kept."""

    rules: ProductRules
    price: int
    lots: Mapping[str, int] = field(default_factory=dict)
    kept: tuple[Offer, ...] = ()
    cut_to: int | None = None

    @property
    def id(self) -> str:
        return self.rules.product.id

    @property
    def supply(self) -> int:
        return sum(self.lots.values()) + sum(offer.lots for offer in self.kept)

    @property
    def closing_price(self) -> int:
        return max((offer.price for offer in self.kept), default=self.price)

    @property
    def clock_demand(self) -> int:
        return self.clock_demand_at(self.closing_price)

    @property
    def is_open(self) -> bool:
        return self.supply > self.clock_demand

    @property
    def is_above_reserve(self) -> bool:
        return self.supply > 0 and self.closing_price > self.rules.reserve

    @property
    def is_at_floor(self) -> bool:
        return self.closing_price == self.rules.floor

    def clock_demand_at(self, price: int) -> int:
        return self._within_cut(self.rules.demand_with_margin(price))

    def demand_at(self, price: int) -> int:
        """The lots that the buyers take at a price, without the sealed round's margin."""
        return self._within_cut(self.rules.demand_curve.demand_at(price))

    def holdings(self) -> dict[str, int]:
        """The lots that each seat would sell if the auction ended now."""
        held = dict(self.lots)
        for offer in self.kept:
            held[offer.seat] = held.get(offer.seat, 0) + offer.lots
        return {seat: lots for seat, lots in held.items() if lots}

    def _within_cut(self, demand: int) -> int:
        return demand if self.cut_to is None else min(demand, self.cut_to)


@dataclass(frozen=True)
class AnnouncedProduct:
    """A product at the start of a round: its book as last round left it, and the price now announced."""

    book: ClockBook
    price: int
    is_open: bool = False

    def restricted_lots(self, seat: str) -> int:
        return 0 if self.is_open else self.book.lots.get(seat, 0)


@dataclass(frozen=True)
class ClockState:
    """The products and each seat's eligibility, at the start of a round."""

    products: tuple[AnnouncedProduct, ...]
    eligibility: Mapping[str, int]
    rounds_closed: int = 0
    last: ClockOutcome | None = None

    @property
    def in_sealed_round(self) -> bool:
        return self.last is not None and self.last.ending is not None


def cheapest_first(
    offers: Iterable[Offer], wanted_at: Callable[[int], int], seed: int, supplied: int = 0
) -> tuple[Offer, ...]:
    """Accept offers until supply meets what is wanted at their price, and ration the marginal price."""
    accepted: list[Offer] = []
    in_order = sorted(offers, key=lambda offer: (offer.price, drawn_place(seed, offer.seat)))
    for price, level in groupby(in_order, key=lambda offer: offer.price):
        lots = {offer.seat: offer.lots for offer in level}
        taken = min(sum(lots.values()), wanted_at(price) - supplied)
        if taken <= 0:
            break
        accepted += [Offer(seat, n, price) for seat, n in largest_remainder(taken, lots).items() if n]
        supplied += taken
    return tuple(accepted)
