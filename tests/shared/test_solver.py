import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from gridgavel_shared.solver import LimitReached, Solver, SolverError
from gridgavel_shared.solver.model import Model, pick


def two_units(demand=100):
    """Of 60 MW, at 10 and 30."""
    model = Model()
    output = model.add_columns(2, cost=[10, 30], upper=60)
    return model, output, model.add_rows("balance", 1, (1, output[:, None]), lower=demand, upper=demand)


def dispatch(demand):
    return two_units(demand)[0]


def test_the_cheaper_unit_runs_first():
    solution = Solver().solve(dispatch(100))
    assert (solution.values.tolist(), solution.objective) == ([60, 40], 1800)


def test_an_infeasible_program_is_an_error_and_not_zeros():
    with pytest.raises(SolverError, match="infeasible"):
        Solver().solve(dispatch(121))


def test_a_cancelled_solver_gives_no_answer():
    solver = Solver()
    solver.cancel()
    with pytest.raises(SolverError, match="cancelled"):
        solver.solve(dispatch(100))


def market_split(rows=5):
    """Cornuejols and Dawande's problem: any choice is feasible, and no search ends in a test's time."""
    weights, model = np.random.default_rng(1).integers(0, 100, (10 * rows, rows)), Model()
    taken = model.add_columns((len(weights), 1), upper=1, integer=True)
    over, under = model.add_columns((2, rows), cost=1)
    half = weights.sum(axis=0) // 2
    model.add_rows("split", rows, (weights, taken), (-1, over), (1, under), lower=half, upper=half)
    return model


def test_a_dual_is_the_cost_of_one_more():
    model, _, balance = two_units()
    solution = Solver().solve(model)
    assert (solution.duals[balance].tolist(), solution.reduced_costs.tolist()) == ([30], [-20, 0])


def test_places_left_out_get_no_column_and_terms_in_one_place_add_up():
    model = Model()
    columns = model.add_columns(np.array([True, False, True]), cost=-1)
    model.add_rows("limit", 3, (1, columns), (3, columns), upper=[8, 0, 20])
    assert pick(Solver().solve(model).values, columns).tolist() == [2, 0, 5]


def test_a_live_model_follows_new_columns_rows_costs_and_bounds():
    model, output, balance = two_units()
    live = Solver().open(model)
    assert live.solve().objective == 1800
    third = model.add_columns(1, cost=20)
    model.add_terms(balance, (1, third))
    assert live.solve().objective == 60 * 10 + 40 * 20
    model.add_rows("limit", 1, (1, third), upper=25)
    assert live.solve().objective == 60 * 10 + 25 * 20 + 15 * 30
    model.cost[output[1]], model.upper[output[0]], model.offset = 15, 30, 7
    assert live.solve().objective == 30 * 10 + 60 * 15 + 10 * 20 + 7
    model.row_lower[balance] = model.row_upper[balance] = 20
    assert live.solve().objective == 20 * 10 + 7


def test_integers_come_out_whole_with_a_bound():
    model = Model()
    taken = model.add_columns((3, 1), cost=[[-10], [-6], [-6]], upper=1, integer=True)
    model.add_rows("weight", 1, ([[6], [5], [5]], taken), upper=10)
    solution = Solver().solve(model)
    assert (solution.values.tolist(), solution.bound, solution.gap) == ([0, 1, 1], -12, 0)
    assert Solver().open(model).solve().objective == pytest.approx(-14.8)


def test_a_time_limit_gives_the_best_so_far_and_later_work_may_pass_it():
    solver, model = Solver(time_limit=0.3), market_split()
    start = np.r_[np.zeros(55), model.row_lower]
    solution = solver.solve(model, start=start)
    assert solution.hit_time_limit
    assert solution.bound < solution.objective <= model.row_lower.sum()
    with pytest.raises(LimitReached):
        solver.solve(model)
    assert solver.without_time_limit().solve(dispatch(100)).objective == 1800


def test_a_search_reports_its_progress_and_can_be_cancelled_while_it_runs():
    def cancel_once_solved(progress):
        if progress.gap < np.inf:
            reports.append(progress)
            solver.cancel()

    reports, solver = [], Solver(on_progress=cancel_once_solved)
    with pytest.raises(SolverError, match="cancelled"):
        solver.without_time_limit().solve(market_split())
    assert reports[0].bound <= reports[0].cost


def test_a_large_search_leaves_the_main_thread_free_for_an_interrupt():
    def note_thread(progress):
        threads.append(threading.current_thread())
        solver.cancel()

    threads, solver = [], Solver(on_progress=note_thread)
    with pytest.raises(SolverError, match="cancelled"):
        solver.solve(market_split(20))
    assert threads[0] is not threading.main_thread()


def test_searches_on_several_threads_give_the_same_answer():
    def search(_):
        return Solver().solve(market_split(3), {"mip_max_nodes": 30}).values.tolist()

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(search, range(3))) == [search(0)] * 3


def users_solve(threads, callback=None):
    """The most of x + y in whole numbers with 2x + 3y <= 12.5 and 3x + 2y <= 12.5 is 4."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    if callback:
        highs.cbMipImprovingSolution.subscribe(callback)
    x, y = highs.addIntegrals(2, ub=9)
    highs.addConstrs(2 * x + 3 * y <= 12.5, 3 * x + 2 * y <= 12.5)
    highs.maximize(x + y)
    return highs.getObjectiveValue()


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("order", ["ours theirs ours theirs", "theirs ours theirs", "within theirs ours"])
def test_a_users_own_solves_and_ours_share_a_thread(order, threads):
    found = []

    def ours(event=None):
        found.append(Solver().solve(dispatch(100)).objective)

    def notebook():
        for step in order.split():
            if step == "ours":
                ours()
            else:
                assert users_solve(threads, ours if step == "within" else None) == pytest.approx(4)

    with ThreadPoolExecutor(1) as unused_thread:
        unused_thread.submit(notebook).result()
    assert set(found) == {1800}
    assert len(found) >= order.count("ours") + order.count("within")
