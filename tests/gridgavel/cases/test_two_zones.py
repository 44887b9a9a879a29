"""The exchange's bidders, scores and measures, against profits worked by hand."""

import random

import pytest

import gridgavel
from gridgavel import BlockOrder, ExchangeAnnouncement, ExchangeBid, InputError, Simulation, StepOrders
from gridgavel.analysis.measures import measure_record, with_benchmark
from gridgavel.analysis.measures.figures import by_name
from gridgavel.study.file import load_study
from tests.gridgavel.analysis.scoring.playing import play


def assert_measures(study, expected, overrides=()):
    loaded = load_study(study, overrides)
    measures = by_name(with_benchmark(*measure_record(loaded, play(loaded))))
    assert {name: measures[name] for name in expected} == pytest.approx(expected, rel=1e-7, abs=1e-5)


def study(own, demand=100, rival=50, **rules):
    """The seat `a`, beside one that sells any amount at `rival`."""
    market = {"kind": "exchange", "periods": 2, "price_cap": 200, "zones": [{"id": "Z", "demand": demand}]}
    seats = [{"id": "b", "zone": "Z", "strategy": "cost", "params": {"cost": [[1000, rival]]}}]
    return {"market": market | rules, "seats": [{"id": "a", "strategy": "cost"} | own, *seats]}


def bids(source):
    """The seat `a`'s, for each day."""
    bidder, simulation = load_study(source).strategies(["a"])["a"], Simulation(source, ["a"])
    told, made = simulation.reset(), []
    while simulation.result is None:
        made.append(bidder.bid(ExchangeAnnouncement(**dict(told["a"]))))
        told = simulation.step({"a": made[-1]}).announcements
    return made


def test_the_case_ends_as_its_comments_say(tmp_path):
    run = gridgavel.run("two-zones", out=tmp_path, in_process=True, report=False)
    result = run.result.to_json()
    assert result["zonal_prices"] == {"north": [10, 10, 10], "south": [10, 50, 50]}
    assert (result["flows"][0]["flow"], result["congestion_rent"]) == ([40, 60, 60], 4800)
    assert [(each["status"], each["forgone"]) for each in result["blocks"]] == [
        ("paradoxically_rejected", 1500)
    ]
    measures = gridgavel.measure(run.folder)
    assert measures.profits == {"hydro": 0, "gas": 0, "coal": 0, "smelter": 3800}
    assert (measures.buyers_cost, measures.quantity, measures.efficiency) == (13_900, 430, 1)
    # The study's 370 MWh are worth the cap, and cost it all that buyers paid but the smelter's 2,200.
    assert measures.welfare == (370 * 200 - 11_700) + 3800 + 4800


def test_the_cheaper_block_is_accepted():
    expected = {"profit coal": 500, "production_cost": 300 * 10 + 100 * 25 + 30 * 50}
    assert_measures("two-zones", expected, ["seats.coal.params.plants.0.cost=25"])


def test_a_mark_up_lets_the_dearer_block_in():
    # With gas at 70, the block's mean price is 40. At cost it would be rejected, though it adds 1,100.
    expected = {"profit gas": 30 * 20, "profit coal": 100 * 5, "efficiency": 72_000 / 70_900}
    expected["markup"] = (290 * 10 + 140 * 70) / 13_900 - 1
    assert_measures("two-zones", expected, ["seats.gas.strategy=markup", "seats.gas.params.markup=0.4"])


def plant(**keys):
    return {"params": {"plants": [{"id": "p", "capacity": 40, "cost": 20} | keys]}}


@pytest.mark.parametrize(
    ("own", "profit"),
    [
        ({"capacity": [30, 10], "params": {"cost": 20}}, 40 * 30),
        ({"capacity": 30, "brief": {"cost": [[20, 40], [20, 10], [5, 999]]}}, 2 * (20 * 40 + 10 * 10)),
        ({"params": {"cost": 20, "quantity": [5, 15]}}, 20 * 30),
        (
            {"params": {"cost": [[10, -900]], "values": [[5, 70], [5, 900], [5, -900]]}},
            2 * (9500 + 100 + 4250),
        ),
        (plant(whole=True, fixed_cost=1000), 80 * 30 - 1000),
        (plant(whole=True, fixed_cost=2401), 0),
        (plant(fixed_cost=2399, min_output=10), 1),
        (plant(fixed_cost=2401, min_output=10), 0),
        (plant(capacity=[40, 0], min_output=10), 40 * 30),
        ({"capacity": 30} | plant(whole=True), 0),
        ({"capacity": 30} | plant(min_output=10), 60 * 30),
        ({"capacity": 70, "brief": {"cost": 45}} | plant(whole=True), 80 * 30 + 60 * 5),
        ({"strategy": "markup", "params": {"cost": [[20, 10], [20, 30]], "withhold": 0.25}}, 2 * (800 + 200)),
        ({"strategy": "markup", "params": {"cost": [[20, 10], [20, 30]], "markup": 1}}, 2 * 800),
        (
            {"strategy": "markup", "brief": plant(min_output=30)["params"], "params": {"withhold": 0.5}},
            60 * 30,
        ),
    ],
)
def test_a_seat_s_profit_at_a_price_of_50(own, profit):
    assert_measures(study(own), {"profit a": profit, "price": 50})


def test_quarter_hours_earn_a_quarter_and_the_fixed_cost_stays():
    source = study(plant(whole=True, fixed_cost=100), period_minutes=15)
    assert_measures(source, {"profit a": 20 * 30 - 100, "quantity": 50})
    assert bids(source)[0].blocks[0].price == 20 + 100 / 20


def test_a_quantity_beside_a_capacity_withholds_and_the_benchmark_does_not():
    source = study({"capacity": 40, "brief": {"cost": 20, "quantity": 10}})
    assert_measures(source, {"profit a": 600, "cost_efficiency": (800 + 3000) / (200 + 4500)})


def test_a_line_is_worth_its_area_up_to_the_cap():
    # 250 MW are bought at 50. The first 100 are worth the cap of 200, and the rest a mean of 125.
    source = study({"capacity": 40, "params": {"cost": 20}}, demand={"intercept": 300, "slope": 1})
    assert_measures(source, {"welfare": 2 * (20_000 + 150 * 125 - 800 - 210 * 50), "buyers_cost": 25_000})


def test_one_capacity_serves_several_zones_cheapest_first():
    own = {"capacity": 50, "params": {"cost": {"Y": [[40, 30]], "Z": [[40, 10]]}}}
    source = study(own, zones=[{"id": "Y", "demand": 100}, {"id": "Z", "demand": 100}])
    assert_measures(source, {"profit a": 2 * (40 * (50 - 10) + 10 * (200 - 30))})


def test_a_day_s_list_follows_the_clock_and_a_like_day_gets_the_same_bid():
    own = plant(whole=True, capacity=list(range(1, 25)))
    source = study(own, periods=None, start="2025-03-28", days=3)
    first, second, short = bids(source)
    assert first is second
    assert short.blocks[0].quantity == (1, 2, *range(4, 25))
    assert_measures(source, {"profit a": 30 * (3 * 300 - 3)})


def sale(*mw):
    return ExchangeBid(steps=[StepOrders(period=[1, 2], price=[-100, -100], quantity=mw)])


WHOLE = plant(whole=True, fixed_cost=100)["params"]


@pytest.mark.parametrize(
    ("own", "bid", "rival", "profit"),
    [
        ({"brief": {"cost": [[30, 20]]}}, sale(50, 10), 50, 40 * 30),  # 20 MWh are not delivered
        ({"brief": {"cost": [[30, 20]]}}, sale(50, 10), -10, -600 - 40 * 20),  # and their payment stays paid
        ({"brief": {"cost": 20, "quantity": [30, 5]}}, sale(50, 10), 50, 35 * 30),
        ({"brief": {"cost": [[30, 20]]}, "capacity": 50}, sale(50, 10), 50, 60 * 30),
        ({"brief": WHOLE}, sale(40, 40), 50, 80 * 30 - 100),
        ({"brief": WHOLE}, sale(10, 0), 50, 500 - 80 * 20 - 100),  # it runs whole, for one small sale
        ({"brief": WHOLE | {"cost": [[20, 45]]}}, sale(10, 0), 50, 10 * 5),  # the dearer step serves
        ({"brief": WHOLE | {"cost": [[20, 45]]}}, sale(70, 40), 50, 80 * 30 - 100 + 20 * 5),
        (
            {"brief": {"cost": [[30, 20]]}},
            ExchangeBid(blocks=[BlockOrder(id="x", price=0, quantity=[5, 9])]),
            50,
            420,
        ),
        ({"brief": {"values": [[5, 70]]}}, sale(10, 0), 50, 500),
    ],
)
def test_any_bid_is_scored_on_what_the_seat_can_deliver_at_least_cost(own, bid, rival, profit):
    simulation = Simulation(study(own | {"strategy": None, "url": "http://127.0.0.1:1/"}, rival=rival), ["a"])
    simulation.reset()
    assert simulation.step({"a": bid}).profits["a"] == pytest.approx(profit)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("seats.gas.params={}", "is required, here or in the seat's brief"),
        ("seats.gas.capacity=null", "does not say how much to offer in 'south'"),
        ("seats.gas.zone=null", "give the seat a zone, or write a mapping by zone"),
        ("seats.coal.zone=null", "give the seat a zone, or name one here"),
        ("seats.gas.params.cost={souht: 5}", "did you mean 'south'"),
        ("seats.gas.params.cost={north: 5}", "may bid only in 'south'"),
        ("seats.coal.params.plants.0.capacity=[1, 2]", "plants.0.capacity has 2 values"),
        ("seats.coal.params.plants.0.min_output=5", "leave out this or whole"),
        ("seats.coal.params.plants=[{id: a, capacity: 4, cost: 1, min_output: 5}]", "at most the capacity"),
        (
            f"seats.coal.params.plants={[{'id': f'p{n}', 'capacity': 1, 'cost': 1} for n in range(13)]}",
            "limit is 12",
        ),
    ],
)
def test_costs_that_do_not_fit_are_refused_before_the_first_day(override, words, tmp_path):
    with pytest.raises(InputError, match=words):
        gridgavel.run("two-zones", overrides=[override], out=tmp_path / "run", in_process=True)


@pytest.mark.parametrize("seed", range(10))
def test_at_cost_the_scores_and_the_rent_add_up_to_the_clearing_s_welfare(seed):
    draws = random.Random(seed)

    def series(most):
        return [draws.randint(0, most) for _ in range(3)]

    def params():
        price, fixed = draws.randint(-20, 90), draws.choice([0, 150])
        kind = draws.choice([{"whole": True}, {"min_output": 8}, {}])
        unit = plant(capacity=[10, *series(50)[1:]], cost=abs(price), fixed_cost=fixed, **kind)["params"]
        return draws.choice([unit, unit, {"cost": price, "quantity": series(60)}, {"values": [[25, price]]}])

    zones = [{"id": "N", "demand": series(90)}, {"id": "S", "demand": {"intercept": series(150), "slope": 1}}]
    borders = [{"from": a, "to": b, "capacity": series(30)} for a, b in ("NS", "SN")]
    rules = {"kind": "exchange", "periods": 3, "period_minutes": 30, "price_cap": 100, "days": 2}
    seats = [{"id": f"s{n}", "zone": "NS"[n % 2], "strategy": "cost", "params": params()} for n in range(8)]
    loaded = load_study({"market": rules | {"zones": zones, "borders": borders}, "seats": seats})
    record = play(loaded)
    measures, result = measure_record(loaded, record)[0], record.result.to_json()
    assert measures.welfare == pytest.approx(result["welfare"])
    paid = sum(award["payment"] for award in result["awards"] if award["side"] == "sell")
    assert measures.buyers_cost == pytest.approx(paid + result["congestion_rent"])
    assert min(measures.profits.values()) > -1e-4
