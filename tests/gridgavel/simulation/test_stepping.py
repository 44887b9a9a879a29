import copy
from collections import Counter

import numpy as np
import pytest

import gridgavel
from gridgavel import InputError, Simulation
from gridgavel.plugins import IllegalBid

SPOT = {
    "market": {"kind": "sealed", "days": 2, "products": [{"id": "energy", "demand": 100}]},
    "seats": [
        {"id": "you", "capacity": 80, "pulled": True, "brief": {"cost": 10}},
        {"id": "rival", "capacity": 100, "strategy": "cost", "params": {"cost": 30}},
    ],
}


def asking(price, mw=80):
    return {"you": {"orders": [{"product": "energy", "price": price, "quantity": mw}]}}


def test_each_step_closes_one_round_and_gives_its_profits():
    simulation = Simulation(SPOT, seats=["you"])
    assert simulation.reset()["you"].day == 1
    first = simulation.step(asking(10))
    assert (first.profits, first.done, simulation.result) == ({"you": 80 * 20, "rival": 0}, False, None)
    assert first.announcements["you"].last_round.products["energy"].price == 30
    last = simulation.step(asking(np.float64(40), np.int64(5)))
    assert (last.profits, last.done, last.announcements) == ({"you": 0, "rival": 0}, True, {})
    assert simulation.result.rounds == 2
    with pytest.raises(gridgavel.GridgavelError, match=r"has ended; call reset\(\)"):
        simulation.step({})


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        (asking(10, 81), "seat 'you': the offers exceed the capacity"),
        ({"you": {"orders": 3}}, "orders: should be a list"),
        ({"you": object()}, "the bid is not JSON"),
        ({"rival": {"orders": []}}, "the others play their strategies"),
    ],
)
def test_an_illegal_bid_raises_and_changes_nothing(bids, message):
    simulation = Simulation(SPOT, seats="you")
    simulation.reset()
    with pytest.raises(InputError, match=message) as raised:
        simulation.step(bids)
    assert isinstance(raised.value, IllegalBid) == ("you" in bids)
    assert simulation.step(asking(10)).announcements["you"].round == 2


def test_a_seat_that_is_left_out_gets_its_default_and_the_result_says_so():
    simulation = Simulation(SPOT, seats=["you"], overrides={"market.days": 1})
    simulation.reset()
    assert simulation.step({}).profits == {"you": 0, "rival": 0}
    assert simulation.result.defaults == [{"round": 1, "seat": "you", "reason": "silent"}]


@pytest.mark.parametrize("copied", [Simulation.copy, copy.copy, copy.deepcopy])
def test_a_copy_goes_on_by_itself_with_its_own_memory(copied):
    simulation = Simulation(SPOT, seats=["you"], overrides={"market.days": 3})
    simulation.reset()
    simulation.step({"you": asking(10)["you"] | {"memory": "first"}})
    twin = copied(simulation)
    assert twin.step({"you": {"orders": [], "memory": "twin"}}).profits["you"] == 0
    step = simulation.step({})
    assert (step.announcements["you"].memory, step.announcements["you"].round) == ("first", 3)
    assert simulation.step(asking(10)).profits["you"] == 1600
    assert twin.result is None


def test_a_seat_with_no_strategy_must_be_the_caller_s():
    with pytest.raises(InputError, match="seat 'you' has no strategy; give it one, or name it in seats"):
        Simulation(SPOT)


@pytest.mark.parametrize(
    ("case", "overrides"),
    [("three-sellers", {}), ("two-units", {"market.days": 3}), ("learners-uniform", {"market.days": 20})],
)
def test_profits_add_up_to_those_of_the_stored_run_with_the_same_seed(tmp_path, case, overrides):
    run = gridgavel.run(case, overrides=overrides, seed=5, in_process=True, report=False, out=tmp_path)
    simulation, profits = Simulation(case, overrides=overrides), Counter()
    for seed in (6, 5):
        simulation.reset(seed)
        profits.clear()
        while simulation.result is None:
            profits.update(simulation.step().profits)
    assert simulation.result == run.result
    assert profits == pytest.approx(gridgavel.measure(run.folder, benchmark=False).profits)
