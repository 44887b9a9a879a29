"""The `cost` bidder in sealed-bid markets: all capacity at its true cost, and purchases at their value."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar

from gridgavel_bidder.strategies.briefs import BriefedCosts
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_bidder.strategies.sealed.order_sheet import (
    OrderSheet,
    all_products,
    for_product,
    hours_in_price,
    open_products,
    require_known,
)
from gridgavel_bidder.strategies.sealed.stack import CostStack
from gridgavel_bidder.strategy import SealedStrategy
from gridgavel_shared.assets.curves import Blocks, first
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid, SealedSession
from gridgavel_shared.settings import Name, Number, Settings

_BIDS_KEPT = 16


class TrueCosts(Settings):
    """A seat's costs and values, per MW and hour.

    A mapping is by product or market, and leaves out what it does not name.
    """

    cost: Number | Blocks | dict[Name, Number | Blocks] | None = None
    """One price for all capacity, or blocks `[MW, price]`. By default, `cost` in the seat's brief."""
    values: Blocks | dict[Name, Blocks] | None = None
    """The blocks that the seat would buy. By default, `values` in the seat's brief."""


class CostParams(TrueCosts):
    quantity: Amount | dict[Name, Amount] | None = None
    """The most MW offered in a product. By default, all that is left."""


def true_quantities(quantity: float | Mapping[str, float] | None, told: SealedAnnouncement) -> JsonObject:
    """By product. With no capacity, a seat's `quantity` is all that it has. With one, it withholds."""
    return {
        product.id: mw
        for market, product in all_products(told)
        if market.direction not in told.capacity_left
        and (mw := for_product(quantity, market, product)) is not None
    }


CostParamsT = TypeVar("CostParamsT", bound=CostParams)


class CostBased(SealedStrategy[CostParamsT]):
    """A strategy that starts from its seat's true costs and values."""

    _made: tuple[object, dict[object, SealedBid]] | None = None

    @cached_property
    def _briefed(self) -> BriefedCosts[TrueCosts]:
        return BriefedCosts(TrueCosts, self.params)

    def own_costs(self, announcement: SealedAnnouncement) -> TrueCosts:
        return self._briefed(announcement)

    def true_costs(self, opening: SealedAnnouncement) -> JsonObject | None:
        stated = self.own_costs(opening).model_dump(mode="json", exclude_none=True)
        limits = true_quantities(self.params.quantity, opening)
        return stated | {"quantity": limits} if stated and limits else stated or None

    def check(self, announcement: SealedAnnouncement) -> None:
        costs, quantity = self.own_costs(announcement), self.params.quantity
        if costs.cost is None and costs.values is None:
            cause = (
                "is required, here or in the seat's brief: a price, or blocks [MW, price]; a buyer has values"
            )
            raise InputError(cause, ("cost",))
        for key, given in (*costs, ("quantity", quantity)):
            require_known(given, announcement, key)
        for market, product in all_products(announcement):
            is_flat = isinstance(for_product(costs.cost, market, product), float)
            has_limit = market.direction in announcement.capacity_left
            if is_flat and not has_limit and for_product(quantity, market, product) is None:
                key = "capacity" if market.direction == "up" else "down_capacity"
                cause = f"does not say how much of {product.id!r} to offer; give the seat a {key}"
                raise InputError(f"{cause}, or write blocks [MW, price]", ("cost",))
            named = isinstance(costs.values, dict) and costs.values.keys() & {market.id, product.id}
            if named and not market.takes_buy_orders:
                raise InputError(f"seats may only sell in {market.id!r}; make it two_sided", ("values",))
        if costs.values and not any(market.takes_buy_orders for market in announcement.markets):
            raise InputError("no market takes buy orders; make one two_sided", ("values",))

    def offer(
        self, told: SealedAnnouncement, markup: PriceMarkup | None = None, withhold: float = 0
    ) -> SealedBid:
        """Offer the open products in their order, at their cost with this mark-up."""
        # Most days differ only in their demand, and then an earlier bid serves again.
        limits = told.tick, told.quantity_tick, told.price_floor, told.price_cap
        situation = told.capacity_left, told.sold_today, self.own_costs(told), limits, _layout(told.markets)
        if self._made is None or self._made[0] != situation or len(self._made[1]) > _BIDS_KEPT:
            self._made = situation, {}
        made, key = self._made[1], (markup and (markup.relative, markup.absolute), withhold)
        if (bid := made.get(key)) is None:
            bid = made[key] = self._new_offer(told, markup.of if markup else None, withhold)
        return bid

    def _new_offer(
        self, announcement: SealedAnnouncement, ask: Callable[[float], float] | None, withhold: float
    ) -> SealedBid:
        costs, sheet, stack = self.own_costs(announcement), OrderSheet(announcement), CostStack()
        cap = announcement.price_cap
        if announcement.sold_today:
            for market, product in all_products(announcement):
                stack.take(market, product, announcement.sold_today.get(product.id, 0))
        for market, product in open_products(announcement):
            scale = hours_in_price(market, product)
            if (cost := for_product(costs.cost, market, product)) is not None:
                blocks, most = (
                    stack.rest(market, product, cost),
                    for_product(self.params.quantity, market, product),
                )
                if most is not None or withhold:
                    most = min(math.inf if most is None else most, sheet.room(market, product))
                    blocks = first(blocks, min(most, sum(mw for mw, _ in blocks)) * (1 - withhold))
                # A mark-up stops at the cap, but a cost above the cap is not offered at a loss.
                asked = [
                    (mw, min(ask(price) * scale, max(cap, price * scale)) if ask else price * scale)
                    for mw, price in blocks
                ]
                stack.take(market, product, sheet.sell(market, product, asked))
            if market.takes_buy_orders and (values := for_product(costs.values, market, product)):
                sheet.buy(product, ((mw, price * scale) for mw, price in values))
        return sheet.bid()


class Cost(CostBased[CostParams]):
    params_model = CostParams

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        return self.offer(announcement)


_last_layout: tuple[object, object] = None, None


def _layout(markets: tuple[SealedSession, ...]) -> object:
    """All of the markets that `offer` reads. A round's seats share their markets, so they share this too."""
    global _last_layout
    seen, layout = _last_layout
    if seen is not markets:
        found = [
            (
                m.id,
                m.status,
                m.direction,
                m.price_per,
                m.takes_buy_orders,
                [(p.id, p.hours) for p in m.products],
            )
            for m in markets
        ]
        # Equal layouts become one object, which compares at once.
        layout = layout if found == layout else found
        _last_layout = markets, layout
    return layout
