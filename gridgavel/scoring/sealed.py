"""Scores in sealed-bid markets: each round's fills, against the seat's blocks of cost and value."""

from collections import defaultdict
from itertools import groupby, pairwise
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, JsonValue, model_validator

from gridgavel.record import PlayedRound, Record
from gridgavel.record.sealed import fills_of
from gridgavel.scoring.plants import Plant, headroom
from gridgavel.scoring.scorer import Score, Scorer, Trade, remark_on
from gridgavel_bidder.strategies.sealed.cost import Truth
from gridgavel_bidder.strategies.sealed.order_sheet import all_products, for_product, require_known
from gridgavel_bidder.strategies.sealed.stack import Stack
from gridgavel_shared.power.curves import best_worth, worth
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedNews, SealedProduct, SealedSession
from gridgavel_shared.settings import MAX_MAGNITUDE, Mistake, Name, Number, parse

_STEPS_SHOWN = 5


class SealedCosts(Truth):
    plants: tuple[Plant, ...] = ()
    """Smooth cost curves. They go before `cost`."""
    burns: dict[Name, Annotated[Number, Field(ge=0, le=1)]] | None = None
    """By product or market: the share of a sale that is generated. By default, all of an upward one."""

    @model_validator(mode="after")
    def _burns_in_plants(self) -> Self:
        if self.burns is not None and not self.plants:
            raise Mistake("is for plants, and there are none", "burns")
        return self

    def burnt(self, market: SealedSession, product: SealedProduct) -> float | None:
        if self.burns is None:
            return float(market.direction == "up")
        return self.burns.get(product.id, self.burns.get(market.id))


class _Day:
    """One seat's sales in one day. Each takes the cheapest MW that the earlier ones left in its hours."""

    def __init__(self, costs: SealedCosts, first_hour: int) -> None:
        self._costs, self._first_hour = costs, first_hour
        self._stack, self._made = Stack(), defaultdict[int, float](float)

    def sell(self, market: SealedSession, product: SealedProduct, mw: float) -> float | None:
        """The cost of a sale, or None if none is stated."""
        if self._costs.plants:
            share = self._costs.burnt(market, product)
            return share and sum(self._make(hour, share * mw) for hour in product.hours)
        stated, cost = for_product(self._costs.cost, market, product), None
        if isinstance(stated, tuple):
            stated = (*stated, (MAX_MAGNITUDE, max(price for _, price in stated))) if stated else None
        if stated is not None:
            cost = len(product.hours) * worth(self._stack.rest(market, product, stated), mw)
        self._stack.take(market, product, mw)
        return cost

    def _make(self, hour: int, mw: float) -> float:
        plants, before = headroom(self._costs.plants, self._first_hour + hour - 1), self._made[hour]
        self._made[hour] += mw
        return plants.cost(before + mw) - (plants.cost(before) if before else 0)


class SealedScorer(Scorer[SealedCosts]):
    costs_model = SealedCosts

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        markets = parse(SealedNews, record.rounds[0].to_all).markets if record.rounds else ()
        listed = [(market, product) for market in markets for product in market.products]
        self._products = {product.id: (at, market, product) for at, (market, product) in enumerate(listed)}
        self._hours = max((max(product.hours) for _, product in listed), default=0)

    @classmethod
    def completed(cls, stated: JsonObject, modelled: JsonObject) -> JsonObject:
        if stated.keys() - {"values"}:
            modelled = {key: given for key, given in modelled.items() if key == "values"}
        return modelled | stated

    @classmethod
    def for_a_person(cls, costs: SealedCosts, opening: JsonObject) -> JsonObject:
        if not costs.plants or costs.cost is not None:
            return {}
        products = all_products(parse(SealedAnnouncement, opening))
        return {"cost": {product.id: in_steps(costs, market, product) for market, product in products}}

    @classmethod
    def check(cls, costs: SealedCosts, opening: JsonObject) -> None:
        named = {key: given for key, given in costs if isinstance(given, dict)}
        if named:
            told = parse(SealedAnnouncement, opening)
            for key, given in named.items():
                require_known(given, told, key)

    def score(self, seat: str, costs: SealedCosts) -> Score:
        trades: list[Trade] = []
        unstated: list[str] = []
        for number, rounds in groupby(self.record.rounds, lambda played: played.outcome["day"]):
            day = _Day(costs, (number - 1) * self._hours)
            trades += (self._round(played, seat, costs, day, unstated) for played in rounds)
        parts = ["Payments"]
        if costs.plants or costs.cost is not None:
            parts.append("less the true cost of what was sold")
        if costs.values:
            parts.append("plus the value of what was bought")
        note = ", ".join(parts) + "." + remark_on(unstated, "it counts as 0")
        return Score.of(trades, (trade.profit for trade in trades), "MWh", note)

    def _round(
        self, played: PlayedRound, seat: str, costs: SealedCosts, day: _Day, unstated: list[str]
    ) -> Trade:
        traded = defaultdict[tuple[str, str], float](float)
        revenue = cost = value = sold = bought = 0.0
        for fill in fills_of(played, seat):
            if fill.traded:
                traded[fill.product, fill.side] += fill.traded
                revenue += fill.revenue
        for name, side in sorted(traded, key=lambda key: self._products[key[0]][0]):
            _, market, product = self._products[name]
            mw, hours = traded[name, side], len(product.hours)
            if side == "sell":
                amount = day.sell(market, product, mw)
                cost, sold = cost + (amount or 0), sold + hours * mw
            else:
                blocks = for_product(costs.values, market, product)
                amount = hours * best_worth(blocks, mw) if blocks else None
                value, bought = value + (amount or 0), bought + hours * mw
            if amount is None:
                unstated.append(name)
        return Trade(revenue, cost, value, sold, bought)


def in_steps(
    costs: SealedCosts, market: SealedSession, product: SealedProduct, steps: int = _STEPS_SHOWN
) -> JsonValue:
    """The plants' cost of a product on the first day, if nothing else is sold, as a few blocks."""
    share = costs.burnt(market, product)
    hours = [headroom(costs.plants, hour - 1) for hour in product.hours]
    room = min(each.mw for each in hours)
    if not (share and room):
        return share * fmean(each.cost(1) for each in hours) if share else 0
    width = room / steps
    totals = [fmean(each.cost(share * width * step) for each in hours) for step in range(steps + 1)]
    return [[round(width, 3), round((high - low) / width, 2)] for low, high in pairwise(totals)]
