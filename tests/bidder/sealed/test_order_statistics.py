from collections import Counter
from random import Random
from statistics import NormalDist

import numpy as np
import pytest

import gridgavel
from gridgavel_bidder.strategies.sealed.order_statistics.beliefs import NormalPrices, UniformPrices
from gridgavel_bidder.strategies.sealed.order_statistics.reserve import (
    cournot_reserves,
    reserve_price,
    spinning_headroom,
)
from gridgavel_bidder.strategies.sealed.order_statistics.spot import (
    SpotAuction,
    best_spot_offer,
    chances,
    spot_offer,
)
from gridgavel_bidder.strategies.sealed.order_statistics.strategy import best_output
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.sealed import LinearDemand, Order, SealedBid
from gridgavel_shared.solver import Solver
from tests.bidder.sealed.rounds import Sealed, market, seat

PRICES = UniformPrices(low=9, high=21)
TABLE_I = [
    ThermalPlant(linear=a, quadratic=d, min_output=50, capacity=mw)
    for a, d, mw in ((3.5, 0.05, 200), (4, 0.04, 150), (5, 0.03, 150))
]
OPEN = SpotAuction(250, (150, 150), PRICES)
UNIT = {"linear": 4, "quadratic": 0.04, "max_output": 150, "rival_prices": {"low": 9, "high": 21}}
RESERVE = market("reserve", {"id": "r", "hours": 1, "demand": {"intercept": 10, "slope": 0.1}})


@pytest.mark.parametrize("price", [9, 12.49, 15, 21])
@pytest.mark.parametrize("normal", [False, True])
def test_with_no_band_the_chances_are_the_closed_form(price, normal):
    share = NormalDist(15, 3).cdf(price) if normal else (price - 9) / 12
    odds = chances(
        SpotAuction(250, (150, 150), NormalPrices(mean=15, sd=3) if normal else PRICES), price, 150
    )
    expected = (1 - share) ** 2, 2 * share * (1 - share), share**2
    assert (odds.below, odds.marginal, odds.rejected) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("below", "marginal", "fitting", "printed"),
    [(0.2675, 0.5001, 14.8, 13.91), (0.2998, 0.4897, 14.4, 13.23), (0.3547, 0.4765, 13.9, 12.49)],
)
def test_table_ii_has_the_chances_of_other_bids_than_it_prints(below, marginal, fitting, printed):
    odds = chances(OPEN, fitting, 150)
    assert (odds.below, odds.marginal) == pytest.approx((below, marginal), abs=0.01)
    assert chances(OPEN, printed, 150).below > below + 0.08


@pytest.mark.parametrize(("price", "normal"), [(12, False), (16, True)])
def test_with_a_band_the_chances_are_the_frequencies_in_the_real_market(price, normal):
    count, sizes, random = 600, (60, 100, 140), Random(5)
    products = [{"id": f"p{n}", "demand": 220} for n in range(count)]
    game = Sealed({name: seat("random") for name in "abcd"}, products=products, band=0.2)

    def bid(mw, draw):
        return SealedBid(
            orders=[Order(product=p["id"], price=round(draw(), 2), quantity=mw) for p in products]
        )

    def rival():
        return random.gauss(15, 3) if normal else random.uniform(9, 21)

    bids = {"a": bid(110, lambda: price)} | {
        name: bid(mw, rival) for name, mw in zip("bcd", sizes, strict=True)
    }
    outcome = game.market.close(game.state, bids, Solver())
    fills = list(zip(outcome.fills["a"].quantity, outcome.products.values(), strict=True))
    seen = Counter("out" if not mw else "at" if each.price == price else "below" for mw, each in fills)
    shares = [mw / 110 for mw, each in fills if mw and each.price == price]
    odds = chances(
        SpotAuction(220, sizes, NormalPrices(mean=15, sd=3) if normal else PRICES, 0.2), price, 110
    )
    for name, chance in (("below", odds.below), ("at", odds.marginal), ("out", odds.rejected)):
        assert seen[name] / count == pytest.approx(chance, abs=3.5 * (chance * (1 - chance) / count) ** 0.5)
    assert np.mean(shares) == pytest.approx(odds.share, abs=3.5 * np.std(shares) / len(shares) ** 0.5)


def test_the_output_is_where_marginal_cost_and_return_meet_the_price():
    assert TABLE_I[0].output_at(15) == 200
    assert TABLE_I[0].output_at(10) == pytest.approx(130)
    assert best_output(TABLE_I[0], 15, 0.5) == pytest.approx(130)
    assert best_output(TABLE_I[0], 4) == 50


def test_the_best_price_is_the_peak_of_equation_17_in_closed_form():
    prices = np.arange(900, 2101) / 100
    share = (prices - 9) / 12
    whole, part = 150 * (13 - 9) - 0.02 * 150**2, 100 * (prices - 9) - 0.02 * 100**2
    profits = (1 - share) ** 2 * whole + 2 * share * (1 - share) * part
    offer = best_spot_offer(OPEN, ThermalPlant(linear=9, quadratic=0.04, capacity=150), 150, 13)
    assert (offer.price, offer.expected_profit) == pytest.approx((prices[profits.argmax()], profits.max()))


def test_with_a_band_no_price_on_a_fine_grid_does_better():
    auction = SpotAuction(250, (129, 142), PRICES, 0.2, draws=2000)
    best = best_spot_offer(auction, TABLE_I[0], 112, 15, tick=0.05)
    tried = [spot_offer(auction, TABLE_I[0], n / 20, 112, 15).expected_profit for n in range(180, 421)]
    assert best.expected_profit == pytest.approx(max(tried), rel=0.002)


def having_sold(plant, mw):
    return plant.model_copy(update={"preplanned": mw})


def test_equation_27_with_the_capacity_left_is_not_table_iii():
    suppliers = map(having_sold, TABLE_I, (111.87, 128.96, 141.87))
    assert [round(reserve_price(each, spinning_headroom(each), 0.02, 0.32), 2) for each in suppliers] == [
        5.12,
        3.44,
        3.15,
    ]


@pytest.mark.parametrize("seed", range(20))
def test_cournot_reserves_meet_the_first_order_conditions_of_equation_24(seed):
    random = Random(seed)
    demand, called = (
        LinearDemand(intercept=random.uniform(1, 25), slope=random.uniform(0.02, 0.3)),
        random.random(),
    )
    suppliers = [having_sold(each, random.uniform(50, 150)) for each in TABLE_I]
    reserves = cournot_reserves(suppliers, demand, called)
    for own, mw in zip(suppliers, reserves, strict=True):

        def profit(offer, own=own, others=sum(reserves) - mw):  # noqa: B008
            made = own.preplanned + called * offer
            cost = own.linear * made + own.quadratic * made**2 / 2
            return offer * (demand.intercept - demand.slope * (others + offer)) - cost

        slope, room = (profit(mw + 1) - profit(mw - 1)) / 2, own.capacity - own.preplanned
        assert 0 <= mw <= room
        assert slope < 1e-8 or mw == pytest.approx(room)
        assert slope > -1e-8 or mw == 0


def test_three_like_sellers_with_contracts_clear_at_the_textbook_cournot_price():
    """Each offers (10 - 0.5 * (4 + 0.04 * 50)) / (4 * 0.1 + 0.25 * 0.04) MW."""
    game = Sealed(
        {n: seat("order_statistics", **UNIT, contract=50, called=0.5) for n in "abc"}, markets=[RESERVE]
    )
    outcome = game.play()
    assert [outcome.fills[name].quantity for name in "abc"] == [(17.073,)] * 3
    assert outcome.products["r"].price == 4.87


@pytest.mark.parametrize("setting", ["sequential", "simultaneous"])
def test_contract_spot_and_reserve_together_keep_within_the_unit(setting):
    markets = [market("spot", {"id": "e", "demand": 200}), RESERVE]
    player = seat("order_statistics", **UNIT, contract=40, quantity=100, rivals=[])
    game = Sealed({"a": player}, markets=markets, setting=setting)
    rounds = [game.play() for _ in range(2 if setting == "sequential" else 1)]
    assert [mw for each in rounds for mw in each.fills["a"].quantity] == [100, 10]


@pytest.mark.parametrize(
    ("params", "rules", "message"),
    [
        ({}, {"pricing": "pay_as_bid"}, "needs a uniform price"),
        ({"contract": 151}, {}, "above the max_output"),
        ({"contract": 100, "quantity": 60}, {}, "from 0 to 50 MW"),
        ({"rival_prices": {"low": 9, "high": 9}}, {}, "must be above low"),
    ],
)
def test_what_the_model_cannot_hold_is_refused(params, rules, message):
    with pytest.raises(InputError, match=message):
        Sealed({"a": seat("order_statistics", **UNIT | params)}, markets=[RESERVE], **rules)


def test_zhangs_case_meets_the_demand_and_prices_reserve_on_the_line(tmp_path):
    energy, spinning = gridgavel.run("zhang", out=tmp_path, in_process=True).result.products
    assert energy.quantity == 250
    assert 9 < energy.price < 21
    assert spinning.quantity > 0
    assert spinning.price == pytest.approx(25 - 0.02 * spinning.quantity, abs=0.01)
