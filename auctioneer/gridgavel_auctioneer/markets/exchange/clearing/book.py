"""A day's orders and borders as arrays. Zones and periods count from 0, and quantities are MW."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from gridgavel_shared.arrays import Flags, Floats, Indices

NONE = -1
"""Stands for no parent, no group or no condition."""
SELL, BUY = 1, -1


class _Rows:
    """Arrays with an entry for each order."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def where(self, rows: Indices | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Steps(_Rows):
    """Orders for one period each: steps, and interpolated orders."""

    zone: Indices
    period: Indices
    side: Indices
    """`SELL` or `BUY`."""
    price: Floats
    """At which acceptance begins."""
    end_price: Floats
    """At which it is whole. The same as `price` for a step; else above it to sell, and below it to buy."""
    quantity: Floats
    condition: Indices
    """The conditional order without which the step is withdrawn."""

    def cost(self, accepted: Floats) -> Floats:
        """Per hour, and negative for what a buyer values."""
        share = np.divide(accepted, self.quantity, out=np.zeros(len(self)), where=self.quantity > 0)
        return self.side * accepted * (self.price + (self.end_price - self.price) * share / 2)


@dataclass(frozen=True, eq=False)
class ConditionalOrders(_Rows):
    """Blocks and complex orders, earliest first: those that are accepted or rejected for the whole day.

    A complex order is an all-or-nothing block of its minimum volumes, on which its other steps depend.
    """

    zone: Indices
    side: Indices
    quantity: Floats
    """Orders by periods."""
    cost: Floats
    """For the day at a ratio of 1, with any fixed term. What a buyer values is negative."""
    min_ratio: Floats
    parent: Indices
    group: Indices

    def families(self) -> Flags:
        """For each order, itself and its descendants."""
        own = np.arange(len(self))
        families, ancestors = np.eye(len(self), dtype=np.bool_), self.parent
        while (has_one := ancestors != NONE).any():
            families[ancestors[has_one], own[has_one]] = True
            ancestors = np.where(has_one, self.parent[ancestors], NONE)
        return families


@dataclass(frozen=True, eq=False)
class Borders(_Rows):
    """One entry for each pair of zones. A flow from `end` to `start` is negative."""

    start: Indices
    end: Indices
    least: Floats
    """Borders by periods, like the next."""
    most: Floats


@dataclass(frozen=True, eq=False)
class DayBook:
    steps: Steps
    conditional: ConditionalOrders
    borders: Borders
    fixed: Floats
    """Zones by periods: MW that come in from outside whatever the price, and count for no welfare."""
    hours: float
    """Of a period."""
    floor: float
    cap: float

    def injections(self, ratios: Floats) -> Floats:
        """Zones by periods: the net supply that does not depend on the price."""
        injections, orders = self.fixed.copy(), self.conditional
        np.add.at(injections, orders.zone, (orders.side * ratios)[:, None] * orders.quantity)
        return injections

    def offered(self, ratios: Floats) -> Floats:
        """Each step's quantity, or 0 if its condition is rejected."""
        offered: Floats = self.steps.quantity * np.append(ratios > 0, True)[self.steps.condition]
        return offered

    def margins(self, prices: Floats) -> Floats:
        """What each conditional order would earn alone at these prices, with the steps that they call for."""
        orders, steps = self.conditional, self.steps.where(self.steps.condition != NONE)
        gains = np.maximum(steps.side * (prices[steps.zone, steps.period] - steps.price), 0) * steps.quantity
        income = orders.side * (orders.quantity * prices[orders.zone]).sum(axis=1)
        margins: Floats = (
            self.hours * (income + np.bincount(steps.condition, gains, len(orders))) - orders.cost
        )
        return margins

    def in_order(self, order: Indices) -> Self:
        """With the conditional orders in another order."""
        place = np.append(np.argsort(order), NONE)
        orders = self.conditional.where(order)
        steps = replace(self.steps, condition=place[self.steps.condition])
        return replace(self, steps=steps, conditional=replace(orders, parent=place[orders.parent]))


def minimum_parts(steps: Steps, minimum: Floats) -> Floats:
    """The MW of each step of one complex order that make up its minimum volumes, best prices first."""
    order = np.lexsort((steps.side * steps.price, steps.period))
    quantity, period = steps.quantity[order], steps.period[order]
    before = np.cumsum(quantity) - quantity
    parts = np.empty(len(steps))
    parts[order] = np.clip(minimum[period] - before + before[np.searchsorted(period, period)], 0, quantity)
    return parts
