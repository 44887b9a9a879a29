import functools
import math
import statistics

import gridgavel
from gridgavel.planning import opening
from gridgavel.study import load_study
from gridgavel_auctioneer.markets.sealed.state import SealedState
from gridgavel_shared.solver import Solver

RESERVE = ("o1", "o2", "o3", "o4", "o5", "o6", "o7")
SEQUENTIAL_MW = (172, 125, 44, 162, 128, 144, 225)


@functools.cache
def planned(setting):
    return gridgavel.plan(f"swider-{setting}")


def held(setting, quantities, prices=(None,) * 7):
    """Table 4's reserve products, at given capacities and perhaps prices."""
    hold = {
        o: {"quantity": mw, "price": price} for o, mw, price in zip(RESERVE, quantities, prices, strict=True)
    }
    plan = gridgavel.plan(f"swider-{setting}", overrides={"market.tick": 0.001, "seats.0.params.hold": hold})
    products = sorted((each for each in plan.products if each.id in RESERVE), key=lambda each: each.id)
    assert tuple(each.quantity for each in products) == quantities
    return [each.price for each in products], sum(each.objective for each in products)


def test_table_4s_simultaneous_prices_and_reserve_profit_follow_from_its_capacities():
    prices, profit = held("simultaneous", (81, 81, 0, 81, 81, 144, 192))
    assert prices == [7.228, 14.213, None, 28.228, 9.923, 122.865, 15.504]
    assert round(profit, 1) == 18_779.7


def test_table_4s_sequential_prices_in_the_last_market_follow_from_its_capacities():
    prices, _ = held("sequential", SEQUENTIAL_MW, (None,) * 5 + (126.4, 15.7))
    assert prices == [7.209, 14.203, 108.226, 28.187, 9.912, 126.4, 15.7]


def test_table_4s_rounded_sequential_bids_earn_21_740_from_reserve():
    _, profit = held("sequential", SEQUENTIAL_MW, (7.2, 14.2, 108.2, 28.2, 9.9, 126.4, 15.7))
    assert round(profit) == 21_740


def test_the_sequential_plan_earns_more_and_bids_higher_in_the_first_market():
    sequential, simultaneous = planned("sequential"), planned("simultaneous")
    assert sequential.objective > simultaneous.objective
    assert sequential.expected_cash > simultaneous.expected_cash > simultaneous.objective
    first = [
        (a, b) for a, b in zip(sequential.products, simultaneous.products, strict=True) if a.market == "eon"
    ]
    assert [a.price > b.price for a, b in first] == [True, True]


def simulated_profits(days):
    """One bid, sent every day through the real market, and paid for by Table 3's fuel curves."""
    study = load_study("swider-simultaneous", {"market.days": days})
    market, bidder = study.market(), study.strategies()["company"]
    announcement = opening(study, "company")
    bid, offers = bidder.bid(announcement), bidder.plan(announcement)
    market.validate(market.open(), "company", bid)

    def fuel(offer):
        if offer.prospect.market != "eex":
            return 0
        ((position, mw),) = offer.shares
        plant = bidder.params.plants[position]
        before = plant.preplanned[int(offer.prospect.product[1:]) - 1] if plant.preplanned else 0
        _, s1, s2 = plant.fuel_curve
        return plant.fuel_price * (s1 * mw + s2 * ((before + mw) ** 2 - before**2))

    costs, profits = list(map(fuel, offers)), []
    for day in range(1, days + 1):
        fills = market.close(SealedState(day), {"company": bid}, Solver()).fills["company"]
        profits.append(sum(fills.payment) - sum(c for c, mw in zip(costs, fills.quantity, strict=True) if mw))
    return profits


def test_mean_profit_in_the_real_market_is_within_four_standard_errors_of_the_expected_cash():
    profits = simulated_profits(120)
    error = statistics.stdev(profits) / math.sqrt(len(profits))
    assert abs(statistics.mean(profits) - planned("simultaneous").expected_cash) < 4 * error
