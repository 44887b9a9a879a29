"""Accounts in sealed-bid markets: each round's fills, against the seat's blocks of cost and value."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import deepcopy
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, JsonValue, model_validator

from gridgavel.markets.sealed.fills import Fill, fills_of
from gridgavel.simulation.accounts import TOLERANCE, Accounts, Trade, remark_on
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies.sealed.cost import CostParams
from gridgavel_bidder.strategies.sealed.order_sheet import all_products, for_product, require_known
from gridgavel_bidder.strategies.sealed.stack import Stack
from gridgavel_shared.assets.curves import best_worth, worth
from gridgavel_shared.assets.dispatch import headroom, room
from gridgavel_shared.assets.periods import length_fault
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.sealed import (
    Direction,
    SealedAnnouncement,
    SealedNews,
    SealedProduct,
    SealedSession,
)
from gridgavel_shared.settings import MAX_MAGNITUDE, Mistake, Name, Number, parse

_STEPS_SHOWN = 5
_BESIDE_COST = {"values", "quantity"}


class SealedCosts(CostParams):
    plants: tuple[ThermalPlant, ...] = ()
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

    def __init__(self, costs: SealedCosts, first_hour: int, registered: Collection[str]) -> None:
        """`registered` has the directions in which the seat has a capacity, which the market enforces."""
        self._costs, self._first_hour, self._registered = costs, first_hour, registered
        self._stack, self._made = Stack(), defaultdict[int, float](float)
        self._sold = defaultdict[tuple[Direction, int], float](float)

    def deliverable(self, market: SealedSession, product: SealedProduct, mw: float) -> float:
        """Of a sale: within the plants, or with no registered capacity, the blocks and the quantity."""
        way, plants = market.direction, self._costs.plants
        most = None if way in self._registered else for_product(self._costs.quantity, market, product)
        if most is not None and mw > most + TOLERANCE:
            mw = most
        if plants:
            limits = [room(plants, way, self._first_hour + hour - 1) for hour in product.hours]
        elif way not in self._registered and isinstance(
            blocks := for_product(self._costs.cost, market, product), tuple
        ):
            limits = [sum(width for width, _ in blocks)] * len(product.hours)
        else:
            return mw
        left = min(limit - self._sold[way, hour] for limit, hour in zip(limits, product.hours, strict=True))
        return mw if mw <= left + TOLERANCE else max(left, 0.0)

    def sell(self, market: SealedSession, product: SealedProduct, mw: float) -> float | None:
        """The cost of a sale, or None if none is stated."""
        for hour in product.hours:
            self._sold[market.direction, hour] += mw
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


class SealedAccounts(Accounts[SealedCosts]):
    costs_model = SealedCosts
    unit = "MWh"
    has_series = True
    limits = frozenset({"quantity"})

    def __init__(self, spec: AuctionSpec, costs: Mapping[str, SealedCosts]) -> None:
        super().__init__(spec, costs)
        self._products: dict[str, tuple[int, SealedSession, SealedProduct]] = {}
        self._hours = self._day = 0
        self._days: dict[str, _Day] = {}

    @classmethod
    def completed(cls, stated: JsonObject, modelled: JsonObject) -> JsonObject:
        if stated.keys() - _BESIDE_COST:
            modelled = {key: given for key, given in modelled.items() if key in _BESIDE_COST}
        return modelled | stated

    @classmethod
    def for_a_person(cls, costs: SealedCosts, opening: JsonObject) -> JsonObject:
        if not costs.plants or costs.cost is not None:
            return {}
        return {"cost": in_steps(costs, parse(SealedAnnouncement, opening))}

    @classmethod
    def check(cls, costs: SealedCosts, opening: JsonObject) -> None:
        named = {key: given for key, given in costs if isinstance(given, dict)}
        if named:
            told = parse(SealedAnnouncement, opening)
            for key, given in named.items():
                require_known(given, told, key)

    @classmethod
    def check_series(cls, costs: SealedCosts, opening: JsonObject, rules: JsonObject) -> None:
        for number, plant in enumerate(costs.plants, 1):
            for key, series in plant:
                if isinstance(series, tuple) and len(series) > 1:
                    told = parse(SealedAnnouncement, opening)
                    hours = _hours_in_day(told.markets)
                    if fault := length_fault(
                        len(series), hours, told.days * hours, f"entries in {key}", "hours"
                    ):
                        raise InputError(f"plant {number} {fault}")

    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        if not self._products:
            markets = parse(SealedNews, played.to_all).markets
            listed = [(market, product) for market in markets for product in market.products]
            self._products = {
                product.id: (at, market, product) for at, (market, product) in enumerate(listed)
            }
            self._hours = _hours_in_day(markets)
        if self._day != played.outcome["day"]:
            self._day = played.outcome["day"]
            first_hour = (self._day - 1) * self._hours
            self._days = {
                seat: _Day(costs, first_hour, played.turns[seat].announcement["capacity_left"])
                for seat, costs in self.costs.items()
            }
        return {
            seat: self._round(played, seat, costs, self._days[seat]) for seat, costs in self.costs.items()
        }

    def copy(self) -> Self:
        twin = super().copy()
        twin._days = deepcopy(self._days, {id(costs): costs for costs in self.costs.values()})
        return twin

    def note(self, seat: str) -> str:
        costs = self.costs[seat]
        parts = ["Payments"]
        if costs.plants or costs.cost is not None:
            parts.append("less the true cost of what was sold")
        if costs.values:
            parts.append("plus the value of what was bought")
        return ", ".join(parts) + "." + remark_on(self.unstated.get(seat, ()), "it counts as 0")

    def _round(self, played: PlayedRound, seat: str, costs: SealedCosts, day: _Day) -> Trade:
        traded = defaultdict[tuple[str, str], list[Fill]](list)
        revenue = cost = value = sold = bought = undelivered = forfeited = 0.0
        for fill in fills_of(played, seat):
            if fill.traded:
                traded[fill.product, fill.side].append(fill)
                revenue += fill.revenue
        for name, side in sorted(traded, key=lambda key: self._products[key[0]][0]):
            _, market, product = self._products[name]
            mw, hours = sum(fill.traded for fill in traded[name, side]), len(product.hours)
            if side == "sell":
                if short := mw - day.deliverable(market, product, mw):
                    forfeited += _paid_for_dearest(traded[name, side], short)
                    undelivered, mw = undelivered + hours * short, mw - short
                amount = day.sell(market, product, mw)
                cost, sold = cost + (amount or 0), sold + hours * mw
            else:
                blocks = for_product(costs.values, market, product)
                amount = hours * best_worth(blocks, mw) if blocks else None
                value, bought = value + (amount or 0), bought + hours * mw
            if amount is None:
                self.remember_unstated(seat, name)
        return Trade(revenue - forfeited, cost, value, sold, bought, undelivered, forfeited)


def _paid_for_dearest(fills: Iterable[Fill], mw: float) -> float:
    """What so many MW of these sales were paid. What they paid, at a negative price, stays paid."""
    return best_worth(tuple((fill.traded, max(fill.payment, 0) / fill.traded) for fill in fills), mw)


def _hours_in_day(markets: Iterable[SealedSession]) -> int:
    return max((max(product.hours) for market in markets for product in market.products), default=0)


def in_steps(costs: SealedCosts, told: SealedAnnouncement, steps: int = _STEPS_SHOWN) -> JsonObject:
    """The plants' cost of each product on the announced day, if nothing else is sold, as a few blocks."""
    first_hour = (told.day - 1) * _hours_in_day(told.markets)

    def blocks(market: SealedSession, product: SealedProduct) -> JsonValue:
        share, hours = costs.burnt(market, product), [first_hour + hour - 1 for hour in product.hours]
        mw = min(room(costs.plants, market.direction, hour) for hour in hours)
        if not (share and mw):
            return [[mw, 0]]
        width, plants = mw / steps, [headroom(costs.plants, hour) for hour in hours]
        totals = [fmean(each.cost(share * width * step) for each in plants) for step in range(steps + 1)]
        # The edges are rounded, and down, so that the blocks never come to more than the plants have.
        edges = [math.floor(1000 * width * step + 1e-6) for step in range(steps + 1)]
        return [
            [(end - start) / 1000, round((high - low) / width, 2)]
            for (start, end), (low, high) in zip(pairwise(edges), pairwise(totals), strict=True)
        ]

    return {product.id: blocks(market, product) for market, product in all_products(told)}
