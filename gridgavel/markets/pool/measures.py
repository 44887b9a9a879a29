"""Measures of the pool, over the kept periods of the days that are traded."""

import math
from collections.abc import Mapping

from gridgavel.analysis.measures.market import MarketMeasures, Turnover
from gridgavel.simulation.costs import SeatCosts
from gridgavel.simulation.record import PlayedRound
from gridgavel.study.file import Study
from gridgavel_auctioneer.markets.pool.outcome import Dispatch, PoolOutcome
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.assets.curves import worth
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import parse


class PoolMeasures(MarketMeasures):
    def __init__(self, study: Study, costs: Mapping[str, SeatCosts]) -> None:
        super().__init__(study, costs)
        self._rules = parse(PoolRules, study.rules)
        self._quantity = self._spent = self._shared = self._outside_worth = 0.0
        self._gaps: list[float] = []
        self._gap_costs: list[float] = []

    def add(self, played: PlayedRound, result: Result | None) -> None:
        if self._rules.sequence == "repeated" and result is None:
            return  # only the last repetition is traded
        day = played.outcome_as(PoolOutcome)
        for buyer, account in day.settlement.buyers.items():
            self._shared -= account.reserve + account.side_payment
            for mw, received in zip(
                day.dispatch.served[buyer], day.settlement.by_period[buyer], strict=False
            ):
                if mw > 0:  # below 0 it is an injection
                    self._quantity += self._rules.period_hours * mw
                    self._spent -= received
        self._outside_worth += _worth(self._rules, day.dispatch, self._rules.first_period(played.number))
        self._gaps.append(day.gap)
        self._gap_costs.append(max(0.0, day.cost - day.bound))

    def total(self, spec: AuctionSpec, result: Result) -> Turnover:
        return Turnover(
            quantity=self._quantity,
            spent=self._spent,
            buyers_cost=self._spent + self._shared,
            sales=super().total(spec, result).sales,
            outside_worth=self._outside_worth,
            gap=max(self._gaps),
            gap_cost=math.fsum(self._gap_costs),
        )

    def benchmark_rules(self) -> JsonObject:
        """Bids at cost are the same in every repetition of a day, so one will do."""
        rules = super().benchmark_rules()
        return rules if rules.get("sequence") == "consecutive" else rules | {"days": 1}


def _worth(rules: PoolRules, dispatch: Dispatch, first: int) -> float:
    """Of the study's demand that was served, less the penalties on surplus and on missing reserve."""
    kept = rules.periods
    total = rules.surplus_price * sum(sum(mw[:kept]) for mw in dispatch.surplus.values())
    if rules.reserve:
        total -= rules.reserve.shortage_price * sum(dispatch.reserve_shortage[:kept])
    for demand in rules.demand:
        wanted = zip(by_period(demand.fixed, first, kept), demand.blocks_in(first, kept), strict=True)
        for (fixed, blocks), mw in zip(wanted, dispatch.served[demand.id], strict=False):
            bids = ((max(fixed, 0), rules.value_of_lost_load), *sorted(blocks, key=lambda block: -block[1]))
            total += worth(bids, mw - min(fixed, 0))
    return rules.period_hours * total
