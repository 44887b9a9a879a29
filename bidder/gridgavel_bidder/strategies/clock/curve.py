"""The `curve` strategy: lots by price."""

import math
from itertools import pairwise
from typing import Self

from pydantic import Field, JsonValue, model_validator

from gridgavel_bidder.strategies.briefs import brief_of
from gridgavel_bidder.strategies.clock.legal_bids import (
    MarkupParams,
    free_lots,
    priced_bid,
    refuse_unknown_products,
    restricted_lots,
)
from gridgavel_bidder.strategy import ClockStrategy
from gridgavel_shared.assets.curves import StepCurve
from gridgavel_shared.prices.shares import largest_remainder
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid, ClockProduct
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Lots, Mistake, Name, Number


class CurveParams(MarkupParams):
    """A supply curve for each product."""

    steps: dict[Name, tuple[tuple[Number, Lots], ...]] = Field(min_length=1)
    """For each product, steps `[price, lots]`: that many lots in all, at that price or more."""

    @model_validator(mode="after")
    def _rises_with_the_price(self) -> Self:
        for product, steps in self.steps.items():
            for (low, few), (high, many) in pairwise(sorted(steps)):
                if low == high:
                    raise Mistake(f"has two steps at the price {low:g}", "steps", product)
                if many < few:
                    cause = f"has {few} lots at {low:g} but {many} at {high:g}"
                    raise Mistake(
                        f"{cause}; lots are totals, and may not fall as prices rise", "steps", product
                    )
        return self


class Curve(ClockStrategy[CurveParams]):
    """A seller that bids its curves. If they ask for more than it has, its free lots are shared pro rata."""

    params_model = CurveParams

    def __init__(self, params: CurveParams, seed: int = 0) -> None:
        super().__init__(params, seed)
        self._curves = {
            product: StepCurve.of_totals(steps) for product, steps in params.steps.items() if steps
        }

    def check(self, announcement: ClockAnnouncement) -> None:
        refuse_unknown_products(self.params.steps, announcement, "steps")

    def bid(self, announcement: ClockAnnouncement) -> ClockBid:
        wanted = {each.id: max(0, self._lots(each) - each.restricted_lots) for each in announcement.products}
        placed = largest_remainder(min(free_lots(announcement), sum(wanted.values())), wanted)
        lots = {name: held + placed[name] for name, held in restricted_lots(announcement).items()}
        return priced_bid(announcement, lots, self._lowest_price, self.params.sealed_markup)

    def true_costs(self, opening: ClockAnnouncement) -> JsonObject | None:
        """Each lot's cost, as the lowest price at which it is offered, unless the brief states the costs."""
        if brief_of(opening).keys() & {"cost", "scenarios"}:
            return None
        cost: JsonObject = {}
        for product, steps in self.params.steps.items():
            lowest = {lots: price for price, lots in sorted(steps, reverse=True) if lots}
            if rising := list[JsonValue]([lots, lowest[lots]] for lots in sorted(lowest)):
                cost[product] = rising
        return {"cost": cost} if cost else None

    def _lots(self, product: ClockProduct) -> int:
        return curve.supply_at(product.price) if (curve := self._curves.get(product.id)) else 0

    def _lowest_price(self, product: ClockProduct, wanted: int, *_: float) -> float:
        curve = self._curves.get(product.id)
        return curve.price_after(wanted - 1) if curve and wanted <= curve.edges[-1] else math.inf
