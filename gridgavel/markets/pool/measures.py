"""Measures of the pool, over the kept periods of the days that are traded."""

import math

from gridgavel.analysis.measures.market import MarketMeasures, Turnover
from gridgavel.markets.pool.days import PoolDays
from gridgavel.simulation.record import Record
from gridgavel_auctioneer.markets.pool.outcome import Dispatch, PoolOutcome
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_shared.power.curves import worth
from gridgavel_shared.power.series import by_period
from gridgavel_shared.protocol.envelope import JsonObject


class PoolMeasures(MarketMeasures):
    def turnover(self, record: Record) -> Turnover:
        pool = PoolDays(record)
        rules, days = pool.rules, {day.number: day.outcome_as(PoolOutcome) for day in pool.traded}
        quantity = spent = shared = outside_worth = 0.0
        for number, day in days.items():
            dispatch, settlement = day.dispatch, day.settlement
            for buyer, account in settlement.buyers.items():
                shared -= account.reserve + account.side_payment
                for mw, received in zip(dispatch.served[buyer], settlement.by_period[buyer], strict=False):
                    if mw > 0:  # below 0 it is an injection
                        quantity, spent = quantity + rules.period_hours * mw, spent - received
            outside_worth += _worth(rules, dispatch, rules.first_period(number))
        return Turnover(
            quantity=quantity,
            spent=spent,
            buyers_cost=spent + shared,
            sales=super().turnover(record).sales,
            outside_worth=outside_worth,
            gap=max(day.gap for day in days.values()),
            gap_cost=math.fsum(max(0.0, day.cost - day.bound) for day in days.values()),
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
