import random

import pytest

from tests.auctioneer.pool.brute_force import least_cost
from tests.auctioneer.pool.random_pools import COUNT, Pool, random_pool

PRICING = ["last_accepted", "marginal", "convex_hull", "pay_as_bid"]


@pytest.mark.parametrize("seed", range(COUNT))
def test_the_cost_is_the_least_of_all_commitments(seed):
    pool = random_pool(seed)
    played = pool.play()
    assert played.findings() == []
    assert played.outcome.cost == pytest.approx(least_cost(pool), rel=1e-7, abs=1e-3)


@pytest.mark.parametrize("seed", range(COUNT))
def test_every_pricing_rule_passes_the_audit_and_leaves_the_schedule_alone(seed):
    pool = random_pool(10_000 + seed, losses=seed % 4 == 0)
    outcomes = []
    for pricing in PRICING:
        played = pool.play(pricing=pricing)
        assert played.findings() == [], pricing
        outcomes.append(played.outcome)
    assert all(outcome.dispatch == outcomes[0].dispatch for outcome in outcomes)


@pytest.mark.parametrize("seed", range(COUNT))
def test_legal_bids_give_a_schedule_from_every_state_that_earlier_days_leave(seed):
    pool, draw = random_pool(20_000 + seed, losses=seed % 5 == 0), random.Random(seed)
    rules = {"sequence": "consecutive", "pricing": PRICING[seed % 4]}
    if rules["pricing"] != "pay_as_bid":
        rules["side_payment"] = draw.choice(["none", "make_whole", "lost_opportunity"])
    if draw.random() < 0.5:  # one period is kept, and the rest of the horizon looks ahead
        rules |= {"periods": 1, "look_ahead": pool.rules["periods"] - 1}
    played = pool.play(days=3, **rules)
    assert played.result.rounds == 3
    assert played.findings() == []


@pytest.mark.parametrize("seed", range(COUNT // 2))
def test_the_order_of_seats_units_and_demands_changes_nothing(seed):
    pool = random_pool(30_000 + seed)
    seats = {
        seat: {key: listed[::-1] for key, listed in terms.items()}
        for seat, terms in reversed(pool.seats.items())
    }
    backwards = Pool(pool.rules | {"demand": pool.rules["demand"][::-1]}, seats, pool.bids)
    assert backwards.play().outcome == pool.play().outcome


@pytest.mark.parametrize("seed", range(COUNT))
def test_with_no_time_to_search_the_least_cost_lies_between_the_bound_and_a_legal_schedule(seed):
    pool = random_pool(seed)
    for bid in pool.bids.values():
        bid.pop("energy_caps", None)  # a priority list may break one, and there is then no schedule
    least, pool.rules["time_limit"] = least_cost(pool), 1e-9
    played = pool.play()
    assert played.findings() == []
    assert played.outcome.bound - 1e-3 <= least <= played.outcome.cost + 1e-3
