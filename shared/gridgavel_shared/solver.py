"""The one place that talks to HiGHS."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridgavel_shared.errors import GridgavelError

if TYPE_CHECKING:
    import highspy
    import numpy as np
    from numpy.typing import NDArray
    from scipy.sparse import csc_array

    Vector = NDArray[np.float64]


class SolverError(GridgavelError):
    """A solver stopped without an answer."""


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x`, with `lower <= x <= upper` and `row_lower <= matrix @ x <= row_upper`."""

    cost: "Vector"
    lower: "Vector"
    upper: "Vector"
    matrix: "csc_array"
    row_lower: "Vector"
    row_upper: "Vector"


@dataclass(frozen=True)
class Solution:
    values: "Vector"
    objective: float


@dataclass(frozen=True)
class Progress:
    """How far a solve has come."""

    seconds: float
    iterations: int


@dataclass(frozen=True)
class Solver:
    """Solves programs under one time limit, which runs from its making. Any thread may cancel it."""

    time_limit: float = math.inf
    on_progress: Callable[[Progress], None] = lambda progress: None
    _cancelled: threading.Event = field(default_factory=threading.Event, init=False)
    _made: float = field(default_factory=time.monotonic, init=False)

    def cancel(self) -> None:
        self._cancelled.set()

    def solve(self, program: Program, options: Mapping[str, str | float] | None = None) -> Solution:
        """Find the optimum, with these HiGHS options."""
        import highspy  # takes a tenth of a second, which a clock auction never needs to spend
        import numpy as np

        status = highspy.HighsModelStatus
        highs = self._run(program, options or {})
        # Presolve has been known to call a feasible model infeasible.
        if highs.getModelStatus() in (status.kInfeasible, status.kUnboundedOrInfeasible):
            highs = self._run(program, {**(options or {}), "presolve": "off"})
        if self._cancelled.is_set():
            raise SolverError("the solver was cancelled")
        if highs.getModelStatus() != status.kOptimal:
            ending = highs.modelStatusToString(highs.getModelStatus())
            raise SolverError(f"the solver found no optimum: {ending.lower()}")
        return Solution(np.array(highs.getSolution().col_value), highs.getObjectiveValue())

    def _run(self, program: Program, options: Mapping[str, str | float]) -> "highspy.Highs":
        import highspy

        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        time_left = max(0.0, self.time_limit - (time.monotonic() - self._made))
        for name, value in {"output_flag": False, "time_limit": time_left, **options}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refused the option {name}={value!r}")
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = program.matrix.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = program.cost, program.lower, program.upper
        lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
        lp.a_matrix_.start_, lp.a_matrix_.index_ = program.matrix.indptr, program.matrix.indices
        lp.a_matrix_.value_ = program.matrix.data
        if highs.passModel(lp) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")
        highs.cbSimplexInterrupt.subscribe(self._check_in)
        highs.cbIpmInterrupt.subscribe(self._check_in)
        highs.run()
        return highs

    def _check_in(self, event: Any) -> None:
        iterations = max(event.data_out.simplex_iteration_count, event.data_out.ipm_iteration_count)
        self.on_progress(Progress(time.monotonic() - self._made, iterations))
        if self._cancelled.is_set():
            event.interrupt()
