"""Days that are small enough to work out on paper. `clear` also has the audit pass each of them."""

import math
from functools import partial

import pytest

from tests.auctioneer.pool.played import clear, unit

approx = partial(pytest.approx, abs=1e-4)
CHEAP, DEAR = unit("cheap", 100, 10), unit("dear", 400, 50)


def running(output, hours=10):
    return {"on": True, "hours": hours, "output": output}


def two_nodes(**line):
    """At 100 MW the line loses 0.02 * 100² / 100 = 2 MW, and 0.04 MW more for each further MW."""
    tie = {"id": "tie", "from_node": "a", "to_node": "b", "reactance": 0.1, "resistance": 0.02} | line
    return {"nodes": ["a", "b"], "lines": [tie], "losses": True}


def demand_at(**fixed):
    return [{"id": f"town {node}", "node": node, "fixed": mw} for node, mw in fixed.items()]


def test_a_unit_serves_out_the_rest_of_its_minimum_up_time():
    bound = unit("bound", 100, 50, min_output=40, min_up_hours=4, initial=running(40, hours=1.5))
    day = clear([60] * 4, CHEAP, bound)
    assert day.output("bound") == approx((40, 40, 40, 0))  # 2.5 hours are left
    assert day.outcome.cost == approx(120 * 50 + 120 * 10)


def test_a_unit_waits_out_the_rest_of_its_minimum_down_time():
    resting = unit("resting", 100, 10, min_down_hours=3, initial={"on": False, "hours": 1})
    day = clear([60] * 4, resting, DEAR)
    assert day.output("resting") == approx((0, 0, 60, 60))
    assert day.prices == approx((50, 50, 10, 10))


def test_the_first_period_ramps_up_from_the_initial_output():
    day = clear([90] * 3, unit("slow", 100, 10, ramp_up=25, initial=running(20)), DEAR)
    assert day.output("slow") == approx((45, 70, 90))


def test_a_unit_ramps_down_from_its_initial_output_before_it_may_stop():
    slow = unit("slow", 100, 50, min_output=10, ramp_down=30, initial=running(100))
    assert clear([90] * 4, CHEAP, slow).output("slow") == approx((70, 40, 10, 0))


def test_a_unit_whose_minimum_is_above_its_ramp_starts_and_stops_at_its_minimum():
    """De la Torre's type F."""
    large = unit("large", 350, 10, min_output=140, ramp_up=120, ramp_down=120)
    day = clear([300, 300, 300, 300, 300, 0], large, DEAR)
    assert day.output("large") == approx((140, 260, 300, 260, 140, 0))


def test_a_minimum_up_time_longer_than_the_day_holds_to_its_end():
    stiff = unit("stiff", 100, 10, min_output=50, min_up_hours=30, min_down_hours=30)
    day = clear([100, 100, 40], stiff, DEAR, surplus_price=-100)
    assert day.output("stiff") == approx((100, 100, 50))
    assert day.outcome.cost == approx(250 * 10 + 10 * 100)  # without it, 240 * 50


def test_a_minimum_down_time_longer_than_the_day_holds_to_its_end():
    stiff = unit("stiff", 100, 10, min_output=50, min_down_hours=30, initial=running(50))
    day = clear([100, 0, 100], stiff, DEAR)
    assert day.output("stiff") == approx((100, 0, 0))  # staying on would cost 50 * 1000 in surplus


def test_half_hours_halve_ramps_and_running_costs_but_not_prices_or_start_ups():
    slow = unit("slow", 100, 10, ramp_up=40, initial=running(20))
    offer = {"no_load_price": 100, "start_up_price": 50}
    peak = unit("peak", 100, 30, offer, min_output=10, min_up_hours=1)
    day = clear([70, 60, 65], slow, peak, period_hours=0.5)
    assert day.output("slow") == approx((40, 50, 65))
    assert day.output("peak") == approx((30, 10, 0))
    assert day.prices == approx((30, 10, 10))
    assert day.outcome.cost == approx((155 * 10 + 40 * 30 + 2 * 100) / 2 + 50)
    assert [product.quantity for product in day.result.products] == approx([35, 30, 32.5])
    assert day.result.accounts["peak"].side_payment == approx(750 - (30 * 30 + 10 * 10) / 2)


def test_a_negative_offer_makes_no_more_than_demand_and_true_losses_take():
    day = clear(demand_at(b=99), unit("wind", 200, -50, node="a"), network=two_nodes())
    assert day.output("wind") == approx((101,))
    assert day.outcome.dispatch.losses == approx((2,))
    assert day.outcome.published.nodal_prices["b"] == approx((-50 * 1.02 / 0.98,), abs=1e-3)


def test_must_run_power_is_reported_as_surplus_and_not_burnt_as_losses():
    forced = unit("forced", 150, 5, node="a", min_output=150, must_run=True)
    day = clear(demand_at(b=150), forced, network=two_nodes(limit=100))
    assert day.outcome.dispatch.losses == approx((2,))
    assert day.outcome.dispatch.surplus == {"a": approx((49,))}
    assert day.outcome.published.nodal_prices == {"a": approx((-1000,)), "b": approx((10_000,))}


@pytest.mark.parametrize("pricing", ["last_accepted", "marginal", "convex_hull"])
def test_an_island_with_no_supply_is_short_and_leaves_the_rest_alone(pricing):
    network = {"nodes": ["main", "isle"]}
    day = clear(
        demand_at(main=60, isle=25), unit("g", 100, 10, node="main"), network=network, pricing=pricing
    )
    assert day.outcome.dispatch.shortage == {"isle": approx((25,))}
    assert day.outcome.published.nodal_prices["main"] == approx((10,))
    assert day.outcome.published.nodal_prices["isle"] == approx((10_000,))
    assert day.outcome.cost == approx(60 * 10 + 25 * 10_000)


def test_a_drop_in_availability_widens_the_ramp_of_a_unit_that_must_stay_on():
    limits = {"min_output": 20, "ramp_down": 10, "min_up_hours": 20, "initial": running(100)}
    day = clear([100] * 3, CHEAP, unit("bound", 100, 50, {"availability": [100, 50, 50]}, **limits))
    assert day.output("bound") == approx((90, 30, 20))  # into period 2, it may fall by 10 + 50


def test_unavailability_ends_a_minimum_up_time_and_begins_the_minimum_down_time():
    limits = {"min_output": 20, "ramp_down": 10, "min_up_hours": 20, "min_down_hours": 2, "must_run": True}
    tripped = unit("tripped", 100, 50, {"availability": [100, 0, 100, 100]}, initial=running(100), **limits)
    assert clear([100] * 4, CHEAP, tripped).output("tripped") == approx((90, 0, 0, 20))


def test_a_binding_ramp_makes_a_price_negative():
    """A MW more in period 1 costs 10, and lets a MW at 10 replace one at 50 in period 2."""
    day = clear([50, 100], unit("slow", 100, 10, ramp_up=20, initial=running(50)), DEAR)
    assert day.output("slow") == approx((50, 70))
    assert day.prices == approx((-30, 50))


def test_a_binding_ramp_lifts_a_price_above_every_offer():
    """A MW more in period 2 costs 50, and needs a MW at 50 to replace one at 10 in period 1."""
    day = clear([60, 110], unit("small", 60, 10), unit("slow", 100, 50, ramp_up=20, initial=running(20)))
    assert day.output("slow") == approx((30, 50))
    assert day.prices == approx((10, 90))


def test_losses_part_the_prices_at_the_ends_of_a_line():
    sellers = unit("far", 200, 10, node="a"), unit("near", 200, 50, node="b")
    day = clear(demand_at(b=99), *sellers, network=two_nodes())
    assert day.outcome.dispatch.flows == {"tie": approx((100,))}
    assert day.outcome.published.nodal_prices == {"a": approx((10,)), "b": approx((10 * 1.02 / 0.98,))}


def test_a_full_line_leaves_each_end_its_own_price_and_the_operator_a_rent():
    sellers = unit("far", 200, 10, node="a"), unit("near", 200, 50, node="b")
    day = clear(demand_at(b=150), *sellers, network=two_nodes(limit=100))
    assert (day.output("far"), day.output("near")) == (approx((101,)), approx((51,)))
    assert day.outcome.published.nodal_prices == {"a": approx((10,)), "b": approx((50,))}
    assert day.result.operator_surplus == approx(99 * 50 - 101 * 10, abs=1e-2)


def test_losses_share_the_load_between_offers_that_are_nearly_equal():
    """They meet where 49 * (1 + 0.0002 f) = 50 * (1 - 0.0002 f)."""
    sellers = unit("far", 200, 49, node="a"), unit("near", 200, 50, node="b")
    day = clear(demand_at(b=150), *sellers, network=two_nodes())
    assert day.outcome.dispatch.flows["tie"] == approx((1 / (99 * 0.0002),), abs=0.1)


@pytest.mark.parametrize(
    ("price", "paid"),
    [([[1, 100], [5, 300], [6, 900]], 300), ({"hot": 100, "cold": 900, "hours": 5}, 900 - 800 / math.e)],
)
def test_a_start_is_priced_by_the_hours_off_before_the_day_and_in_it(price, paid):
    cooling = unit("g", 100, 10, {"start_up_price": price}, min_output=50, initial={"on": False, "hours": 3})
    assert clear([0, 0, 50], cooling).outcome.cost == approx(500 + paid)


def test_consecutive_days_carry_status_hours_and_output():
    slow = unit("slow", 100, 10, ramp_up=15, initial=running(10, hours=2))
    resting = unit("resting", 20, 5, min_down_hours=4, initial={"on": False, "hours": 1})
    study = clear([200, 200], slow, resting, DEAR, days=2, sequence="consecutive")
    assert study.output("slow") == approx((55, 70))
    assert study.output("resting") == approx((0, 20))
    carried = [
        (each.on, each.hours, each.output) for each in map(study.states[-1].units.get, ["slow", "resting"])
    ]
    assert carried == [(True, 6, approx(70)), (True, 1, approx(20))]
    assert [product.id for product in study.result.products] == ["d1-t1", "d1-t2", "d2-t1", "d2-t2"]


def test_a_repeated_day_starts_from_the_same_state():
    study = clear([90, 90], unit("slow", 100, 10, ramp_up=15, initial=running(10)), DEAR, days=2)
    assert study.output("slow") == approx((25, 40))
    assert study.result.cost == approx(65 * 10 + 115 * 50)


@pytest.mark.parametrize(("look_ahead", "outputs"), [(0, [0, 0]), (1, [20, 100])])
def test_looking_ahead_keeps_a_unit_on_for_the_next_day(look_ahead, outputs):
    """An hour at its minimum costs 20 * 10 + 900, against 20 * 50. Stopping bars it from the next day."""
    stiff = unit(
        "stiff", 100, 10, {"no_load_price": 900}, min_output=20, min_down_hours=5, initial=running(20)
    )
    study = clear([20, 100], stiff, DEAR, periods=1, days=2, sequence="consecutive", look_ahead=look_ahead)
    assert [day.outcome.dispatch.units["stiff"].output[0] for day in study.rounds] == approx(outputs)
    assert [product.quantity for product in study.result.products] == approx([20, 100])


@pytest.mark.parametrize("minimum", [0, 40])
def test_the_seed_and_not_the_order_decides_between_identical_offers(minimum):
    twins = [unit(name, 100, 10, {"no_load_price": minimum}, min_output=minimum) for name in ("one", "two")]
    outputs = [clear([60], *twins, seed=seed).output("one")[0] for seed in range(8)]
    assert set(outputs) == {0, 60}
    assert [clear([60], *twins[::-1], seed=seed).output("one")[0] for seed in range(8)] == outputs


@pytest.mark.parametrize("pricing", ["marginal", "convex_hull"])
def test_a_unit_that_is_bound_to_consume_with_nothing_to_supply_it_is_a_shortage(pricing):
    pump = unit("pump", -10, 0, {"blocks": [[20, 0]]}, min_output=-30, must_run=True)
    day = clear([5], pump, pricing=pricing)
    assert day.outcome.dispatch.shortage == {"all": approx((15,))}
    assert day.outcome.dispatch.served == {"demand": approx((0,))}
    assert day.outcome.cost == approx(15 * 10_000)
