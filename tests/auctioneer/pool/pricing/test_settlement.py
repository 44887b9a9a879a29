import numpy as np
import pytest

from gridgavel_auctioneer.markets.pool.pricing import set_prices
from gridgavel_auctioneer.markets.pool.settlement import settle
from gridgavel_shared.protocol.pool import Account
from gridgavel_shared.solver import Solver
from tests.auctioneer.pool.played import clear, unit
from tests.auctioneer.pool.pricing.cleared import random_day, under

BASE = unit("base", 100, 10)
PEAKER = unit("peaker", 50, 40, {"start_up_price": 300, "no_load_price": 100}, min_output=30)
SIDE_PAYMENTS = ("none", "make_whole", "lost_opportunity")
RULES = [(rule, side) for rule in ("last_accepted", "marginal", "convex_hull") for side in SIDE_PAYMENTS]


@pytest.mark.parametrize(
    ("pricing", "price", "base", "peaker"),
    [
        # The base unit makes 90 MW, and the peaker its minimum of 30, for which it asks 1600.
        ("last_accepted", 40, Account(energy=3600, total=3600), Account(energy=1200, total=1200)),
        ("marginal", 10, Account(energy=900, total=900), Account(energy=300, side_payment=1300, total=1600)),
        # 48 is the peaker's average at full output, and the base unit would earn 38 on 10 MW more.
        (
            "convex_hull",
            48,
            Account(energy=4320, side_payment=380, total=4700),
            Account(energy=1440, side_payment=160, total=1600),
        ),
        (
            "pay_as_bid",
            2500 / 120,
            Account(energy=900, total=900),
            Account(energy=1200, start_up=400, total=1600),
        ),
    ],
)
def test_each_rule_pays_a_peaker_at_its_minimum_as_worked_by_hand(pricing, price, base, peaker):
    outcome = clear([120], BASE, PEAKER, pricing=pricing).outcome
    assert outcome.published.prices == pytest.approx([price])
    assert outcome.settlement.units == {"base": base, "peaker": peaker}
    assert outcome.settlement.buyers["demand"].total == -base.total - peaker.total


def test_the_last_accepted_price_is_that_of_surplus_or_shortage_and_none_without_trade():
    late = unit("late", 50, 20, {"availability": [0, 50, 50, 50]}, min_output=30, must_run=True)
    assert clear([0, 10, 40, 60], late, pricing="last_accepted").prices == (None, -1000, 20, 10_000)


@pytest.mark.parametrize(("pricing", "price", "paid"), [("last_accepted", 5, 150), ("pay_as_bid", 3, 90)])
def test_reserve_is_paid_the_dearest_accepted_offer_or_its_own(pricing, price, paid):
    cheap = unit("cheap", 100, 10, {"reserve_price": 2}, reserve_capability=20)
    dear = unit("dear", 100, 30, {"reserve_price": 5})
    outcome = clear([50], cheap, dear, pricing=pricing, reserve={"quantity": 30}).outcome
    assert outcome.published.reserve_prices == (price,)
    assert outcome.settlement.buyers["demand"].reserve == -paid


@pytest.mark.parametrize(("pricing", "paid"), [("marginal", 1300), ("convex_hull", 80)])
def test_side_payments_cover_only_the_kept_periods(pricing, paid):
    outcome = clear([120, 50], BASE, PEAKER, pricing=pricing, periods=1, look_ahead=1).outcome
    assert outcome.settlement.units["peaker"].side_payment == paid


def test_buyers_fund_side_payments_by_their_energy_and_an_injection_funds_none():
    demand = [{"id": "city", "fixed": 105}, {"id": "town", "fixed": 35}, {"id": "roofs", "fixed": -20}]
    buyers = clear(demand, BASE, PEAKER).outcome.settlement.buyers
    assert {name: each.side_payment for name, each in buyers.items()} == {
        "city": -975,
        "town": -325,
        "roofs": 0,
    }


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("pricing", "side_payment"), [*RULES, ("pay_as_bid", "none")])
def test_the_operator_keeps_only_what_the_network_and_surplus_leave(seed, pricing, side_payment):
    day, schedule = random_day(seed)
    kept = day.periods - seed % 2
    day = under(day, pricing=pricing, side_payment=side_payment, periods=kept, look_ahead=seed % 2)
    prices = set_prices(day, schedule, Solver())
    settlement = settle(day, schedule, prices)

    accounts = [*settlement.units.values(), *settlement.buyers.values()]
    assert sum(each.total for each in accounts) + settlement.operator_surplus == pytest.approx(0, abs=1e-6)
    for item in ("reserve", "side_payment"):
        assert sum(getattr(each, item) for each in accounts) == pytest.approx(0, abs=1e-5)
    price = np.nan_to_num(prices.energy[:, :kept])
    unsupplied = schedule.shortage.copy()
    for buyer in day.buyers:
        unsupplied[buyer.node] -= np.maximum(buyer.fixed, 0)
    rent = (price * (np.maximum(unsupplied, 0) - schedule.surplus)[:, :kept]).sum()
    for line, flow, loss in zip(
        day.network.lines if day.network else (), schedule.flows, schedule.losses, strict=True
    ):
        start, end = (price[day.network.nodes.index(node)] for node in (line.from_node, line.to_node))
        rent += (end - start) @ flow[:kept] - (end + start) @ loss[:kept] / 2
    expected = day.hours * rent
    if pricing == "pay_as_bid":  # the operator pays the offers only where no demand gives them an average
        unpriced = np.isnan(prices.energy[0, :kept])
        expected = -sum(settlement.by_period[name] @ unpriced for name in settlement.units)
    assert settlement.operator_surplus == pytest.approx(expected, abs=0.01)
