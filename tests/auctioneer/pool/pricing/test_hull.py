import numpy as np
import pytest

from gridgavel_auctioneer.markets.pool.pricing import Prices, set_prices
from gridgavel_auctioneer.markets.pool.pricing.opportunity import lost_opportunity
from gridgavel_auctioneer.markets.pool.pricing.sellers import sellers_of
from gridgavel_shared.solver import Solver, SolverError
from tests.auctioneer.pool.played import clear, play, unit
from tests.auctioneer.pool.pricing.cleared import random_day, under
from tests.auctioneer.pool.pricing.explicit_hull import ExplicitHull
from tests.auctioneer.pool.random_pools import COUNT

RULES = ("marginal", "last_accepted")


def total(lost):
    return sum(lost.units.values()) + sum(lost.buyers.values()) + lost.network + lost.reserve


def close_to(amount, schedule):
    return pytest.approx(amount, abs=1e-4 + 1e-8 * abs(schedule.cost))


@pytest.mark.parametrize("seed", range(COUNT))
def test_prices_and_dual_are_those_of_the_hull_over_all_commitments(seed):
    day, schedule = random_day(seed)
    prices, hull = set_prices(day, schedule, Solver()), ExplicitHull(day, schedule)
    least = hull.cost()
    assert schedule.cost - prices.duality_gap == close_to(least, schedule)
    # A price lies between the slopes of the hull's cost on either side, which meet where it is unique.
    rng = np.random.default_rng(seed)
    step = np.zeros_like(prices.energy)
    step.flat[rng.integers(step.size)] = 0.05
    for change in (step, -step, rng.normal(0, 0.05, step.shape)):
        assert hull.cost(change) - least >= day.hours * (prices.energy * change).sum() - 1e-5


@pytest.mark.parametrize("seed", range(COUNT))
def test_lost_opportunity_adds_up_to_the_gap_and_no_other_prices_leave_less(seed):
    day, schedule = random_day(seed)
    prices, rng, solver = set_prices(day, schedule, Solver()), np.random.default_rng(seed), Solver()
    assert total(prices.lost_opportunity) == close_to(prices.duality_gap, schedule)

    sellers = sellers_of(day, solver)
    others = [set_prices(under(day, pricing=rule, side_payment="none"), schedule, solver) for rule in RULES]
    for spread in (0.1, 3):
        energy, reserve = (
            each + rng.normal(0, spread, day.periods) for each in (prices.energy, prices.reserve)
        )
        others.append(Prices(energy, np.maximum(reserve, 0) * bool(day.rules.reserve)))
    for other in others:
        assert total(lost_opportunity(day, schedule, other, sellers, solver)) >= prices.duality_gap - 1e-3


BLOCK = unit("block", 50, 10, min_output=50)
FLEXIBLE = unit("flexible", 50, 50, min_output=10, must_run=True)


@pytest.mark.parametrize("hours", [1, 0.5])
def test_a_block_unit_that_cannot_be_used_sets_the_price(hours):
    # The hull takes half of the block at 10. The other unit would rather shed 25 MW, at a loss of 40 each.
    outcome = clear([35], BLOCK, FLEXIBLE, pricing="convex_hull", period_hours=hours).outcome
    assert outcome.published.prices == (10,)
    assert outcome.duality_gap == 1000 * hours
    assert outcome.lost_opportunity.units == {"block": 0, "flexible": 1000 * hours}


def test_lost_opportunity_can_be_paid_at_marginal_prices():
    # At 50 the block, which is left off, would earn 40 on each of its 50 MW.
    outcome = clear([35], BLOCK, FLEXIBLE, pricing="marginal", side_payment="lost_opportunity").outcome
    assert (outcome.published.prices, outcome.duality_gap) == ((50,), None)
    assert outcome.settlement.units["block"].side_payment == 2000
    assert outcome.settlement.buyers["demand"].total == -35 * 50 - 2000


@pytest.mark.parametrize(("counted", "price", "gap"), [(True, 26, 360), (False, 20, 0)])
def test_a_start_up_is_spread_over_the_whole_unit_if_it_counts(counted, price, gap):
    peaker = unit("peaker", 100, 20, {"start_up_price": 600})
    outcome = clear([40], peaker, pricing="convex_hull", count_start_ups=counted).outcome
    assert (outcome.published.prices, outcome.duality_gap) == ((price,), gap)


def test_a_unit_that_its_cap_keeps_off_neither_sets_the_price_nor_loses_anything():
    name, terms, bid = BLOCK
    capped = name, terms, bid | {"energy_caps": [{"first": 1, "last": 1, "energy": 40}]}
    outcome = clear([35], capped, FLEXIBLE, pricing="convex_hull").outcome
    assert (outcome.published.prices, outcome.duality_gap) == ((50,), 0)


def test_a_capped_seat_shares_its_lost_opportunity_by_what_each_unit_would_gain_alone():
    # At 50, the units would gain 2000 and 1000. The cap lets only the better one run.
    _, dearer_terms, dearer_bid = unit("dearer", 50, 30, min_output=50)
    seats = {"both": {"units": BLOCK[1]["units"] + dearer_terms["units"]}, "flexible": FLEXIBLE[1]}
    bid = {
        "units": BLOCK[2]["units"] | dearer_bid["units"],
        "energy_caps": [{"first": 1, "last": 1, "energy": 70}],
    }
    rules = {"periods": 1, "demand": 35, "side_payment": "lost_opportunity"}
    lost = play(rules, seats, {"both": bid, "flexible": FLEXIBLE[2]}).outcome.lost_opportunity
    assert lost.units == pytest.approx({"block": 4000 / 3, "dearer": 2000 / 3, "flexible": 0})


def test_pricing_outlasts_the_time_limit_reports_progress_and_can_be_cancelled():
    day, schedule = random_day(1)
    reports = []
    assert set_prices(day, schedule, Solver(0, reports.append)).duality_gap is not None
    assert {(report.cost, report.bound) for report in reports} == {(schedule.cost, schedule.bound)}

    solver = Solver(on_progress=lambda _: solver.cancel())
    with pytest.raises(SolverError, match="cancelled"):
        set_prices(day, schedule, solver)
