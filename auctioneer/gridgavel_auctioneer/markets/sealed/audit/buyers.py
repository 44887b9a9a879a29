"""Checks of the seats' orders against whoever the study sets opposite them.

Each returns the price and the quantity that should be published, in ticks, or None after a finding.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gridgavel_auctioneer.markets.auditing import TICK_NOISE, as_written
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.audit.book import (
    check_merit_order,
    check_statuses,
    check_trade,
    price_due,
)
from gridgavel_auctioneer.markets.sealed.audit.checks import SealedChecks, ticks_within
from gridgavel_auctioneer.markets.sealed.audit.orders import FilledOrders
from gridgavel_auctioneer.markets.sealed.audit.selection import check_exchanges
from gridgavel_auctioneer.markets.sealed.rules import Method, SealedRules
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.protocol.sealed import LinearDemand


@dataclass(frozen=True)
class DueTrade:
    price: Fraction | None
    quantity: Fraction
    rivals_lowest: float = math.inf


@dataclass(frozen=True)
class DemandLine:
    """Pays `intercept - slope * quantity`, but at most `top`, for at most `depth`. All are in ticks."""

    intercept: Fraction
    slope: Fraction
    top: Fraction
    depth: float = math.inf

    def pays(self, quantity: int) -> float:
        if quantity > self.depth:
            return -math.inf
        return math.floor(min(self.top, self.intercept - self.slope * quantity))


@dataclass(frozen=True)
class ProductChecks:
    """One product of one round."""

    checks: SealedChecks
    place: str
    rules: SealedRules
    method: Method
    orders: FilledOrders

    @property
    def cap(self) -> int:
        return ticks_within(self.rules.price_cap, self.rules.tick)

    def in_ticks(self, price: float) -> Fraction:
        return as_written(price) / as_written(self.rules.tick)

    def within_limits(self, ticks: float) -> int:
        return int(max(ticks_within(self.rules.price_floor, self.rules.tick), min(ticks, self.cap)))

    def among_seats(self, demand: float | None) -> DueTrade | None:
        """A fixed demand is one more bid, at the cap, which takes what the seats' bids do not."""
        orders = self.orders
        if demand is not None:
            wanted = ticks_within(demand, self.rules.quantity_tick)
            orders = replace(
                orders,
                is_buy=np.append(orders.is_buy, True),
                price=np.append(orders.price, self.cap),
                quantity=np.append(orders.quantity, wanted),
                accepted=np.append(orders.accepted, max(0, min(wanted, orders.sold - orders.bought))),
            )
        if not self.checks.passes(self.place, check_trade(self.method, orders)):
            return None
        price = price_due(self.method, orders)
        self.checks.passes(self.place, check_statuses(self.method, orders, price))
        return DueTrade(price, Fraction(orders.sold))

    def against_spot_price(self, drawn: float, published: float | None) -> DueTrade | None:
        """A draw halfway between two ticks may go to either, and the published price says which."""
        lean = TICK_NOISE if published is not None and published > drawn else -TICK_NOISE
        orders, price = self.orders, self.within_limits(round(self.in_ticks(drawn) + lean))
        accepts = orders.valid & np.where(orders.is_buy, orders.price >= price, orders.price <= price)
        wrong = orders.accepted != np.where(accepts, orders.quantity, 0)
        fault = f"should be filled if, and only if, it accepts the drawn price of {price} ticks"
        if not self.checks.passes(self.place, orders.name("background", wrong, fault)):
            return None
        self.checks.passes(self.place, check_statuses(self.method, orders, Fraction(price)))
        return DueTrade(Fraction(price), Fraction(max(orders.sold, orders.bought)))

    def against_linear_demand(self, demand: LinearDemand) -> DueTrade | None:
        slope = self.in_ticks(demand.slope) * as_written(self.rules.quantity_tick)
        line = DemandLine(self.in_ticks(demand.intercept), slope, Fraction(self.cap))
        if not self.checks.passes(self.place, self._check_against(line)):
            return None
        price = None
        if self.orders.sold:
            own = self.method.pricing == "pay_as_bid"
            price = Fraction(self.orders.dearest_accepted_offer if own else self._price_on(line))
        self.checks.passes(self.place, check_statuses(self.method, self.orders, price, line.pays(1)))
        return DueTrade(price, Fraction(self.orders.sold))

    def against_merit_order(self, rivals: MeritOrder, lowest: float, marginal: float) -> DueTrade | None:
        step = as_written(self.rules.quantity_tick)
        volume, least = as_written(rivals.volume) / step, as_written(rivals.min_volume) / step
        low, high = self.in_ticks(lowest), self.in_ticks(marginal)
        slope = (high - low) / (volume - least)
        depth = math.floor(volume)
        line = DemandLine(low + slope * volume, slope, min(high, Fraction(self.cap)), depth)
        if not self.checks.passes(self.place, self._check_against(line)):
            return None
        if self.orders.sold == depth:
            due = DueTrade(Fraction(self.orders.dearest_accepted_offer), Fraction(depth))
        else:
            price = Fraction(self.within_limits(self._price_on(line)))
            due = DueTrade(price, Fraction(depth), self.within_limits(math.floor(low + TICK_NOISE)))
        self.checks.passes(self.place, check_statuses(self.method, self.orders, due.price))
        return due

    def _check_against(self, line: DemandLine) -> Iterator[Finding]:
        orders = self.orders
        beyond = orders.taken & (orders.price > line.pays(orders.sold))
        yield from orders.name("no_loss", beyond, f"is dearer than the buyer pays for {orders.sold} ticks")
        if self.method.all_or_nothing:
            yield from check_exchanges(orders)
        else:
            yield from check_merit_order(self.method, orders)
            wanted = orders.unfilled & (orders.price <= line.pays(orders.sold + 1))
            yield from orders.name("volume", wanted, "is left unfilled, though the buyer wants more")

    def _price_on(self, line: DemandLine) -> float:
        undercut = math.inf if self.method.all_or_nothing else self.orders.cheapest_unfilled_offer
        return min(line.pays(self.orders.sold), undercut)
