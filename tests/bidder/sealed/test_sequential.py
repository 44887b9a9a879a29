import json
import re

import numpy as np
import pytest
from scipy.optimize import minimize
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.study.file import load_study
from gridgavel.tools.plan import opening
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_bidder.strategies.sealed.sequential.beliefs import Beliefs
from gridgavel_bidder.strategies.sealed.sequential.model import DayModel
from gridgavel_bidder.strategies.sealed.sequential.position import position_at
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.acceptance import acceptance
from gridgavel_shared.prices.distributions import LogNormalPrice, MeritOrder
from gridgavel_shared.protocol.sealed import Order, SealedAnnouncement, SealedBid
from gridgavel_shared.solver import Solver

FLAT = {"quantiles": [0, 100]}
RIVALS = {"lowest": [{"weight": 1, "mean": 30, "sd": 3}], "spread": 1.5, "volume": 300, "dumping": 2}
PLANT = {"id": "a", "capacity": 10, "fuel_price": 20}
TWO_PLANTS = [PLANT, {"id": "b", "capacity": 10, "fuel_price": 40}]


def market(name, background=FLAT, hours=1, **keys):
    return {"id": name, "products": [{"id": name, "hours": hours, "background": background}], **keys}


@pytest.fixture
def study(tmp_path):
    def write(markets, plants=(PLANT,), rules=(), seat=(), **params):
        player = {"id": "me", "strategy": "sequential", "params": {"plants": plants, **params}, **dict(seat)}
        rules = {"kind": "sealed", "markets": markets, **dict(rules)}
        (file := tmp_path / "study.yaml").write_text(json.dumps({"market": rules, "seats": [player]}))
        return file

    return write


def bids(plan):
    return [(offer.price, offer.quantity) for product in plan.products for offer in product.offers]


def test_a_first_offer_is_priced_at_cost_plus_what_a_second_chance_is_worth(study):
    # The second market is worth 80 ** 2 / 200 = 32 for a MW, and the first offer is refused 52 times in 100.
    plan = gridgavel.plan(study([market("first"), market("second")]))
    assert bids(plan) == [(pytest.approx(52, abs=0.05), 10), (20, pytest.approx(5.2, abs=0.01))]
    assert plan.expected_cash == pytest.approx(10 * (0.48 * 56 + 0.52 * 32), abs=0.05)


def test_in_one_round_capacity_goes_only_to_the_better_market(study):
    plan = gridgavel.plan(
        study([market("low", {"quantiles": [0, 60]}), market("high")]), setting="simultaneous"
    )
    assert [product.quantity for product in plan.products] == [0, 10]


@pytest.mark.parametrize(("price_per", "price", "cash"), [("hour", 20, 640), ("product", 40, 180)])
def test_a_price_for_the_whole_product_must_cover_the_fuel_of_all_its_hours(study, price_per, price, cash):
    plan = gridgavel.plan(study([market("block", hours="1-2", price_per=price_per)]))
    assert (bids(plan), plan.expected_cash) == ([(price, 10)], pytest.approx(cash))


def test_downward_reserve_comes_from_preplanned_output_and_burns_no_fuel(study):
    markets = [market("down", direction="down"), market("up")]
    plan = gridgavel.plan(
        study(markets, [PLANT | {"preplanned": 7, "min_output": 2}]), setting="simultaneous"
    )
    assert bids(plan) == [(0, 5), (20, 3)]


def test_the_seats_own_limit_goes_to_the_cheaper_plant_first(study):
    assert bids(gridgavel.plan(study([market("spot")], TWO_PLANTS, seat={"capacity": 14}))) == [
        (20, 10),
        (40, 4),
    ]


def test_a_plant_with_nothing_free_offers_nothing(study):
    assert bids(gridgavel.plan(study([market("spot")], [PLANT | {"preplanned": 10}]))) == []


def test_a_bidder_larger_than_the_volume_offers_no_more_than_is_procured(study):
    file = study([market("reserve", RIVALS, pricing="pay_as_bid")], [PLANT | {"capacity": 5000}])
    assert gridgavel.plan(file).products[0].quantity == 300


@pytest.mark.parametrize("distributions", [{"spot": FLAT}, "fit.json", ["fit.json"]])
def test_its_own_distributions_serve_against_real_rivals(study, tmp_path, distributions):
    fitted = {"products": [{"id": "spot", "hours": [1], "background": FLAT}]}
    (tmp_path / "fit.json").write_text(json.dumps(fitted))
    markets = [{"pricing": "pay_as_bid", "products": [{"id": "spot", "demand": 50}]}]
    assert bids(gridgavel.plan(study(markets, distributions=distributions))) == [(60, 10)]


def test_a_study_may_take_its_market_from_a_fitted_file(study, tmp_path):
    fitted = {"products": [{"id": "h1", "hours": [1], "background": FLAT}]}
    (tmp_path / "fit.json").write_text(json.dumps(fitted))
    assert gridgavel.plan(study([{"from": "fit.json"}])).expected_cash == pytest.approx(320)


SPOT = [{"mean": 22, "sd": 9}, {"mean": 35, "sd": 15}]
DAY = [
    market("early", RIVALS, "1-2", pricing="pay_as_bid", price_per="product"),
    {"id": "spot", "products": [{"id": f"h{at}", "background": each} for at, each in enumerate(SPOT)]},
    market("late", RIVALS | {"spread": 0.5}, "1-2", pricing="pay_as_bid", price_per="product"),
]
CURVED = {"id": "a", "capacity": 120, "preplanned": [20, 50], "fuel_curve": [9, 2, 0.004], "fuel_price": 6}


def test_the_plan_earns_what_sqp_finds_on_equations_19_to_25_as_the_paper_writes_them(study):
    before, early, late = np.array([20, 50]), MeritOrder(**RIVALS), MeritOrder(**RIVALS | {"spread": 0.5})

    def day(values):
        """SQP stalls on the kink of equation 23, so its minimum is a variable, held below every hour's."""
        first, *spot, last, p_first, p1, p2, p_last, least = values
        odds = acceptance(early, p_first, first)
        total = odds.chance * first * (p_first + odds.dumping)
        offered, rejected = spot + first * (1 - odds.chance), []
        for each, mw, price, output in zip(SPOT, offered, (p1, p2), before, strict=True):
            odds = acceptance(LogNormalPrice(**each), price)
            total += mw * (
                odds.payment(price, uniform=True) - odds.chance * 6 * (2 + 0.004 * (2 * output + mw))
            )
            rejected.append(mw * (1 - odds.chance))
        odds = acceptance(late, p_last, mw := last + least)
        room = 120 - before - first - spot - last
        return total + odds.chance * mw * (p_last + odds.dumping), np.append(room, rejected - least)

    limits = {"type": "ineq", "fun": lambda values: day(values)[1]}
    start, bounds = [40, 20, 10, 10, 30, 25, 35, 29, 0], [(0, 120)] * 9
    best = minimize(
        lambda values: -day(values)[0] / 10, start, method="SLSQP", bounds=bounds, constraints=limits
    )
    assert gridgavel.plan(study(DAY, [CURVED])).objective == pytest.approx(-10 * best.fun, rel=2e-4)


def test_the_gradient_of_the_lagrangian_matches_central_differences(study):
    markets = [*DAY, market("paid", pricing="uniform", background=RIVALS), market("steps")]
    loaded = load_study(study(markets, [CURVED, TWO_PLANTS[1]], energy_markets=["spot", "paid"]))
    announcement, params = opening(loaded, "me"), loaded.strategies()["me"].params
    beliefs = Beliefs(params).by_product(announcement)
    model = DayModel(
        beliefs, position_at(announcement, tuple(each.plant() for each in params.plants), beliefs)[0]
    )
    random, size = np.random.default_rng(1), model.most.size
    shadow, values = random.uniform(0, 5, len(model.upper)), random.uniform(25, 35, size + len(model.offers))

    def point(values):
        return model.at(values[:size].reshape(model.most.shape), values[size:])

    def lagrangian(values):
        return point(values).objective - shadow @ model.usage(point(values))

    slopes = [(lagrangian(values + h) - lagrangian(values - h)) / 2e-4 for h in 1e-4 * np.eye(len(values))]
    assert np.append(*model.gradient(point(values), shadow)) == pytest.approx(slopes, rel=1e-6, abs=1e-6)


def second_bid(file, first=None):
    """The bid of round 2, from a restarted bidder, after its own first bid or one made for it."""
    loaded = load_study(file)
    auction = loaded.market()
    first = first or loaded.strategies()["me"].bid(opening(loaded, "me"))
    closed = ClosedRound({"me": first}, auction.close(auction.open(), {"me": first}, Solver()))
    state = auction.advance(auction.open(), closed)
    told = auction.announce_to_all(state).to_json() | auction.announce(state, "me").to_json()
    announcement = SealedAnnouncement(
        auction="", seat="me", round=2, seconds_left=1, memory=first.memory, **told
    )
    bid = loaded.strategies()["me"].bid(announcement)
    auction.validate(state, "me", bid)
    return [(order.price, order.quantity) for order in bid.orders]


def test_it_remembers_which_plant_stands_behind_a_sale(study):
    # Only the cheap plant is free in both hours, though the dear one would otherwise be taken for reserve.
    plants = [PLANT, TWO_PLANTS[1] | {"preplanned": [0, 10]}]
    markets = [
        market(
            "reserve", RIVALS | {"lowest": [{"weight": 1, "mean": 900, "sd": 3}]}, "1-2", pricing="pay_as_bid"
        )
    ]
    file = study([*markets, market("spot")], plants, hold={"reserve": {"price": 800}})
    assert second_bid(file) == [(40, 10)]


def test_after_a_default_it_works_out_what_is_left_from_what_was_sold(study):
    file = study([market("first"), market("second")], TWO_PLANTS, seat={"capacity": 20})
    repeated = SealedBid(orders=(Order(product="first", price=0.0, quantity=13.0),))
    assert second_bid(file, repeated) == [(40, 7)]


def test_a_whole_auction_on_coarse_ticks_has_no_default_and_passes_its_audit(study, tmp_path):
    rules = {"days": 4, "tick": 0.25, "quantity_tick": 5, "price_cap": 40, "all_or_nothing": True}
    file = study(DAY, [CURVED, TWO_PLANTS[1] | {"capacity": 33}], rules, seat={"capacity": [125, 100]})
    run = gridgavel.run(file, out=tmp_path / "run", in_process=True, report=False)
    assert run.result.defaults == []
    assert run.result.rounds == 12
    assert {award.product for award in run.result.awards} >= {"early", "h1"}
    assert gridgavel.replay(run.folder).passed


def test_the_command_plans_the_chosen_setting_as_json(study):
    file = study([market("low", {"quantiles": [0, 60]}), market("high")])
    plan = json.loads(
        CliRunner().invoke(app, ["plan", str(file), "--setting", "simultaneous", "--json"]).stdout
    )
    assert (plan["setting"], plan["expected_cash"]) == ("simultaneous", pytest.approx(320))
    assert [product["price"] for product in plan["products"]] == [None, 20]
    assert plan["products"][1]["offers"][0]["plants"] == {"a": 10}


def test_the_command_prints_a_table_and_writes_a_chart(study, tmp_path):
    chart = tmp_path / "plan.html"
    ran = CliRunner().invoke(app, ["plan", str(study([market("<b>spot")])), "--plot", str(chart)])
    assert re.search(r"<b>spot +20.00 +10.0 +80.0% +320.00", ran.stdout)
    assert "&lt;b&gt;spot: 10 MW" in chart.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("seats.0.params.hold={spit: {price: 1}}", "did you mean 'spot'"),
        ("seats.0.params.hold={spot: {price: 1.005}}", "hold.spot.price: 1.005 is not a multiple"),
        ("seats.0.params.hold={spot: {quantity: 11}}", "only 10 MW can be offered"),
        ("seats.0.params.plants.0.preplanned=[0, 11]", "11 MW in hour 2 is above the capacity"),
        ("seats.0.params.plants.0.capacity=[1, 2, 3]", "give whole days of 2 hours"),
        ("seats.0.params.energy_markets=[gas]", "unknown market 'gas'"),
        ("seats.0.params.distributions=none.json", "there is no file"),
        ("market.markets.0.products=[{id: spot, demand: 5}]", "'spot' has no background"),
        ("seats.0.strategy=cost", "no seat with the strategy sequential"),
    ],
)
def test_bad_input_says_what_is_wrong(study, change, message):
    with pytest.raises(InputError, match=message):
        gridgavel.plan(study([market("spot", hours=2)]), overrides=[change])
