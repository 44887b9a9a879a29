"""Accounts in sealed-bid markets: each round's fills, against the seat's blocks of cost and value."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Self

import numpy as np
from pydantic import Field, JsonValue, model_validator

from gridgavel.markets.sealed.block_table import BlockTable
from gridgavel.simulation.accounts import TOLERANCE, Accounts, Trade, remark_on
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.markets.sealed.market import SealedMarket
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.trades import TradedOrders, sums, traded_orders
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies.sealed.cost import CostParams
from gridgavel_bidder.strategies.sealed.order_sheet import all_products, for_product, require_known
from gridgavel_bidder.strategies.sealed.stack import CostStack, cheapest_first
from gridgavel_shared.assets.curves import Blocks, best_worth, extended, worth
from gridgavel_shared.assets.dispatch import headroom, room
from gridgavel_shared.assets.periods import length_fault
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.sealed import (
    Direction,
    SealedAnnouncement,
    SealedBid,
    SealedProduct,
    SealedSession,
)
from gridgavel_shared.settings import MAX_MAGNITUDE, Mistake, Name, Number, parse

_STEPS_SHOWN = 5
_BESIDE_COST = {"values", "quantity"}


class SealedCosts(CostParams):
    """A seat's true costs, values and limits."""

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


class _DaySales:
    """One seat's sales in one day. Each takes the cheapest MW that the earlier ones left in its hours."""

    def __init__(self, costs: SealedCosts, first_hour: int, registered: Collection[str]) -> None:
        """`registered` has the directions in which the seat has a capacity, which the market enforces."""
        self._costs, self._first_hour, self._registered = costs, first_hour, registered
        self._stack, self._made = CostStack(), defaultdict[int, float](float)
        self._sold = defaultdict[tuple[Direction, int], float](float)

    def copy(self) -> Self:
        twin = copy(self)
        twin._stack, twin._made, twin._sold = self._stack.copy(), self._made.copy(), self._sold.copy()
        return twin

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
        stated, cost = _open_ended(for_product(self._costs.cost, market, product)), None
        if stated is not None:
            cost = len(product.hours) * worth(self._stack.rest(market, product, stated), mw)
        self._stack.take(market, product, mw)
        return cost

    def _make(self, hour: int, mw: float) -> float:
        plants, before = headroom(self._costs.plants, self._first_hour + hour - 1), self._made[hour]
        self._made[hour] += mw
        return plants.cost(before + mw) - (plants.cost(before) if before else 0)


class SealedAccounts(Accounts[SealedCosts]):
    """Values a round's trades as arrays, or one by one where a seat's blocks are not enough."""

    costs_model = SealedCosts
    unit = "MWh"
    has_series = True
    limits = frozenset({"quantity"})

    def __init__(self, spec: AuctionSpec, costs: Mapping[str, SealedCosts]) -> None:
        super().__init__(spec, costs)
        market = spec.build_market()
        assert isinstance(market, SealedMarket)
        opening, self._trading_day = market.open(), market.trading_day
        self._products = [
            (each, one) for each in market.announce_to_all(opening).markets for one in each.products
        ]
        self._registered = {seat: tuple(left.mw) for seat, left in opening.capacity_left.items()}
        self._seats = {seat: position for position, seat in enumerate(market.seats)}
        self._names, self._day = list(market.seats), 0
        self._sales: dict[str, _DaySales] = {}

        hours = [(each.direction, hour) for each, product in self._products for hour in product.hours]
        overlap = len(set(hours)) < len(hours)
        cases = [case for seat in self._seats for case in self._cases(seat, overlap)]
        self._blocks = BlockTable([blocks for blocks, _ in cases])
        self._simple_up_to = np.array([mw for _, mw in cases])

    def _cases(self, seat: str, overlap: bool) -> Iterator[tuple[Blocks, float]]:
        """For a sale and a purchase of each product: its blocks, and the most MW that they alone account for.

        More than that needs `_one_by_one`: the seat cannot deliver it, or states no figure for it,
        or its cost depends on plants or on the day's other sales.
        """
        if (costs := self.costs.get(seat)) is None:
            yield from [((), math.inf)] * (2 * len(self._products))
            return
        stated = [for_product(costs.cost, *pair) for pair in self._products]
        is_stacked = costs.plants or (overlap and any(isinstance(cost, tuple) for cost in stated))
        rising = {cost: _cheapest_first(cost) for cost in set(stated)}
        for (market, product), cost in zip(self._products, stated, strict=True):
            most = 0.0 if is_stacked or not rising[cost] else math.inf
            if market.direction not in self._registered[seat]:
                quantity = for_product(costs.quantity, market, product)
                held = sum(width for width, _ in cost) if isinstance(cost, tuple) else math.inf
                most = min(most, held, math.inf if quantity is None else quantity)
            yield rising[cost], most
            values = costs.values and for_product(costs.values, market, product)
            yield (tuple(sorted(values, key=lambda block: -block[1])), math.inf) if values else ((), 0.0)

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
        outcome = played.outcome_as(SealedOutcome)
        orders = traded_orders(self._trading_day, outcome, lambda seat: played.bid_as(seat, SealedBid))
        if self._day != outcome.day:
            self._day, self._sales = outcome.day, {}
        count = len(self._seats)
        orders = orders._replace(seat=np.array([self._seats[seat] for seat in outcome.fills])[orders.seat])
        # A case is a seat's sales of one product, or its purchases of it.
        case = (orders.seat * len(self._products) + orders.product) * 2 + orders.is_buy
        by_case = sums(case, orders.mw, 0)
        cases = by_case.nonzero()[0]
        mw, (seat, product) = by_case[cases], np.divmod(cases // 2, len(self._products))
        hours, seat_and_side = self._trading_day.hour_counts[product], 2 * seat + cases % 2
        money = sums(seat_and_side, hours * self._blocks.worth(cases, mw), 2 * count).tolist()
        energy = sums(seat_and_side, hours * mw, 2 * count).tolist()
        revenues = orders.revenues(count).tolist()
        trades = dict(
            zip(
                self._seats,
                map(Trade, revenues, money[::2], money[1::2], energy[::2], energy[1::2]),
                strict=True,
            )
        )
        for position in set(seat[mw > self._simple_up_to[cases]].tolist()):
            name = self._names[position]
            trades[name] = self._one_by_one(name, orders, revenues[position])
        return {seat: trades[seat] for seat in self.costs}

    def copy(self) -> Self:
        twin = super().copy()
        twin._sales = {seat: sales.copy() for seat, sales in self._sales.items()}
        return twin

    def note(self, seat: str) -> str:
        costs = self.costs[seat]
        parts = ["Payments"]
        if costs.plants or costs.cost is not None:
            parts.append("less the true cost of what was sold")
        if costs.values:
            parts.append("plus the value of what was bought")
        return ", ".join(parts) + "." + remark_on(self.unstated.get(seat, ()), "it counts as 0")

    def _one_by_one(self, seat: str, orders: TradedOrders, revenue: float) -> Trade:
        """A seat's round, with its products taken in their order."""
        costs, own = self.costs[seat], (orders.seat == self._seats[seat]).nonzero()[0]
        if (day := self._sales.get(seat)) is None:
            first_hour = (self._day - 1) * self._trading_day.hours
            day = self._sales[seat] = _DaySales(costs, first_hour, self._registered[seat])
        traded = defaultdict[tuple[int, bool], list[tuple[float, float]]](list)
        for _, position, is_buy, mw, payment in zip(
            *(column[own].tolist() for column in orders), strict=True
        ):
            traded[position, is_buy].append((mw, payment))
        cost = value = sold = bought = undelivered = forfeited = 0.0
        for (position, is_buy), fills in sorted(traded.items()):
            market, product = self._products[position]
            mw, hours = sum(each for each, _ in fills), len(product.hours)
            if is_buy:
                blocks = for_product(costs.values, market, product)
                amount = hours * best_worth(blocks, mw) if blocks else None
                value, bought = value + (amount or 0), bought + hours * mw
            else:
                if short := mw - day.deliverable(market, product, mw):
                    forfeited += _paid_for_dearest(fills, short)
                    undelivered, mw = undelivered + hours * short, mw - short
                amount = day.sell(market, product, mw)
                cost, sold = cost + (amount or 0), sold + hours * mw
            if amount is None:
                self.remember_unstated(seat, product.id)
        return Trade(revenue - forfeited, cost, value, sold, bought, undelivered, forfeited)


def _open_ended(cost: float | Blocks | None) -> float | Blocks | None:
    """Beyond a seat's blocks, its dearest cost goes on."""
    if isinstance(cost, tuple):
        return extended(cost, MAX_MAGNITUDE) if cost else None
    return cost


def _cheapest_first(cost: float | Blocks | None) -> Blocks:
    stated = _open_ended(cost)
    return () if stated is None else cheapest_first(stated)


def _paid_for_dearest(fills: Iterable[tuple[float, float]], mw: float) -> float:
    """What so many MW of these `(MW, payment)` were paid. What they paid, at a negative price, stays paid."""
    return best_worth(tuple((traded, max(payment, 0) / traded) for traded, payment in fills), mw)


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
