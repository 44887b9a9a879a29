"""A model held in HiGHS, which follows the changes made to it."""

import math
from threading import current_thread, main_thread
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.solver import (
    Infeasible,
    LimitReached,
    Options,
    Progress,
    Solution,
    Solver,
    SolverError,
)
from gridgavel_shared.solver.model import Model
from gridgavel_shared.threads import on_new_thread

Status = highspy.HighsModelStatus
_LIMITS = (Status.kTimeLimit, Status.kSolutionLimit, Status.kIterationLimit, Status.kInterrupt)
_ANSWERS = (Status.kOptimal, Status.kObjectiveTarget, *_LIMITS)
_REPORT_SECONDS = 0.05
_SMALL_COLUMNS = 200


class LiveModel:
    """A model kept in HiGHS, to solve again after a change to its columns, rows, costs or bounds."""

    def __init__(self, solver: Solver, model: Model, options: Options) -> None:
        self.model = model
        self._solver = solver
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._sent = Model()
        # With one thread, no answer depends on the machine.
        self.set_options({"output_flag": False, "threads": 1, **options})
        watch = _Watch(solver)
        self._highs.cbSimplexInterrupt.subscribe(watch.linear)
        self._highs.cbIpmInterrupt.subscribe(watch.linear)
        self._highs.cbMipInterrupt.subscribe(watch.integer)

    def set_options(self, options: Options) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refused the option {name}={value!r}")

    def solve(self, like: "LiveModel | None" = None) -> Solution:
        """The optimum of the linear relaxation, with duals. `like`, of the same shape, lends its basis."""
        self._send()
        if like:
            _check(self._highs.setBasis(like._highs.getBasis()))
        if not len(self.model.cost):
            return self._without_columns()
        # An LP's time limit counts all the runs of one object.
        self.set_options({"time_limit": self._highs.getRunTime() + self._solver.seconds_left})
        if (status := self._run()) != Status.kOptimal:
            raise self._failure(status)
        found, objective = self._highs.getSolution(), self._highs.getObjectiveValue()
        values, duals, reduced = map(np.array, (found.col_value, found.row_dual, found.col_dual))
        return Solution(values, objective, objective, duals, reduced)

    def search(self, gap: float, start: Floats | None, good_enough: float) -> Solution:
        """The best solution with whole integers. See `Solver.solve`."""
        self._send()
        integers = np.flatnonzero(self.model.integer).astype(np.int32)
        _check(self._highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8)))
        limits = {"mip_rel_gap": gap, "mip_abs_gap": max(gap, 1e-7), "objective_target": good_enough}
        self.set_options({**limits, "time_limit": self._solver.seconds_left})
        if start is not None:
            known = highspy.HighsSolution()
            known.col_value = start
            _check(self._highs.setSolution(known))
        status, info = self._run(), self._highs.getInfo()
        if status not in _ANSWERS or info.primal_solution_status != highspy.kSolutionStatusFeasible:
            raise self._failure(status)
        values, objective = np.array(self._highs.getSolution().col_value), info.objective_function_value
        bound, none = min(objective, info.mip_dual_bound), np.empty(0)
        self._solver.on_progress(
            Progress(self._solver.seconds, info.simplex_iteration_count, objective, bound)
        )
        return Solution(values, objective, bound, none, none, status == Status.kTimeLimit)

    def _run(self) -> Any:
        """HiGHS gives a thread the pool of its first solve, and then refuses any other number of threads.

        So ours leave no pool behind, and keep off a thread that may have a user's, which may be in use.
        """
        pool_size = getattr(self._highs, "getThreadSchedulerNumThreads", None)  # new in highspy 1.16.1
        # Python sees no Ctrl-C while its main thread is inside HiGHS, which may be for minutes.
        is_long = len(self.model.cost) > _SMALL_COLUMNS
        if pool_size is None or pool_size() or (is_long and current_thread() is main_thread()):
            return on_new_thread(self._run_here, self._solver.cancel)
        try:
            return self._run_here()  # a new thread would take longer than a small model does
        finally:
            self._highs.resetThreadScheduler(True)

    def _run_here(self) -> Any:
        self._solver.raise_if_cancelled()
        self._highs.run()
        # Presolve has been known to call a feasible model infeasible, and an old basis to lead nowhere.
        if self._highs.getModelStatus() not in _ANSWERS and not self._solver.is_cancelled:
            _, presolve = self._highs.getOptionValue("presolve")
            self.set_options({"presolve": "off"})
            self._highs.clearSolver()
            self._highs.run()
            self.set_options({"presolve": presolve})
        self._solver.raise_if_cancelled()
        return self._highs.getModelStatus()

    def _failure(self, status: Any) -> SolverError:
        kind = (
            Infeasible if status == Status.kInfeasible else LimitReached if status in _LIMITS else SolverError
        )
        return kind(f"the solver found no optimum: {self._highs.modelStatusToString(status).lower()}")

    def _without_columns(self) -> Solution:
        model, none = self.model, np.empty(0)
        if (model.row_lower > 0).any() or (model.row_upper < 0).any():
            raise self._failure(Status.kInfeasible)
        return Solution(none, model.offset, model.offset, np.zeros(len(model.row_lower)), none)

    def _send(self) -> None:
        self._send_changes()
        self._send_additions()
        _check(self._highs.changeObjectiveOffset(self.model.offset))
        self._sent = self.model.copy()

    def _send_changes(self) -> None:
        model, sent, highs = self.model, self._sent, self._highs
        if len(at := _changed((sent.cost, model.cost))):
            _check(highs.changeColsCost(len(at), at, model.cost[at]))
        if len(at := _changed((sent.lower, model.lower), (sent.upper, model.upper))):
            _check(highs.changeColsBounds(len(at), at, model.lower[at], model.upper[at]))
        if len(at := _changed((sent.row_lower, model.row_lower), (sent.row_upper, model.row_upper))):
            _check(highs.changeRowsBounds(len(at), at, model.row_lower[at], model.row_upper[at]))

    def _send_additions(self) -> None:
        model, highs = self.model, self._highs
        old_columns, old_rows = len(self._sent.cost), len(self._sent.row_lower)
        nothing = (np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
        batches = [nothing, *model.entries[len(self._sent.entries) :]]
        row, column, value = (np.concatenate(part) for part in zip(*batches, strict=True))
        if count := len(model.cost) - old_columns:
            new = (column >= old_columns) & (row < old_rows)
            vectors = (vector[old_columns:] for vector in (model.cost, model.lower, model.upper))
            matrix = _compressed(count, column[new] - old_columns, row[new], value[new])
            _check(highs.addCols(count, *vectors, *matrix))
        if count := len(model.row_lower) - old_rows:
            new = row >= old_rows
            matrix = _compressed(count, row[new] - old_rows, column[new], value[new])
            _check(highs.addRows(count, model.row_lower[old_rows:], model.row_upper[old_rows:], *matrix))
        if ((column < old_columns) & (row < old_rows)).any():
            raise ValueError("a term added to a live model needs a new row or a new column")


class _Watch:
    """HiGHS's callbacks, kept apart from the model so that no reference cycle holds its memory."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._next_report = 0.0

    def linear(self, event: Any) -> None:
        if self._is_due(event):
            iterations = max(event.data_out.simplex_iteration_count, event.data_out.ipm_iteration_count)
            self._solver.on_progress(Progress(self._solver.seconds, iterations))

    def integer(self, event: Any) -> None:
        if self._is_due(event):
            data = event.data_out
            cost, bound = data.mip_primal_bound, data.mip_dual_bound
            self._solver.on_progress(
                Progress(self._solver.seconds, 0, cost, bound if bound < math.inf else cost)
            )

    def _is_due(self, event: Any) -> bool:
        if self._solver.is_cancelled:
            event.interrupt()
        if (now := self._solver.seconds) < self._next_report:
            return False
        self._next_report = now + _REPORT_SECONDS
        return True


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; a number in it may be too large")


def _changed(*pairs: tuple[Floats, Floats]) -> NDArray[np.int32]:
    return np.flatnonzero(np.any([old != new[: len(old)] for old, new in pairs], axis=0)).astype(np.int32)


def _compressed(
    count: int, major: Indices, minor: Indices, value: Floats
) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """A sparse matrix as HiGHS takes it, with entries in the same place added up."""
    span = int(minor.max(initial=0)) + 1
    places, position = np.unique(major.astype(np.int64) * span + minor, return_inverse=True)
    starts = np.searchsorted(places, np.arange(count, dtype=np.int64) * span)
    sums = np.bincount(position, value).astype(np.float64)
    return len(places), starts.astype(np.int32), (places % span).astype(np.int32), sums
