"""Measures of the exchange, over all days and zones."""

from collections.abc import Mapping

import numpy as np

from gridgavel.analysis.measures.market import MarketMeasures, Turnover
from gridgavel.simulation.costs import SeatCosts
from gridgavel.simulation.record import PlayedRound
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import DemandLine, ExchangeRules, Zone
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.days import Day, on_day
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import parse


class ExchangeMeasures(MarketMeasures):
    """Buyers pay their own zone's price. Welfare is worth less cost, so it includes the congestion rent."""

    def __init__(self, study: Study, costs: Mapping[str, SeatCosts]) -> None:
        super().__init__(study, costs)
        self._rules = parse(ExchangeRules, study.rules)
        self._quantity = self._spent = self._outside_worth = self._gap = self._gap_cost = 0.0

    def add(self, played: PlayedRound, result: Result | None) -> None:
        rules, outcome = self._rules, played.outcome_as(ExchangeOutcome)
        day, hours = rules.day(outcome.day), rules.period_hours
        for bought in (outcome.served, *(fills.bought for fills in outcome.fills.values())):
            for name, mw in bought.items():
                self._quantity += hours * sum(mw)
                self._spent += hours * float(np.dot(mw, outcome.exact_prices[name]))
        for zone in rules.zones:
            if zone.id in outcome.served:
                self._outside_worth += hours * _worth(
                    zone, np.array(outcome.served[zone.id]), day, rules.price_cap
                )
        self._gap = max(self._gap, outcome.gap)
        self._gap_cost += max(0.0, outcome.bound - outcome.welfare)

    def total(self, spec: AuctionSpec, result: Result) -> Turnover:
        return Turnover(
            quantity=self._quantity,
            spent=self._spent,
            buyers_cost=self._spent,
            sales=super().total(spec, result).sales,
            outside_worth=self._outside_worth,
            gap=self._gap,
            gap_cost=self._gap_cost,
        )

    def benchmark_params(self, seat: Seat) -> JsonObject:
        """Beside a capacity, a `quantity` only withholds."""
        params = dict(super().benchmark_params(seat))
        if self.study.terms[self.study.seats.index(seat)].get("capacity") is not None:
            params.pop("quantity", None)
        return params


def _worth(zone: Zone, mw: Floats, day: Day, cap: float) -> float:
    """Of an hour of each period's MW to the study's demand, which values none above the price cap."""
    if not isinstance(line := zone.demand, DemandLine):
        return cap * float(mw.sum())
    intercept = np.array(on_day(line.intercept, day))
    at_cap = ((intercept - cap) / line.slope).clip(0, mw)
    return float((cap * at_cap + (mw - at_cap) * (intercept - line.slope * (mw + at_cap) / 2)).sum())
