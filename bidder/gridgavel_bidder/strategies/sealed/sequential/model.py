"""Swider's equations 19 to 25: the day's expected profit, its limits, and their gradients.

The variables are the MW that each plant expects to offer of each product, and the price of each offer. In
those terms equation 23's minimum over a product's hours becomes one smooth limit for each hour: what a round
offers, plus what earlier rounds expect to sell, fits the capacity left after preplanning.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.sealed.sequential.beliefs import ProductBelief
from gridgavel_bidder.strategies.sealed.sequential.position import Position
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.prices.acceptance import Acceptance, Odds, best_price
from gridgavel_shared.prices.distributions import MeritOrder


@dataclass(frozen=True, eq=False)
class Point:
    """Quantities and prices, and what follows from them."""

    quantity: Floats
    """MW by product and plant."""
    price: Floats
    """By offer, as are `offered`, `odds` and `worth`."""
    offered: Floats
    odds: Acceptance
    worth: Floats
    """The expected payment and dumping term of one MW."""
    chance: Floats
    """By product and plant, as is `fuel`."""
    fuel: Floats
    """The cost if accepted."""

    @property
    def objective(self) -> float:
        return float(self.offered @ self.worth - (self.chance * self.fuel).sum())


class DayModel:
    """The day's expected profit and limits, as functions of the offers.

    Against a spot price each plant makes its own offer. Against a merit order they make one together.
    """

    def __init__(self, beliefs: Sequence[ProductBelief], position: Position) -> None:
        self.beliefs = beliefs
        plants = len(position.cost_slope)
        orders = [
            each.distribution if isinstance(each.distribution, MeritOrder) else None for each in beliefs
        ]
        starts_offer = np.array([[True] + [order is None] * (plants - 1) for order in orders])
        self.offer_of = np.cumsum(starts_offer).reshape(starts_offer.shape) - 1
        """By product and plant."""
        self.product_of = np.nonzero(starts_offer)[0]
        self.offers = [beliefs[at] for at in self.product_of.tolist()]
        self._odds = Odds([each.distribution for each in self.offers])
        self.paid_hours = np.array([each.paid_hours for each in self.offers], np.float64)
        self.is_uniform = np.array([each.is_uniform for each in self.offers])
        self.is_price_taker = self.is_uniform & np.array([order is None for order in orders])[self.product_of]
        self.volume = np.array([order.volume if order else np.inf for order in orders])
        self.linear_cost = np.array(
            [each.burns_fuel * position.marginal_cost[list(each.hours)].sum(axis=0) for each in beliefs]
        )
        self._square_cost = np.outer(
            [each.burns_fuel * len(each.hours) for each in beliefs], position.cost_slope
        )
        self._add_capacity_rows(position)
        self._add_limits()

    def _add_capacity_rows(self, position: Position) -> None:
        """One row for each round, direction and hour in which something is sold."""
        rows = sorted({(each.stage, each.direction, hour) for each in self.beliefs for hour in each.hours})
        covers = np.array(
            [[each.direction == way and hour in each.hours for each in self.beliefs] for _, way, hour in rows]
        )
        lag = np.subtract.outer([row[0] for row in rows], [each.stage for each in self.beliefs])
        self.now, self.before = (covers & (lag == 0)) * 1.0, (covers & (lag > 0)) * 1.0
        """By row and product: whether it is sold in the row's round, or in an earlier one."""
        self.free = np.array([position.free[way][hour] for _, way, hour in rows])
        self.seat = np.array([position.seat[way][hour] for _, way, hour in rows])

    def _add_limits(self) -> None:
        in_row = self.now.T > 0
        self.most = np.array([self.free[rows].min(axis=0) for rows in in_row])
        """MW by product and plant."""
        total = np.minimum(self.volume, [self.seat[rows].min() for rows in in_row])
        held = np.array(
            [np.nan if each.hold.quantity is None else each.hold.quantity for each in self.beliefs]
        )
        self.held = np.minimum(held, np.minimum(total, self.most.sum(axis=1)))
        """MW by product, or NaN."""
        self.most = np.minimum(self.most, np.fmin(total, self.held)[:, None])
        seat = np.where(self.seat < self.free.sum(axis=1) - 1e-9, self.seat, np.inf)
        self.upper = np.concatenate([self.free.ravel(), seat, np.fmin(self.volume, self.held)])
        self.lower = np.concatenate(
            [np.full(self.free.size + len(seat), -np.inf), np.fmax(-np.inf, self.held)]
        )
        """`lower` and `upper` bound `usage`."""

    def by_offer(self, values: Floats) -> Floats:
        return np.bincount(self.offer_of.ravel(), values.ravel()).astype(np.float64, copy=False)

    def at(self, quantity: Floats, price: Floats) -> Point:
        offered = self.by_offer(quantity)
        odds = self._odds(price, np.minimum(offered, self.volume[self.product_of]))
        worth = self.paid_hours * (odds.payment(price, uniform=self.is_uniform) + odds.chance * odds.dumping)
        fuel = quantity * (self.linear_cost + self._square_cost * quantity)
        return Point(quantity, price, offered, odds, worth, odds.chance[self.offer_of], fuel)

    def usage(self, point: Point) -> Floats:
        """MW: of each plant in each row, of the seat in each row, and of each product's volume."""
        used = self.now @ point.quantity + self.before @ (point.quantity * point.chance)
        return np.concatenate([used.ravel(), used.sum(axis=1), point.quantity.sum(axis=1)])

    def _charges(self, shadow: Floats) -> tuple[Floats, Floats]:
        """By product and plant: what the limits charge for a MW offered, and for a MW accepted."""
        size, rows = self.free.size, len(self.free)
        by_row = shadow[:size].reshape(self.free.shape) + shadow[size : size + rows, None]
        return self.now.T @ by_row + shadow[size + rows :, None], self.before.T @ by_row

    def gradient(self, point: Point, shadow: Floats) -> tuple[Floats, Floats]:
        """The gradient of `objective - shadow @ usage`, by quantity and by price."""
        odds, quantity = point.odds, point.quantity
        for_offering, for_selling = self._charges(shadow)
        paid = point.offered * self.paid_hours
        gain = paid * (point.price + odds.dumping) - self.by_offer(point.fuel + for_selling * quantity)
        by_price = paid * odds.chance * (~self.is_uniform + odds.dumping_by_price) - odds.density * gain
        crowding = odds.chance_by_quantity * gain + paid * self.is_uniform * odds.excess_by_quantity
        crowding *= point.offered <= self.volume[self.product_of]
        marginal = self.linear_cost + 2 * self._square_cost * quantity + for_selling
        return (point.worth + crowding)[self.offer_of] - point.chance * marginal - for_offering, by_price

    def unit_costs(self, quantity: Floats, shadow: Floats) -> Floats:
        """By offer, in the unit of its price: the fuel and the later profit that an accepted MW costs."""
        unit = self.linear_cost + self._square_cost * quantity + self._charges(shadow)[1]
        weight = quantity + 1e-9
        return self.by_offer(unit * weight) / self.by_offer(weight) / self.paid_hours

    def best_prices(self, quantity: Floats, costs: Floats, chosen: Flags) -> Floats:
        """Each offer's best price by itself. Only the `chosen` are worked out."""
        prices, offered = costs.copy(), np.minimum(self.by_offer(quantity), self.volume[self.product_of])
        for at in np.flatnonzero(~self.is_price_taker & chosen):
            offer = self.offers[at]
            prices[at] = best_price(offer.distribution, offered[at], costs[at], uniform=offer.is_uniform)
        return prices
