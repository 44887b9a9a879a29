"""The bidder in each kind of round, on companies small enough to work out by hand."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from gridgavel_bidder.strategies import build_strategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Origin
from tests.bidder.wsc.instances import (
    RISKS,
    announce,
    announcement_for,
    paper_sized,
    strategy_for,
    with_prices,
)
from tests.bidder.wsc.printed_lp import solve_printed

# One month, wet or dry. With 100 MW and x lots sold at P, an hour earns 2,000 + x (P - 20) when wet and
# 10,000 + x (P - 100) when dry. Each unit short of the target, 5,000, counts twice.
WET_OR_DRY = "month,wet,dry\n2005-01,20,100\n"
AVERSE = {"target_price": 50, "breakpoints": [1], "slopes": [2, 1]}
TWO_MONTHS = "month,a,b\n2005-01,20,100\n2005-02,60,120\n"
JANUARY, FEBRUARY = ({"start": month, "end": month} for month in ("2005-01", "2005-02"))


@pytest.fixture
def bidder(tmp_path):
    def build(table=WET_OR_DRY, files=None, **params):
        for name, text in {"prices.csv": table, **(files or {})}.items():
            (tmp_path / name).write_text(text)
        return build_strategy("clock", "wsc", {"scenarios": "prices.csv", **params}, 0, Origin(tmp_path))

    return build


def lots(strategy, price, eligibility=100, first_eligibility=100, **product):
    products = [{"id": "x", "price": price, **product}]
    return strategy.bid(announce(products, eligibility, first_eligibility=first_eligibility)).lots["x"]


def test_a_risk_neutral_curve_is_one_step_at_the_discounted_mean_spot_price(bidder):
    january, february = 31, 28 / 1.5 ** (1 / 12)
    step = (60 * january + 90 * february) / (january + february)
    strategy = bidder(TWO_MONTHS, risk="neutral", discount_rate=0.5)
    assert [lots(strategy, price) for price in (1, step - 1e-4, step, step + 1e-4, 500)] == [
        0,
        0,
        100,
        100,
        100,
    ]


@pytest.mark.parametrize("attitude", ["year", "month", "cvar"])
def test_a_risk_averse_curve_offers_some_below_that_price_and_holds_some_back_above_it(attitude, tmp_path):
    hydro = replace(paper_sized(RISKS[attitude], 60), windows=[(0, 96)], restricted=[0], contracts=[])
    strategy = strategy_for(hydro, tmp_path)
    step = strategy.company.break_even_price(range(96))
    offers = [
        strategy.bid(announcement_for(with_prices(hydro, [step * k]))).lots["p0"]
        for k in (0.3, 0.98, 1.01, 3)
    ]
    assert offers[0] == 0
    assert 0 < offers[1] <= offers[2] < 1000 == offers[3]


@pytest.mark.parametrize(("price", "expected"), [(46.66, 0), (46.67, 94), (59.99, 75), (60, 100)])
def test_the_utility_is_maximised_as_by_hand(bidder, price, expected):
    # A lot is worth 2 (P - 20) + (P - 100) while only the wet month is short, which is positive from 46.67,
    # until the dry one falls short at 5,000 / (100 - P) or the wet one is covered at 3,000 / (P - 20).
    # At 60, what follows is flat, and a seller who is indifferent sells.
    assert lots(bidder(risk=AVERSE), price) == expected


def test_the_target_may_be_a_yearly_revenue_of_which_a_part_year_gets_its_share(bidder):
    risk = {**AVERSE, "target_price": None, "target_revenue": 5000 * 8760}
    assert lots(bidder(risk=risk), 59.99) == 75


def test_the_target_price_defaults_to_the_sales_average_and_else_to_the_mean_spot_price(bidder):
    contracts = [
        {"quantity": 10, "price": 50, "start": 2001, "end": "2005-01"},
        {"quantity": 20, "price": 80, "start": "2005-02", "end": 2030},
        {"quantity": -5, "price": 500},
    ]
    sold = (10 * 31 * 50 + 20 * 28 * 80) / (10 * 31 + 20 * 28)
    assert bidder(TWO_MONTHS, contracts=contracts).company.usual_price() == pytest.approx(sold)
    assert bidder(TWO_MONTHS).company.usual_price() == pytest.approx((60 * 31 + 90 * 28) / 59)


def test_firm_energy_is_the_first_eligibility_and_not_what_is_left_of_it(bidder):
    strategy = bidder(risk=AVERSE)
    assert lots(strategy, 59.99, eligibility=80, first_eligibility=100) == 75
    assert lots(strategy, 59.99, eligibility=80, first_eligibility=None) == 60


def test_a_floor_and_a_cap_turn_marginal_cost_into_spot_price(bidder):
    strategy = bidder(risk="neutral", spot_floor=30, spot_cap=50)
    assert [lots(strategy, 39.99), lots(strategy, 40)] == [0, 100]


def test_restricted_lots_stay_and_kept_lots_count_as_sold(bidder):
    strategy = bidder(risk=AVERSE)
    assert lots(strategy, 10, restricted_lots=30) == 30
    assert lots(strategy, 10, eligibility=0) == 0
    # 20 lots kept at 70 bring the wet month 1,000 nearer its target: 2,000 / 40 are still wanted.
    assert lots(strategy, 59.99, eligibility=80, kept={"lots": 20, "price": 70}) == 50


def test_of_two_equal_products_the_earlier_is_offered(bidder):
    products = [{"id": "b", "price": 59.99}, {"id": "a", "price": 59.99, "previous_lots": 75}]
    assert bidder(risk=AVERSE).bid(announce(products, 100)).lots == {"b": 75, "a": 0}


def test_rounding_to_lots_keeps_the_total(tmp_path):
    instance = paper_sized(RISKS["year"], scenarios=20, months=60)
    strategy, leaks = strategy_for(instance, tmp_path), 0
    for price in range(60, 110, 4):
        priced = with_prices(instance, [price] * 3)
        quantities, _ = solve_printed(priced)
        offered = np.array(list(strategy.bid(announcement_for(priced)).lots.values()))
        assert offered.sum() == round(quantities.sum())
        assert np.abs(offered - quantities).max() < 1
        leaks += np.floor(quantities + 1e-6).sum() < offered.sum()
    assert leaks


def exit_prices(strategy, products, takes=True):
    return strategy.bid(announce(products, 100, takes_exit_prices=takes)).exit_prices


def test_an_exit_price_is_the_lowest_tick_at_which_the_withdrawn_lots_are_worth_selling(bidder):
    step = [{"id": "x", "price": 40, "previous_price": 70, "previous_lots": 100}]
    assert exit_prices(bidder(risk="neutral"), step) == {"x": 60}
    # Unsold, the utility is (-1,000 + 10,000) / 2. All sold below 50, it is 200 P - 5,000.
    assert exit_prices(bidder(risk=AVERSE), step) == {"x": 47.5}
    # Half the mean, 6,000, and half the worst, 2,000, against 100 P for certain.
    step[0]["price"] = 15
    assert exit_prices(bidder(risk={"attitude": "cvar", "weight": 0.5}), step) == {"x": 40}
    assert exit_prices(bidder(risk="neutral"), step, takes=False) == {}


def test_an_exit_price_stays_within_the_step(bidder):
    step = [{"id": "x", "price": 40, "previous_price": 45, "previous_lots": 100}]
    assert exit_prices(bidder(risk="neutral"), step) == {"x": 45}


def test_lots_that_stay_or_move_have_no_exit_price(bidder):
    products = [
        {"id": "jan", "price": 50, "previous_price": 70, "previous_lots": 100, "delivery": JANUARY},
        {"id": "feb", "price": 95, "previous_price": 95, "delivery": FEBRUARY},
    ]
    bid = bidder(TWO_MONTHS, risk="neutral").bid(announce(products, 100, takes_exit_prices=True))
    assert (bid.lots, bid.exit_prices) == ({"jan": 0, "feb": 100}, {})


@pytest.mark.parametrize(
    ("cap", "floor", "expected"),
    [(100, 0, 89.99), (62, 0, 60), (55, 0, 55), (100, 95, 95)],
    ids=["undercuts", "not below indifference", "not above the cap", "not below the floor"],
)
def test_the_sealed_offer(bidder, cap, floor, expected):
    held = {"id": "x", "price": cap, "price_cap": cap, "restricted_lots": 40}
    products = [held, {"id": "none", "price": 80, "price_cap": 80}]
    announcement = announce(products, 40, phase="sealed", price_floor=floor)
    bid = bidder(risk="neutral", sealed_discount=0.1).bid(announcement)
    assert (bid.lots, bid.offer_prices) == ({"x": 40, "none": 0}, {"x": expected})


def test_kept_lots_are_priced_in_the_sealed_round(bidder):
    products = [{"id": "x", "price": 45, "price_cap": 49, "kept": {"lots": 100, "price": 49}}]
    announcement = announce(products, 0, first_eligibility=100, phase="sealed", tick=1)
    bid = bidder(risk=AVERSE, sealed_discount=0.5).bid(announcement)
    assert (bid.lots, bid.offer_prices) == ({"x": 0}, {"x": 48})  # the first tick above 47.5


def test_plants_earn_their_margin_and_generation_is_matched_by_scenario_name(bidder):
    plants = [
        {"generation": "output.csv", "scale": 10, "cost": 5},
        {"generation": 2},
        {"capacity": 7, "must_run": 1, "cost": {2004: 100, "2005-02": 130}},
    ]
    output = "month,b,a\n2004-12,0,0\n2005-01,1,3\n2005-02,2,4\n"
    company = bidder(TWO_MONTHS, {"output.csv": output}, plants=plants).company
    hourly = [[30 * 15 + 40 - 80, 10 * 95 + 200 + 0], [40 * 55 + 120 - 70, 20 * 115 + 240 - 10]]
    assert company.revenue(100) == pytest.approx(np.array(hourly) * [[744], [672]])


def test_the_scenario_file_s_generation_is_the_default_plant(bidder):
    table = "scenario,month,price,generation\nwet,2005-01,20,110\ndry,2005-01,100,70\n"
    assert bidder(table).company.revenue(100) == pytest.approx(744 * np.array([[2200, 7000]]))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"risk": {"slopes": [2, 1, 1.5, 1]}}, r"risk\.slopes\.2: the utility is not concave"),
        ({"risk": {"slopes": [2, 1]}}, "3 breakpoints need 4 slopes"),
        ({"risk": {"breakpoints": [0.5, 0.4, 1]}}, r"risk\.breakpoints\.1: breakpoints must rise"),
        ({"risk": {"target_price": 1, "target_revenue": 1}}, "not both"),
        ({"risk": "nuetral"}, "risk: unknown attitude 'nuetral'; did you mean 'neutral'"),
        ({"risk": {"attitude": "cvar", "level": 95}}, r"risk\.level: should be less than 1"),
        ({"risk": {"attitude": "cvar", "slopes": [1]}}, r"risk\.slopes: unknown key"),
        ({"spot_floor": 50, "spot_cap": 40}, "spot_cap: 40 is below the spot floor"),
        ({"plants": [{"cost": 3}]}, r"plants\.0: a plant needs either"),
        ({"plants": [{"capacity": 3}]}, r"plants\.0\.cost: is required"),
        ({"plants": [{"capacity": 3, "cost": 1, "must_run": 4}]}, "above the capacity"),
        ({"plants": [{"capacity": 3, "cost": {2006: 1}}]}, r"plants\.0\.cost: the first step is in 2006-01"),
        ({"plants": [{"generation": "lost.csv"}]}, r"plants\.0\.generation: there is no file"),
        ({"plants": [{"generation": "short.csv"}]}, r"generation: .*short\.csv covers 2005-01 to 2005-01"),
        ({"plants": [{"generation": "renamed.csv"}]}, r"renamed\.csv has 2 .* 'b' is in only one"),
        ({"plants": [{"generation": "skewed.csv"}]}, "other probabilities"),
        (
            {"contracts": [{"quantity": 1, "price": 1, "start": 2050}]},
            r"contracts\.0\.start: .* wholly outside",
        ),
    ],
)
def test_wrong_parameters_are_refused_with_their_place(bidder, params, message):
    skewed = "".join(
        f"{name},2005-0{month},{p},1\n" for name, p in (("a", 0.9), ("b", 0.1)) for month in (1, 2)
    )
    files = {
        "short.csv": "month,a,b\n2005-01,1,1\n",
        "renamed.csv": TWO_MONTHS.replace(",b", ",c"),
        "skewed.csv": "scenario,month,probability,generation\n" + skewed,
    }
    with pytest.raises(InputError, match=message):
        bidder(TWO_MONTHS, files, **params)


def test_a_delivery_outside_the_scenarios_is_refused_before_round_one(bidder):
    message = "scenarios: product 'x': delivery runs from 2005-02 to 2005-02, but the scenarios cover 2005-01"
    with pytest.raises(InputError, match=message):
        bidder().check(announce([{"id": "x", "price": 1, "delivery": FEBRUARY}], 10))


def test_the_newave_listing_is_bid_on_as_it_is(public_data):
    params = {"scenarios": "cmarg001-med.out", "risk": {"period": "month"}}
    strategy = build_strategy("clock", "wsc", params, 0, Origin(public_data / "brazil"))
    spot, hours = strategy.company.spot, strategy.company.hours[:, None]
    assert spot.shape == (48, 2000)
    target, discount = np.average(spot.mean(axis=1), weights=hours[:, 0]), 1.1 ** (-np.arange(48) / 12)

    def utility(sold, price):
        share = (100 * spot + sold * (price - spot)) / (100 * target)
        lines = [2 * share, 1.5 * share + 0.25, 1.2 * share + 0.46, share + 0.66]
        return discount @ (np.minimum.reduce(lines) * hours).mean(axis=1)

    for price in (0.7 * target, 0.85 * target):
        sold = lots(strategy, price)
        best = max(range(101), key=lambda each: utility(each, price))
        assert abs(sold - best) <= 1
        assert 0 < sold < 100


def test_bidding_imports_no_solver(tmp_path):
    (tmp_path / "prices.csv").write_text(WET_OR_DRY)
    announcement = announce([{"id": "x", "price": 55}], 100).model_dump_json()
    script = f"""
import sys
from gridgavel_bidder.strategies.clock.wsc.strategy import WillingnessToSupply as Bidder
Bidder(Bidder.params_model(scenarios="prices.csv")).bid(Bidder.announcement_model.model_validate_json({announcement!r}))
assert not {{"scipy", "highspy"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
