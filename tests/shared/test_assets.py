import subprocess
import sys

import numpy as np
import pytest

from gridgavel_shared.assets.contracts import Contract
from gridgavel_shared.assets.curves import StepCurve, extended, worth
from gridgavel_shared.assets.dispatch import headroom, room
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.profiled import ProfiledPlant
from gridgavel_shared.assets.thermal import ThermalPlant, Unit

SPOT = np.array([[5.0, 14, 30], [5, 14, 30]])


def test_a_plants_figures_follow_the_period_and_start_again():
    plant = ThermalPlant(linear=(10, 20), quadratic=0.5, capacity=(30, 8), preplanned=(12, 9), min_output=10)
    assert [plant.cost(4, period) for period in range(3)] == [44, 84, 44]
    assert [plant.marginal_cost(4, period) for period in range(3)] == [12, 22, 12]
    assert [(plant.headroom(period), plant.footroom(period)) for period in range(2)] == [(18, 2), (0, 0)]


def test_plants_are_dispatched_at_the_periods_own_costs():
    plants = [ThermalPlant(linear=(10, 40), capacity=5), ThermalPlant(linear=20, capacity=9, preplanned=4)]
    assert [headroom(plants, period).cost(6) for period in range(2)] == [5 * 10 + 20, 5 * 20 + 40]
    assert (room(plants, "up", 0), room(plants, "down", 0)) == (10, 4)


@pytest.mark.parametrize("quadratic", [0, 0.5])
def test_a_thermal_plant_earns_what_its_best_output_does_by_brute_force(quadratic):
    plant = ThermalPlant(linear=(10, 20), quadratic=quadratic, capacity=(30, 15), min_output=2)
    best = [
        [max(mw * (price - cost) - quadratic * mw**2 / 2 for mw in range(2, most + 1)) for price in prices]
        for prices, cost, most in zip(SPOT, (10, 20), (30, 15), strict=True)
    ]
    assert plant.spot_profit(SPOT).tolist() == best


def test_a_contract_for_a_plants_whole_output_fixes_its_profit():
    plant, sale = ProfiledPlant(np.full((2, 1), 18.0), cost=(10, 12)), Contract(quantity=18, price=28)
    assert (plant.spot_profit(SPOT) + sale.spot_profit(SPOT)).tolist() == [[18 * 18] * 3, [18 * 16] * 3]


def test_blocks_totals_and_orders_give_the_same_curve():
    curve = StepCurve.of_blocks(((10, 5), (20, 8)))
    assert StepCurve.of_totals([(8, 30), (5, 10)]) == curve
    assert StepCurve.of_orders(np.array([8.0, 5, 8]), np.array([12.0, 10, 8]), dearest_first=False) == curve
    assert [curve.supply_at(price) for price in (4, 5, 7, 8)] == [0, 10, 10, 30]
    assert [curve.price_after(mw) for mw in (0, 9, 10, 30)] == [5, 5, 8, 8]


def test_demand_is_wanted_at_its_price_or_less():
    curve = StepCurve.of_totals([(5, 30), (8, 10)], dearest_first=True)
    assert [curve.demand_at(price) for price in (9, 8, 6, 5)] == [0, 10, 10, 30]


def test_past_a_curves_end_its_last_price_goes_on():
    blocks = ((10, 5), (20, 8))
    assert StepCurve.of_blocks(blocks).blocks(4) == ((4, 5), (0, 8))
    assert StepCurve.of_blocks(blocks).blocks(35) == ((10, 5), (25, 8))
    assert (worth(blocks, 35), worth(extended(blocks, 100), 35)) == (210, 250)


def test_an_offers_fault_names_its_period_and_rule():
    unit = Unit(id="u", max_output=100)
    assert UnitOffer(blocks=((80, 1),), availability=(80, 60)).fault(unit) is None
    assert UnitOffer(blocks=((80, 1),), availability=(80, 90)).fault(unit)[:2] == (2, "blocks")


def test_what_the_clock_imports_of_the_assets_needs_no_numpy():
    modules = ", ".join(f"gridgavel_shared.assets.{name}" for name in ("contracts", "loads", "offers"))
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; assert 'numpy' not in sys.modules"], check=True
    )
