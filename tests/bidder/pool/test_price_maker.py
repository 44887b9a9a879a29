from itertools import pairwise, product

import numpy as np
import pytest

from gridgavel_shared.errors import InputError
from tests.bidder.pool.playing import Pool, output, plain, seat

MARGIN = 0.1
RIVALS = seat("cost", [plain("rival", (60, 20), (200, 50))])


def duel(*units, rivals=RIVALS, params=None, **rules):
    return Pool({"maker": seat("price_maker", units, **params or {}), "rivals": rivals}, **rules)


@pytest.mark.parametrize("pricing", ["last_accepted", "marginal"])
def test_it_opens_at_cost_and_then_stops_a_margin_short_of_the_dear_step(pricing):
    # All 100 MW would earn (20 - 10) * 100, and just under 60 MW earn (50 - 10) * 60.
    pool = duel(plain("own", (100, 10)), demand=120, pricing=pricing)
    first = pool.play()
    assert (output(first, "own"), first.published.prices) == ([100], (20,))
    for _ in range(2):
        outcome = pool.play()
        assert (output(outcome, "own"), outcome.published.prices) == (pytest.approx([59.9]), (50,))


@pytest.mark.parametrize(("pricing", "sold", "price"), [("marginal", 59.9, 90), ("last_accepted", 100, 20)])
def test_cutting_into_demand_pays_only_where_demand_can_set_the_price(pricing, sold, price):
    rivals, demand = seat("cost", [plain("rival", (60, 20))]), [{"id": "d", "blocks": [[120, 90]]}]
    outcome = duel(plain("own", (100, 10)), rivals=rivals, demand=demand, pricing=pricing).play(2)
    assert (output(outcome, "own"), outcome.published.prices) == (pytest.approx([sold]), (price,))


def test_it_runs_a_sliver_of_a_dear_unit_to_set_the_last_accepted_price():
    peaker, costs = plain("peaker", (10, 80))
    rivals, demand = seat("cost", [plain("rival", (60, 20))]), [{"id": "d", "blocks": [[120, 90]]}]
    units = plain("own", (100, 10)), (peaker, {**costs, "start_up_price": 500})
    outcome = duel(*units, rivals=rivals, demand=demand, pricing="last_accepted").play(2)
    assert outcome.published.prices == (80,)
    assert output(outcome, "own") + output(outcome, "peaker") == pytest.approx([59.8, 0.1])


def random_system(draws, pricing):
    """Two units, a convex rival and three periods of demand, on a grid of 10 MW with no two prices alike."""
    prices = iter(draws.permutation(np.arange(5, 100)).tolist())

    def blocks(count, most):
        return [
            [10 * int(draws.integers(1, most + 1)), p] for p in sorted(next(prices) for _ in range(count))
        ]

    units = []
    for name, count in (("a", 2), ("b", 1)):
        unit, costs = plain(name, *blocks(count, 2), min_output=10 * (pricing == "marginal"))
        fixed = {"no_load_price": int(draws.integers(1, 60)), "start_up_price": int(draws.integers(300))}
        units.append((unit, costs | fixed))
    demand = [(10 * int(draws.integers(4)), blocks(3, 4)[::-1]) for _ in range(3)]
    return units, seat("cost", [plain("rival", *blocks(3, 3))]), demand


def rules_for(demand, pricing):
    buyer = {"id": "d", "fixed": [mw for mw, _ in demand], "blocks_by_period": [row for _, row in demand]}
    return {"periods": len(demand), "demand": [buyer], "pricing": pricing, "value_of_lost_load": 150}


def earnings(outcome, units, statuses):
    """By period, before start-ups, worked out from the prices and the schedule alone."""
    prices, earned = np.nan_to_num(np.array(outcome.published.prices, dtype=float)), 0
    for (unit, costs), on in zip(units, statuses, strict=True):
        schedule, (widths, slopes) = outcome.dispatch.units[unit["id"]], np.transpose(costs["blocks"])
        fuel = np.interp(schedule.output, np.r_[0, widths.cumsum()], np.r_[0, (widths * slopes).cumsum()])
        earned += prices * schedule.output - fuel - costs["no_load_price"] * np.array(on)
    return earned


def start_up_costs(statuses, units):
    return sum(
        costs["start_up_price"] * sum(now > before for before, now in pairwise((False, *on)))
        for on, (_, costs) in zip(statuses, units, strict=True)
    )


def best_by_enumeration(units, rivals, demand, pricing):
    """Every pair of availabilities on and beside the grid is cleared as a period of one long day."""
    near = (-2 * MARGIN, -MARGIN, 0, MARGIN) if pricing == "last_accepted" else (-MARGIN, 0)
    levels = [
        [
            mw + off
            for mw in range(0, u["max_output"] + 1, 10)
            for off in near
            if 0 <= mw + off <= u["max_output"]
        ]
        for u, _ in units
    ]
    pairs = list(product(*levels))
    offers = [
        (unit, {"blocks": costs["blocks"], "availability": list(tried) * len(demand)})
        for (unit, costs), tried in zip(units, zip(*pairs, strict=True), strict=True)
    ]
    long_day = rules_for([each for each in demand for _ in pairs], pricing)
    outcome = Pool({"maker": seat("cost", offers), "rivals": rivals}, **long_day).play()
    statuses = np.array([output(outcome, unit["id"]) for unit, _ in units]) > 0
    best = [{} for _ in demand]
    for at, (status, earned) in enumerate(
        zip(map(tuple, statuses.T.tolist()), earnings(outcome, units, statuses), strict=True)
    ):
        of_period = best[at // len(pairs)]
        of_period[status] = max(earned, of_period.get(status, -np.inf))
    return max(
        sum(each[status] for each, status in zip(best, path, strict=True))
        - start_up_costs(zip(*path, strict=True), units)
        for path in product(*best)
    )


@pytest.mark.parametrize("pricing", ["last_accepted", "marginal"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 11])
def test_it_earns_what_it_expects_and_the_best_that_enumeration_finds_less_its_margin(seed, pricing):
    units, rivals, demand = random_system(np.random.default_rng(seed), pricing)
    pool = duel(*units, rivals=rivals, **rules_for(demand, pricing))
    pool.play()
    expected = pool.strategies["maker"].plan(pool.announcement("maker")).profit
    outcome = pool.play()
    statuses = [outcome.dispatch.units[unit["id"]].on for unit, _ in units]
    earned = earnings(outcome, units, statuses).sum() - start_up_costs(statuses, units)
    assert earned == pytest.approx(expected, abs=0.01)
    assert earned >= best_by_enumeration(units, rivals, demand, pricing) - 150 * MARGIN * len(demand)


def two_nodes(**line):
    tie = {"id": "tie", "from_node": "north", "to_node": "south", "reactance": 0.1, **line}
    return {"nodes": ["north", "south"], "lines": [tie], "losses": "resistance" in line}


def across_a_line(demand, **line):
    return duel(
        plain("cheap", (100, 10), node="north"),
        plain("near", (100, 12), node="south"),
        rivals=seat("cost", [plain("rival", (60, 20), (200, 50), node="south")]),
        demand=[{"id": "d", "node": "south", "fixed": demand}],
        network=two_nodes(**line),
        pricing="last_accepted",
    )


@pytest.mark.parametrize(("limit", "planned"), [(500, [59.9, 0]), (25, [25, 34.9])])
def test_a_full_line_moves_its_plan_to_the_unit_beyond_it(limit, planned):
    outcome = across_a_line(120, limit=limit).play(2)
    assert output(outcome, "cheap") + output(outcome, "near") == pytest.approx(planned)
    assert outcome.published.prices == (50,)


def test_its_quota_covers_the_losses_of_its_own_plan():
    # To deliver 59.9 MW, the flow f solves f - 0.00025 f**2 = 59.9, and the unit makes f + 0.00025 f**2.
    flow = (1 - np.sqrt(1 - 0.001 * 59.9)) / 0.0005
    outcome = across_a_line(120, resistance=0.05).play(2)
    assert output(outcome, "cheap", "near") == pytest.approx([2 * flow - 59.9], abs=0.01)
    assert outcome.published.prices == (50,)


def test_on_consecutive_days_it_plans_for_the_new_day_s_fixed_demand():
    pool = duel(plain("own", (100, 10)), demand=[120, 140, 110], days=3, sequence="consecutive")
    pool.play()
    assert [output(pool.play(), "own")[0] for _ in range(2)] == pytest.approx([79.9, 49.9])


def test_it_spends_a_cap_on_the_period_with_the_higher_price():
    caps = {"energy_caps": [{"first": 1, "last": 2, "energy": 40}]}
    outcome = duel(plain("own", (100, 10)), params=caps, periods=2, demand=[50, 120]).play(2)
    assert output(outcome, "own") == pytest.approx([0, 40])


def test_it_keeps_to_its_ramps_though_withholding_could_break_them():
    state = {"on": True, "output": 100}
    outcome = duel(plain("own", (100, 10), ramp_down=25, initial=state), periods=2, demand=120).play(2)
    assert output(outcome, "own") == pytest.approx([84.9, 59.9])


def test_with_no_time_left_it_still_bids_legally():
    pool = duel(plain("own", (100, 10)), demand=120)
    pool.play()
    bid = pool.strategies["maker"].bid(pool.announcement("maker", seconds_left=0))
    pool.market.validate(pool.state, "maker", bid)
    assert bid.units["own"].blocks == ((100, 10),)


def test_it_refuses_pay_as_bid_before_the_first_day():
    with pytest.raises(InputError, match="pay_as_bid has none"):
        duel(plain("own", (100, 10)), demand=120, pricing="pay_as_bid")
