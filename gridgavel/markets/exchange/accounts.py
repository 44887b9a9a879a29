"""Accounts on the exchange: each day's payments, against the least cost of what was sold in each zone."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from gridgavel.simulation.accounts import TOLERANCE, Accounts, Trade, remark_on
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.markets.exchange.bidding import own_zone
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies.exchange.true_costs import ExchangeCosts, ExchangePlant, by_zone
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import best_worth
from gridgavel_shared.assets.days import Day, on_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement
from gridgavel_shared.settings import parse

_Step = tuple[Floats, float]
"""MW for each period, and their cost per MWh."""


class ExchangeAccounts(Accounts[ExchangeCosts]):
    """Only a seat's totals by zone and period count, and not the kinds of order that traded them."""

    costs_model = ExchangeCosts
    unit = "MWh"
    has_series = True
    limits = frozenset({"quantity"})

    def __init__(self, spec: AuctionSpec, costs: Mapping[str, ExchangeCosts]) -> None:
        super().__init__(spec, costs)
        self._rules = parse(ExchangeRules, spec.market)
        self._terms = {seat.id: parse(ExchangeTerms, seat.terms) for seat in spec.seats if seat.id in costs}

    @classmethod
    def completed(cls, stated: JsonObject, modelled: JsonObject) -> JsonObject:
        return modelled | stated

    @classmethod
    def check(cls, costs: ExchangeCosts, opening: JsonObject) -> None:
        costs.check_zones(parse(ExchangeAnnouncement, opening))

    @classmethod
    def check_series(cls, costs: ExchangeCosts, opening: JsonObject, rules: JsonObject) -> None:
        if lists := [(place, series) for place, series in costs.series() if isinstance(series, tuple)]:
            parsed = parse(ExchangeRules, rules)
            for place, series in lists:
                if fault := parsed.series_fault(series):
                    raise InputError(f"{'.'.join(map(str, place))} {fault}")

    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        outcome = played.outcome_as(ExchangeOutcome)
        day = self._rules.day(outcome.day)
        return {seat: self._day(seat, day, outcome) for seat in self.costs}

    def note(self, seat: str) -> str:
        costs, parts = self.costs[seat], ["Payments"]
        if costs.plants:
            parts.append(
                "less the least true cost of what was sold, with the fixed costs of the plants that ran"
            )
        elif costs.cost is not None:
            parts.append("less the true cost of what was sold")
        if costs.values:
            parts.append("plus the value of what was bought")
        return ", ".join(parts) + "." + remark_on(self.unstated.get(seat, ()), "it counts as 0")

    def _day(self, seat: str, day: Day, outcome: ExchangeOutcome) -> Trade:
        costs, fills, hours = self.costs[seat], outcome.fills[seat], self._rules.period_hours
        own = own_zone(self._rules, self._terms[seat])
        cost = value = sold = bought = undelivered = forfeited = 0.0
        for zone, sales in fills.sold.items():
            plants = [plant for plant in costs.plants or () if (plant.zone or own) == zone]
            mw, steps = np.array(sales), self._steps(seat, zone, day)
            if plants or steps:
                most = sum(each for each, _ in steps) + sum(np.array(each.limits(day)[1]) for each in plants)
                short = np.where(mw > most + TOLERANCE, mw - most, 0)
                mw -= short
                cost += _least_cost(mw, steps, plants, day, hours)
                undelivered += hours * float(short.sum())
                # What it paid, at a negative price, stays paid.
                forfeited += hours * float(short @ np.maximum(outcome.exact_prices[zone], 0))
            else:
                self.remember_unstated(seat, zone)
            sold += hours * float(mw.sum())
        for zone, purchases in fills.bought.items():
            if not (values := by_zone(costs.values, own).get(zone, ())):
                self.remember_unstated(seat, zone)
            value += hours * math.fsum(best_worth(values, each) for each in purchases)
            bought += hours * math.fsum(purchases)
        return Trade(fills.payment - forfeited, cost, value, sold, bought, undelivered, forfeited)

    def _steps(self, seat: str, zone: str, day: Day) -> list[_Step]:
        """What the seat truly has at its `cost` in a zone."""
        costs, terms = self.costs[seat], self._terms[seat]
        own, capacity = own_zone(self._rules, terms), terms.capacity
        blocks = costs.steps(own, None if capacity is None else on_day(capacity, day), day).get(zone)
        if blocks is None:
            return []
        widths = np.array([[mw for mw, _ in each] or [0.0] for each in blocks])
        if capacity is None:
            most = np.array(costs.most(zone, own, day))
            if np.isfinite(most).all():
                widths = np.diff(np.minimum(widths.cumsum(axis=1), most[:, None]), axis=1, prepend=0)
        elif blocks[0]:  # the dearest cost goes on, up to the capacity that the market enforces
            plants = sum(np.array(plant.limits(day)[1]) for plant in costs.plants or ())
            widths[:, -1] += np.maximum(np.array(on_day(capacity, day)) - plants - widths.sum(axis=1), 0)
        return list(zip(widths.T, [price for _, price in blocks[0]] or [0.0], strict=True))


def _least_cost(
    mw: Floats, steps: Sequence[_Step], plants: Sequence[ExchangePlant], day: Day, hours: float
) -> float:
    """Of so many MW in each period, over every choice of the plants that run.

    A plant that runs pays for its minimum output even where less was sold. Arrays are by choice and period.
    """
    runs = np.array(list(product((0.0, 1.0), repeat=len(plants))))
    totals = runs @ [plant.fixed_cost for plant in plants]
    merit_order = [(np.ones(1), width, price) for width, price in steps]
    for on, plant in zip(runs.T, plants, strict=True):
        least, most = map(np.array, plant.limits(day))
        # The minimum is paid for here, so its sale is free. A negative cost is earned only by selling.
        sunk = max(plant.cost, 0)
        totals += on * hours * sunk * least.sum()
        merit_order += [(on, least, plant.cost - sunk), (on, most - least, plant.cost)]
    left = np.tile(mw, (len(runs), 1))
    for on, width, price in sorted(merit_order, key=lambda step: step[2]):
        made = np.minimum(np.outer(on, width), left)
        totals += hours * price * made.sum(axis=1)
        left -= made
    return float(totals[left.max(axis=1) <= 2 * TOLERANCE].min())
