"""The price that a company is paid in one period, as a function of how much it sells: its quota."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from gridgavel_shared.assets.curves import MW_TOLERANCE, Blocks, StepCurve, merged
from gridgavel_shared.power.offer_curves import offer_curves
from gridgavel_shared.protocol.pool import LastDay, PoolView


@dataclass(frozen=True)
class QuotaStep:
    """A range of quota over which the company is paid one price."""

    low: float
    high: float
    """MW of quota."""
    price: float
    needs_own_block: bool = False
    """The price holds only while a block of the company's own, at that price, is accepted."""


@dataclass(frozen=True)
class PriceQuotaCurve(StepCurve[float]):
    """Demand less the rivals' offers (de la Torre's Fig. 1).

    A step's price is the marginal one: that of the offer or demand block which a further MW displaces.
    """

    paid: tuple[float, ...]
    """What the rivals' bids alone make of the price; -inf if they set none."""

    @classmethod
    def facing(
        cls, rivals: Blocks, demand: Blocks, fixed: float, value_of_lost_load: float, last_accepted: bool
    ) -> "PriceQuotaCurve":
        """The curve against these bids. `demand` holds the priced blocks, and `rivals` is cheapest first."""
        asked = [price for _, price in rivals]

        def dearest_accepted(price: float) -> float:
            cheaper = bisect_left(asked, price)
            return asked[cheaper - 1] if cheaper else -math.inf

        # As its quota grows, the company displaces the dearest offers and serves ever cheaper demand.
        blocks = [(price, price, width) for width, price in (*rivals, (max(fixed, 0), value_of_lost_load))]
        blocks += [
            (price, dearest_accepted(price) if last_accepted else price, width) for width, price in demand
        ]
        edge, edges, worth, paid = min(fixed, 0) - sum(width for width, _ in rivals), [], [], []
        for value, price, width in sorted(blocks, reverse=True):
            if width > MW_TOLERANCE:
                edges.append(edge := edge + width)
                worth.append(value)
                paid.append(price)
        # A surplus is as bad as a shortage, for all that a seat is told.
        loss = min([-value_of_lost_load, *worth])
        return cls((*edges, math.inf), (*worth, loss), (*paid, loss))

    def steps(
        self, least: float, most: float, margin: float, floor: float, own_prices: Iterable[float]
    ) -> list[QuotaStep]:
        """The steps that a quota from `least` to `most` can reach, each ending `margin` short of its edge.

        Under `last_accepted` the price is at least `floor` whatever the company does, and any of
        `own_prices` can be made the price for as long as the pool would accept a block at it.
        """
        steps: list[QuotaStep] = []
        for edge, paid in zip(self.edges, self.paid, strict=True):
            high = min(edge - margin, most)
            price = paid if math.isinf(edge) else max(paid, floor)
            if high < least:
                continue
            if steps and steps[-1].price == price:
                steps[-1] = replace(steps[-1], high=high)
            else:
                steps.append(QuotaStep(steps[-1].high if steps else least, high, price))
            if high == most:
                break
        return [*steps, *self._own_steps(steps, margin, own_prices)]

    def _own_steps(
        self, steps: list[QuotaStep], margin: float, own_prices: Iterable[float]
    ) -> Iterator[QuotaStep]:
        for price in own_prices:
            edges = (edge for edge, worth in zip(self.edges, self.prices, strict=True) if worth > price)
            high = min(max(edges, default=-math.inf) - margin, steps[-1].high)
            low = max((step.high for step in steps if step.price >= price), default=steps[0].low)
            if high > low:
                yield QuotaStep(low, high, price, needs_own_block=True)


def quota_curves(view: PoolView, last: LastDay) -> list[PriceQuotaCurve]:
    """Each period's curve, if rivals and priced demand bid as they last did, and losses stay as they were."""
    own = offer_curves(((unit, last.bid.units[unit.id]) for unit in view.units), view.periods)
    lost_load, curves = view.value_of_lost_load, []
    for period, fixed in enumerate(view.fixed_demand):
        rivals = merged([*last.offer_curves[period], *((-width, price) for width, price in own[period])])
        # The last day's fixed demand is known only if it is today's. Else it is all that stood at its price.
        was_fixed = math.inf if view.first_period else max(fixed, 0)
        demand = merged([*last.demand_curves[period], (-was_fixed, lost_load)])
        losses = sum(injection[period] for injection in last.injections.values())
        if not (view.network and view.network.losses):
            losses = 0
        by_last_offer = view.pricing == "last_accepted"
        curves.append(PriceQuotaCurve.facing(rivals, demand, fixed + losses, lost_load, by_last_offer))
    return curves
