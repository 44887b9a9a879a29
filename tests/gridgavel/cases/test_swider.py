import functools
import math
import statistics
from dataclasses import replace

import gridgavel
from gridgavel.study.file import load_study
from gridgavel.tools.plan import opening
from gridgavel_shared.solver import Solver


@functools.cache
def planned(setting):
    return gridgavel.plan(f"swider-{setting}")


def test_the_sequential_plan_expects_more_cash_and_dumping_is_no_cash():
    sequential, simultaneous = planned("sequential"), planned("simultaneous")
    assert sequential.expected_cash > simultaneous.expected_cash > simultaneous.objective


def simulated_profits(days):
    """One bid, sent every day through the real market, and paid for by Table 3's fuel curves."""
    study = load_study("swider-simultaneous", {"market.days": days})
    market, bidder = study.market(), study.strategies()["company"]
    announcement = opening(study, "company")
    bid, offers = bidder.bid(announcement), bidder.plan(announcement)
    market.validate(market.open(), "company", bid)

    def fuel(offer):
        if offer.belief.market != "eex":
            return 0
        ((position, mw),) = offer.shares
        plant = bidder.params.plants[position]
        before = plant.preplanned[int(offer.belief.product[1:]) - 1] if plant.preplanned else 0
        _, s1, s2 = plant.fuel_curve
        return plant.fuel_price * (s1 * mw + s2 * ((before + mw) ** 2 - before**2))

    costs, profits = list(map(fuel, offers)), []
    for day in range(1, days + 1):
        fills = market.close(replace(market.open(), day=day), {"company": bid}, Solver()).fills["company"]
        profits.append(sum(fills.payment) - sum(c for c, mw in zip(costs, fills.quantity, strict=True) if mw))
    return profits


def test_mean_profit_in_the_real_market_is_within_four_standard_errors_of_the_expected_cash():
    profits = simulated_profits(120)
    error = statistics.stdev(profits) / math.sqrt(len(profits))
    assert abs(statistics.mean(profits) - planned("simultaneous").expected_cash) < 4 * error
