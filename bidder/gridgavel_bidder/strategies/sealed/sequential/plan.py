"""A day's plan: the optimum, put on the market's ticks and within every limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.sealed.sequential.beliefs import ProductBelief
from gridgavel_bidder.strategies.sealed.sequential.model import DayModel, Point
from gridgavel_bidder.strategies.sealed.sequential.position import Position, Shares
from gridgavel_bidder.strategies.sealed.sequential.search import OfferSearch
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.acceptance import acceptance
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import SealedNews

_SNAP = 2e-3
"""A quantity within this share of a plant's limit, or of 0, is taken to be there."""


@dataclass(frozen=True)
class PlannedOffer:
    """One planned offer, with what it is expected to earn."""

    belief: ProductBelief
    price: float
    quantity: float
    """MW. In a later market, what the plan expects to be able to offer."""
    shares: Shares
    chance: float
    fuel_cost: float
    """If accepted."""
    later_profit: float
    """What the capacity would earn in later markets, at the margin, and so is lost if accepted."""
    expected_cash: float
    """Payment less fuel."""
    objective: float
    """The expected cash, with the dumping term."""

    def profit_at(self, prices: Floats) -> tuple[Floats, Floats]:
        """At other prices: the expected cash, and that less the dumping term and the later profit lost."""
        odds = acceptance(self.belief.distribution, prices, self.quantity)
        paid = self.quantity * self.belief.paid_hours
        cash = paid * odds.payment(prices, uniform=self.belief.is_uniform) - odds.chance * self.fuel_cost
        return cash, cash + odds.chance * (paid * odds.dumping - self.later_profit)


def make_plan(
    beliefs: Sequence[ProductBelief], position: Position, news: SealedNews
) -> tuple[PlannedOffer, ...]:
    """Offers for the open and the later products, in their order, and within a product the cheapest first."""
    model = DayModel([each for each in beliefs if each.stage >= 0], position)
    search, tick = OfferSearch(model, news.price_floor, news.price_cap), Tick(news.tick)
    found = search.best()
    quantity = _within_limits(model, found.point, Tick(news.quantity_tick))
    prices = search.final_prices(quantity, found)
    below, above = (
        model.at(quantity, np.array([tick.price(rounded(price)) for price in prices.tolist()]))
        for rounded in (tick.at_most, tick.at_least)
    )
    costs = model.unit_costs(quantity, found.shadow) * model.paid_hours
    goes_up = model.is_price_taker | (
        above.worth - above.odds.chance * costs > below.worth - below.odds.chance * costs
    )
    on_ticks = model.at(quantity, np.where(goes_up, above.price, below.price))
    point = model.at(_within_limits(model, on_ticks, Tick(news.quantity_tick)), on_ticks.price)
    return _offers(model, point, found.shadow, Tick(news.quantity_tick))


def _within_limits(model: DayModel, point: Point, tick: Tick) -> Floats:
    """Round by round, give each product whole ticks of what is left. Held quantities choose first."""
    step, quantity = float(tick.step), np.zeros_like(point.quantity)

    def whole(mw: Floats) -> Floats:
        return np.floor(np.maximum(mw, 0) / step + 1e-6)

    turns = [(each.stage, each.hold.quantity is None, -len(each.hours)) for each in model.beliefs]
    for at in sorted(range(len(turns)), key=turns.__getitem__):
        rows = model.now[:, at] > 0
        used = model.now[rows] @ quantity + model.before[rows] @ (quantity * point.chance)
        is_held = not math.isnan(model.held[at])
        if is_held and model.beliefs[at].stage:
            used *= 1 - _SNAP  # only an expectation, which the rounding of earlier offers has moved
        room = whole((model.free[rows] - used).min(axis=0))
        limit = np.fmin(model.held[at], min(model.volume[at], (model.seat[rows] - used.sum(axis=1)).min()))
        wanted, slight = point.quantity[at] / step, _SNAP * model.most[at] / step
        ticks = np.where(wanted > room - slight, room, np.minimum(wanted.round(), room)) * (wanted >= slight)
        spare = whole(limit) - ticks.sum()
        for plant in np.argsort(-wanted, kind="stable") if spare < 0 or is_held else ():
            change = min(max(spare, -ticks[plant]), room[plant] - ticks[plant])
            ticks[plant], spare = ticks[plant] + change, spare - change
        quantity[at] = tick.values(ticks.astype(np.int64))
    return quantity


def _offers(model: DayModel, point: Point, shadow: Floats, tick: Tick) -> tuple[PlannedOffer, ...]:
    odds, fuel, paid = point.odds, model.by_offer(point.fuel), point.offered * model.paid_hours
    cash = paid * odds.payment(point.price, uniform=model.is_uniform) - odds.chance * fuel
    later = paid * (model.unit_costs(point.quantity, shadow) - model.unit_costs(point.quantity, 0 * shadow))
    offers = []
    for at in np.lexsort((point.price, model.product_of)).tolist():
        product = model.product_of[at]
        plants = np.flatnonzero((model.offer_of[product] == at) & (point.quantity[product] > 0)).tolist()
        if plants:
            plants.sort(key=model.linear_cost[product].__getitem__)
            offers.append(
                PlannedOffer(
                    belief=model.offers[at],
                    price=float(point.price[at]),
                    quantity=tick.price(tick.count(float(point.offered[at]))),
                    shares=tuple((plant, float(point.quantity[product, plant])) for plant in plants),
                    chance=float(odds.chance[at]),
                    fuel_cost=float(fuel[at]),
                    later_profit=float(later[at]),
                    expected_cash=float(cash[at]),
                    objective=float(cash[at] + paid[at] * odds.chance[at] * odds.dumping[at]),
                )
            )
    return tuple(offers)
