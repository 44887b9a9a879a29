"""The bidder: before each market it plans the rest of the day, and sends the plan's first round."""

from collections.abc import Hashable

from gridgavel_bidder.strategies.sealed.sequential.beliefs import Beliefs
from gridgavel_bidder.strategies.sealed.sequential.params import SequentialParams
from gridgavel_bidder.strategies.sealed.sequential.plan import PlannedOffer, make_plan
from gridgavel_bidder.strategies.sealed.sequential.position import (
    Memory,
    Shares,
    check_plants,
    hours_in_day,
    position_at,
)
from gridgavel_bidder.strategy import SealedStrategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.sealed import Order, SealedAnnouncement, SealedBid

_PLANS_KEPT = 64


class Sequential(SealedStrategy[SequentialParams]):
    """Swider's *Sequential Bidding in Day-Ahead Auctions for Spot Energy and Power Systems Reserve*."""

    params_model = SequentialParams

    def __init__(self, params: SequentialParams, seed: int = 0) -> None:
        super().__init__(params, seed)
        self._beliefs = Beliefs(params)
        self._plants = tuple(each.plant() for each in params.plants)
        self._plans: dict[Hashable, tuple[PlannedOffer, ...]] = {}
        """By all that a plan depends on: most days open as the day before did."""

    def check(self, announcement: SealedAnnouncement) -> None:
        self._beliefs.check(announcement)
        check_plants(self._plants, hours_in_day(self._beliefs.by_product(announcement)))
        for product, hold in self.params.hold.items():
            if hold.quantity:
                offered = sum(
                    each.quantity for each in self.plan(announcement) if each.belief.product == product
                )
                if offered < hold.quantity - announcement.quantity_tick / 2:
                    cause = f"only {offered:g} MW can be offered, within the capacity and the volume procured"
                    raise InputError(cause, ("hold", product, "quantity"))

    def true_costs(self, opening: SealedAnnouncement) -> JsonObject:
        """Equation 20: the fuel burnt beyond what is preplanned. Reserve burns none."""
        return {
            "plants": [plant.model_dump(mode="json") for plant in self._plants],
            "burns": {each.product: int(each.burns_fuel) for each in self._beliefs.by_product(opening)},
        }

    def plan(self, announcement: SealedAnnouncement) -> tuple[PlannedOffer, ...]:
        """The offers for the open markets, and those that it expects to make in today's later ones."""
        return self._plan(announcement)[0]

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        offers, shares = self._plan(announcement)
        orders = []
        for offer in offers:
            if offer.belief.stage == 0:
                product = offer.belief.product
                orders.append(Order(product=product, price=offer.price, quantity=offer.quantity))
                shares[product] = (*shares.get(product, ()), *offer.shares)
        has_later = any(market.status == "later" for market in announcement.markets)
        memory = Memory(day=announcement.day, shares=shares).to_json() if has_later else None
        return SealedBid(orders=tuple(orders), memory=memory)

    def _plan(self, announcement: SealedAnnouncement) -> tuple[tuple[PlannedOffer, ...], dict[str, Shares]]:
        beliefs = self._beliefs.by_product(announcement)
        position, shares = position_at(announcement, self._plants, beliefs)
        arrays = (*position.free.values(), *position.seat.values(), position.marginal_cost)
        grid = announcement.tick, announcement.quantity_tick, announcement.price_floor, announcement.price_cap
        key = beliefs, grid, *(each.tobytes() for each in arrays)
        offers = self._plans.pop(key) if key in self._plans else make_plan(beliefs, position, announcement)
        self._plans[key] = offers
        if len(self._plans) > _PLANS_KEPT:
            del self._plans[next(iter(self._plans))]
        return offers, shares
