import pytest

from gridgavel_auctioneer.markets.pool.clearing import relaxation, search
from tests.auctioneer.pool.brute_force import least_cost
from tests.auctioneer.pool.random_pools import COUNT, random_pool


@pytest.mark.parametrize("seed", range(COUNT))
def test_the_steps_meant_for_large_days_keep_the_least_cost_between_bound_and_cost(seed, monkeypatch):
    monkeypatch.setattr(relaxation, "_SOLVED_WHOLE", 0)
    monkeypatch.setattr(search, "_SEARCHED_WHOLE", 0)
    pool = random_pool(40_000 + seed)
    played, least = pool.play(gap=0.05 * (seed % 2)), least_cost(pool)
    slack = 1e-3 + 1e-7 * abs(least)
    assert played.findings() == []
    assert played.outcome.bound - slack <= least <= played.outcome.cost + slack
