"""The `threshold` strategy: all free lots in the product with the best margin over a cost."""

import math

from gridgavel_bidder.strategies.briefs import brief_of, in_brief
from gridgavel_bidder.strategies.clock.legal_bids import (
    MarkupParams,
    free_lots,
    priced_bid,
    refuse_unknown_products,
    restricted_lots,
)
from gridgavel_bidder.strategy import ClockStrategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.ticks import exact
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Name, Number, parse


class ThresholdParams(MarkupParams):
    cost: Number | dict[Name, Number] | None = None
    """One cost, or one for each product that the seat would sell. By default, `cost` in the seat's brief."""


class Threshold(ClockStrategy[ThresholdParams]):
    """A seller of the product with the best margin.

    Stays at a margin of exactly 0. At equal margins it stays put, or takes the earlier product.
    """

    params_model = ThresholdParams

    def check(self, announcement: ClockAnnouncement) -> None:
        self._costs(announcement)

    def bid(self, announcement: ClockAnnouncement) -> ClockBid:
        costs = self._costs(announcement)
        lots = restricted_lots(announcement)
        paying = [each for each in announcement.products if each.price >= costs.get(each.id, math.inf)]
        if paying:
            best = max(
                paying,
                key=lambda each: (
                    exact(each.price) - exact(costs[each.id]),
                    each.previous_lots - each.restricted_lots,
                ),
            )
            lots[best.id] += free_lots(announcement)
        markup = self.params.sealed_markup
        return priced_bid(announcement, lots, lambda product, *_: costs.get(product.id, math.inf), markup)

    def true_costs(self, opening: ClockAnnouncement) -> JsonObject | None:
        return self.params.model_dump(include={"cost"}, exclude_none=True) or None

    def _costs(self, announcement: ClockAnnouncement) -> dict[str, float]:
        if self.params.cost is not None:
            return _by_product(self.params.cost, announcement)
        with in_brief():
            cost = parse(ThresholdParams, {"cost": brief_of(announcement).get("cost")}).cost
            if cost is not None:
                return _by_product(cost, announcement)
        raise InputError("is required, here or as `cost` in the seat's brief", ("cost",))


def _by_product(cost: float | dict[str, float], announcement: ClockAnnouncement) -> dict[str, float]:
    if isinstance(cost, dict):
        refuse_unknown_products(cost, announcement, "cost")
        return cost
    return {product.id: cost for product in announcement.products}
