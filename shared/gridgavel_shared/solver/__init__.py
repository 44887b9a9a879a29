"""The one place that talks to HiGHS.

Importing this loads neither NumPy nor HiGHS, which a clock auction never needs. See also `solver.model`.
"""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from gridgavel_shared.errors import GridgavelError

if TYPE_CHECKING:
    from gridgavel_shared.arrays import Floats
    from gridgavel_shared.solver.live import LiveModel
    from gridgavel_shared.solver.model import Model

Options = Mapping[str, str | float]
"""HiGHS's own."""


class SolverError(GridgavelError):
    """A solver stopped without an answer."""


class Infeasible(SolverError):
    """No values satisfy the rows and bounds."""


class LimitReached(SolverError):
    """The time, or the allowance of nodes, ran out before there was any answer."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The values that a solve found, with their objective and its bound."""

    values: "Floats"
    objective: float
    bound: float
    """No solution has a lower objective."""
    duals: "Floats"
    """By row: what a rise of 1 in its bounds adds to the objective. Empty after a search over integers."""
    reduced_costs: "Floats"
    """The same by column."""
    hit_time_limit: bool = False

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Progress:
    """How far a solve has come."""

    seconds: float
    iterations: int = 0
    cost: float = math.inf
    """Of the best solution so far."""
    bound: float = -math.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


def relative_gap(cost: float, bound: float) -> float:
    return max(0.0, cost - bound) / max(abs(cost), 1) if math.isfinite(cost) else math.inf


@dataclass(frozen=True)
class Solver:
    """A solver under one time limit, which runs from its making. Any thread may cancel it."""

    time_limit: float = math.inf
    on_progress: Callable[[Progress], None] = lambda progress: None
    _cancelled: threading.Event = field(default_factory=threading.Event, repr=False)
    _made: float = field(default_factory=time.monotonic, repr=False)

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def raise_if_cancelled(self) -> None:
        if self.is_cancelled:
            raise SolverError("the solver was cancelled")

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._made

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.time_limit - self.seconds)

    def without_time_limit(self) -> "Solver":
        """A solver for the work that must follow a search. Cancelling either solver cancels both."""
        return replace(self, time_limit=math.inf)

    def reporting_to(self, on_progress: Callable[[Progress], None]) -> "Solver":
        """The same clock and cancellation, for a step whose cost and bound are not the whole problem's."""
        return replace(self, on_progress=on_progress)

    def open(self, model: "Model", options: Options | None = None) -> "LiveModel":
        """Keep a model's linear relaxation in HiGHS, to change it and solve again from the last basis."""
        from gridgavel_shared.solver.live import LiveModel

        return LiveModel(self, model, options or {})

    def solve(
        self,
        model: "Model",
        options: Options | None = None,
        *,
        gap: float = 0.0,
        start: "Floats | None" = None,
        good_enough: float = -math.inf,
    ) -> Solution:
        """Find the optimum. The keywords concern a model with integers, which has no duals.

        Its search ends within the relative `gap` of its bound, or at an objective that is `good_enough`, or
        at the time limit with the best solution so far. `start` is a solution to begin from.
        """
        live = self.open(model, options)
        return live.search(gap, start, good_enough) if model.integer.any() else live.solve()
