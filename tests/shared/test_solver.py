import numpy as np
import pytest
from scipy.sparse import csc_array

from gridgavel_shared.solver import Program, Solver, SolverError


def dispatch(demand):
    """Two units of 60 MW, at 10 and 30."""
    row = np.array([float(demand)])
    return Program(np.array([10.0, 30.0]), np.zeros(2), np.full(2, 60.0), csc_array([[1.0, 1.0]]), row, row)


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
