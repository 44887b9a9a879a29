import json

import numpy as np
import pytest

from gridgavel_shared.assets.offers import Cooling
from gridgavel_shared.errors import InputError
from tests.bidder.pool.playing import Pool, output, plain, seat

UNIT, COSTS = plain("u", (40, -20), (60, 30), min_output=50)


def first_bid(strategy, costs=COSTS, **params):
    return Pool({"s": seat(strategy, [(UNIT, costs)], **params)}).bid("s")


def test_costs_in_params_come_before_those_in_the_brief():
    assert first_bid("cost").units["u"].blocks == ((40, -20), (60, 30))
    given = seat("cost", [(UNIT, COSTS)], costs={"u": {"blocks": [[100, 7]]}})
    assert Pool({"s": given}).bid("s").units["u"].blocks == ((100, 7),)


def test_lists_of_costs_and_values_run_on_through_consecutive_days():
    values = {"l": {"blocks_by_period": [[[5, 90]], [[6, 90]], [[7, 90]], [[8, 90]]]}}
    costs = {**COSTS, "availability": [100, 90, 80, 70]}
    seats = {"s": seat("cost", [(UNIT, costs)], [{"id": "l"}], values=values)}
    pool = Pool(seats, periods=2, look_ahead=1, sequence="consecutive")
    pool.play()
    bid = pool.bid("s")
    assert bid.units["u"].availability == (80, 70, 100)
    assert bid.loads["l"].blocks_by_period == (((7, 90),), ((8, 90),), ((5, 90),))


def test_an_energy_cap_binds_in_the_pool():
    capped = seat("cost", [plain("u", (100, 10))], energy_caps=[{"first": 1, "last": 2, "energy": 70}])
    assert sum(output(Pool({"s": capped}, periods=2, demand=60).play(), "u")) == pytest.approx(70)


@pytest.mark.parametrize("strategy", ["cost", "markup", "price_maker"])
@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({}, "costs: has nothing for 'u'"),
        ({"costs": {"uu": COSTS}}, "did you mean 'u'"),
        ({"costs": {"u": {"blocks": [[90, 1]]}}}, "blocks up to 90 MW, short of the 100"),
        ({"costs": {"u": {"blocks": [[110, 1]]}}}, "past its maximum of 100"),
        ({"costs": {"u": {**COSTS, "min_output": 10}}}, "below the registered 50"),
        ({"costs": {"u": {**COSTS, "availability": [60, 60]}}}, "2 entries in availability"),
        ({"costs": {"u": COSTS}, "energy_caps": [{"first": 1, "last": 4, "energy": 9}]}, "past the last, 3"),
    ],
)
def test_costs_that_are_missing_or_do_not_fit_are_found_before_the_first_day(strategy, params, message):
    with pytest.raises(InputError, match=message):
        Pool({"s": seat(strategy, [(UNIT, COSTS)], **params) | {"brief": None}}, periods=3)


def test_each_price_has_its_own_markup():
    costs = {**COSTS, "no_load_price": 100, "start_up_price": {"hot": 10, "cold": 40, "hours": 2}}
    markups = {"no_load": {"relative": 0.5, "absolute": 1}, "start_up": {"absolute": -20}}
    offer = first_bid("markup", costs, energy=0.1, reserve={"absolute": 3}, **markups).units["u"]
    assert offer.blocks == ((40, -18), (60, 33))
    assert (offer.no_load_price, offer.reserve_price) == (151, 3)
    assert offer.start_up_price == Cooling(hot=0, cold=20, hours=2)


@pytest.mark.parametrize(("share", "offered"), [(0.25, 75), (0.9, 50), (1, 0)])
def test_withholding_spares_the_minimum_output_until_all_is_withheld(share, offered):
    assert first_bid("markup", withhold=share).units["u"].availability == offered


def awkward_unit(name, draws):
    lowest = int(draws.choice([-30, 0, 20]))
    highest = int(draws.choice([0, 50] if lowest < 0 else [20, 70]))
    unit = {"id": name, "min_output": lowest, "max_output": highest, "must_run": bool(draws.random() < 0.2)}
    unit |= {"ramp_up": 15, "ramp_down": 20, "min_up_hours": int(draws.integers(4)), "min_down_hours": 2}
    unit["initial"] = {"on": bool(draws.random() < 0.5), "hours": 1}
    half = (highest - min(lowest, 0)) / 2
    return unit, {
        "blocks_by_period": [
            [[half, p] for p in sorted(draws.uniform(-40, 60, 2).tolist())] for _ in range(3)
        ],
        "start_up_price": [[0, 30], [2, 90]],
        "availability": [highest * int(draws.random() < 0.8) for _ in range(6)],
    }


@pytest.mark.parametrize("seed", range(6))
def test_every_bid_is_legal_for_awkward_units_on_consecutive_days(seed):
    draws = np.random.default_rng(seed)
    markups = {"energy": draws.uniform(-1, 3), "start_up": {"absolute": -50}, "withhold": draws.random()}
    params = {
        "cost": {},
        "markup": markups,
        "random": {"prices": [-5, 80], "withhold": 0.3},
        "price_maker": {},
    }
    seats = {
        name: seat(name, [awkward_unit(f"{name}{n}", draws) for n in range(2)], **given)
        for name, given in params.items()
    }
    seats["buyer"] = seat("random", [], [{"id": "load"}])
    pricing = ("last_accepted", "marginal")[seed % 2]
    pool = Pool(
        seats, seed, periods=3, look_ahead=1, demand=[0, 90, 40], sequence="consecutive", pricing=pricing
    )
    pool.play(3)  # raises at an illegal bid
    assert pool.strategies["price_maker"].plan(pool.announcement("price_maker")) is not None


def test_random_bids_follow_from_the_seed_and_the_day():
    seats = {"s": seat("random", [(UNIT, COSTS)])}
    pool, twin, other = Pool(seats, 1), Pool(seats, 1), Pool(seats, 2)
    first = pool.bid("s")
    assert first == pool.bid("s") == twin.bid("s") != other.bid("s")
    pool.play()
    assert pool.bid("s") != first


@pytest.mark.parametrize(("after", "last"), [("withdraw", 0), ("repeat", 70)])
def test_a_script_sends_its_bids_and_then_withdraws_or_repeats(after, last):
    bids = [{"units": {"u": {**COSTS, "availability": mw}}} for mw in (60, 70)]
    pool = Pool({"s": seat("script", [(UNIT, COSTS)], bids=bids, after=after)}, demand=100)
    assert [output(pool.play(), "u")[0] for _ in range(3)] == [60, 70, last]


def test_a_script_replays_a_stored_bid_and_finds_a_unit_left_out(tmp_path):
    bid = first_bid("random")
    (tmp_path / "bids.jsonl").write_text(json.dumps({"round": 1, "seat": "s", "bid": bid.to_json()}))
    assert first_bid("script", run=str(tmp_path)) == bid
    with pytest.raises(InputError, match=r"bids\.0: leaves out unit 'u'"):
        first_bid("script", bids=[{}])
