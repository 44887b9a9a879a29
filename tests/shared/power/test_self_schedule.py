import numpy as np
import pytest

from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.power.offered import offered_unit
from gridgavel_shared.power.rows import add_units
from gridgavel_shared.power.self_schedule import self_schedule
from gridgavel_shared.solver import Solver
from gridgavel_shared.solver.model import Model
from tests.shared.power.enumerated import best_profit, commitments, polytope, random_unit, start_ups


def offered(periods, offer=None, hours=1, **unit):
    unit = Unit(**{"id": "u", "min_output": 20, "max_output": 100, **unit})
    return offered_unit(unit, UnitOffer(**{"blocks": [[100, 30]], **(offer or {})}), periods, hours)


@pytest.mark.parametrize("ramps", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_self_schedule_is_legal_and_earns_what_enumeration_finds_best(seed, ramps):
    rng = np.random.default_rng(seed)
    unit = offered_unit(*random_unit(rng, 5, ramps=ramps), 5, rng.choice([0.5, 1]))
    energy, reserve = rng.uniform(-15, 75, 5), rng.uniform(0, 25, 5) * rng.integers(2, size=5)

    best = self_schedule(unit, energy, reserve)

    assert best.profit == pytest.approx(best_profit(unit, energy, reserve), abs=1e-6)
    assert tuple(best.on) in set(commitments(unit))
    cost = unit.running_prices(best.on, best.output) / unit.period_hours + unit.reserve_price * best.reserve
    rows, limits = polytope(unit, best.on)
    assert (rows @ np.r_[best.output, best.reserve, cost] <= limits + 1e-6).all()
    margin = unit.period_hours * (energy @ best.output + reserve @ best.reserve - cost.sum())
    assert best.profit == pytest.approx(margin - start_ups(unit, best.on), abs=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_over_a_long_horizon_it_earns_what_the_commitment_rows_allow(seed):
    rng = np.random.default_rng(seed)
    unit = offered_unit(*random_unit(rng, 40, ramps=False), 40, 0.5)
    energy, reserve = 25 + 30 * np.sin(np.arange(40) / 2) + rng.normal(0, 8, 40), rng.uniform(0, 8, 40)
    model = Model()
    columns = add_units(model, [unit], 40, reserve=True)
    model.add_costs(*columns.output_times(-energy / 2), (-reserve / 2, columns.reserve))
    assert self_schedule(unit, energy, reserve).profit == pytest.approx(-Solver().solve(model).objective)


@pytest.mark.parametrize(("start_up", "on", "profit"), [(300, [1, 1, 1], 3500), (100, [1, 0, 1], 3800)])
def test_a_unit_rides_through_a_low_price_only_if_a_restart_costs_more(start_up, on, profit):
    # Each dear hour earns 2000, and the cheap one loses 200 at the minimum output.
    best = self_schedule(offered(3, {"start_up_price": start_up}), [50, 20, 50])
    assert (best.on.tolist(), best.profit) == (on, profit)


def test_a_slow_unit_climbs_at_a_loss_towards_a_peak():
    unit = offered(3, ramp_up=30, initial={"on": True, "output": 20})
    best = self_schedule(unit, [29, 29, 100])
    assert best.output == pytest.approx([40, 70, 100])
    assert best.profit == pytest.approx(7000 - 110)


def test_a_unit_that_gains_nothing_stays_off_and_an_even_block_is_not_taken():
    assert not self_schedule(offered(2, initial={"on": True}), [30, 30]).on.any()
    best = self_schedule(offered(1, {"blocks": [[60, 10], [40, 30]]}), [30], [0])
    assert (best.output.tolist(), best.reserve.tolist()) == ([60], [0])


@pytest.mark.parametrize("prices", [[30], [30, float("nan")]])
def test_prices_must_be_a_number_for_each_period(prices):
    with pytest.raises(ValueError, match="2 periods"):
        self_schedule(offered(2), prices)
