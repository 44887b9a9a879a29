"""The linear relaxation of a day: a bound on its cost, and a guide to the commitments that are in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.formulation import LP_OPTIONS, Formulation
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.power.rows import DUST
from gridgavel_shared.solver import Infeasible, Solution, Solver, relative_gap
from gridgavel_shared.solver.live import LiveModel
from gridgavel_shared.solver.model import pick

_SOLVED_WHOLE = 2000
"""Open commitments. With more, it is quicker to hold most of them and check afterwards."""
_PRESOLVED_AFRESH = 100_000
"""Columns. With more, presolving away what is held saves more than the last basis does."""
_MAX_CUT_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Range:
    """The units that must be on, and those that may be, as units by periods."""

    must: Flags
    may: Flags

    @classmethod
    def spanning(cls, *commitments: Floats | Flags) -> "Range":
        """The range that is open wherever these commitments differ or are fractional."""
        return cls(np.min(commitments, axis=0) > 1 - 1e-6, np.max(commitments, axis=0) > 1e-6)

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.may & ~self.must))

    def including(self, *commitments: Floats | Flags) -> "Range":
        return Range.spanning(self.must, self.may, *commitments)

    def impose(self, program: Formulation) -> None:
        program.model.lower[program.units.on], program.model.upper[program.units.on] = self.must, self.may


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solution of the linear relaxation."""

    on: Floats
    bound: float
    earnings: Floats
    """For each of the units' columns, what the relaxation's prices pay for it."""


class Relaxation:
    """A day's linear relaxation, solved with more columns and rows as they are needed."""

    def __init__(self, program: Formulation, solver: Solver, tolerance: float) -> None:
        """`tolerance` is the MW by which a period's losses may be understated."""
        self._program, self._solver, self.tolerance = program, solver, tolerance
        self._offered = program.units_alone.cost.copy()
        self._live, on = solver.open(program.model, LP_OPTIONS), program.units.on
        self.whole = Range.spanning(program.model.lower[on], program.model.upper[on])

    def refine(self, gap: float) -> Iterator[Relaxed]:
        """Solutions that improve in turn, the last within `gap` of the relaxation's optimum.

        Most units are plainly on or plainly off, and are held so. What they would gain by scheduling
        themselves at the resulting prices is all that holding them can have cost. Those that would gain are
        let go. Penalties start low, since one period at the value of lost load would let every unit go.
        """
        program, on = self._program, self._program.units.on
        allowed, ceiling = (self.whole, np.inf) if self.whole.size <= _SOLVED_WHOLE else self._first_guess()
        while True:
            allowed.impose(program)
            try:
                found, is_softened = self._solve_with_penalties_up_to(ceiling)
            except Infeasible:  # the units that are held on break an energy cap
                if allowed is self.whole:
                    raise
                allowed = self.whole
                continue
            earnings, bound, wider = self._earnings(found.duals), found.objective, allowed
            if allowed is not self.whole:
                own = self._self_schedules(earnings)
                bound -= float((self._offered - earnings) @ found.values[: len(earnings)]) - own.objective
                wider = allowed.including(own.values[on])
            yield Relaxed(found.values[on], bound, earnings)
            is_close = relative_gap(found.objective, bound) <= gap or wider.size == allowed.size
            if is_close and not is_softened:
                return
            ceiling *= 4
            allowed = allowed if allowed is self.whole else wider

    def in_doubt(self, relaxed: Relaxed, share: float) -> Range:
        """The commitments that are fractional, or would change if prices moved by this share."""
        factors = (1 - share, 1 + share) if share else ()
        moved = [self._self_schedules(factor * relaxed.earnings) for factor in factors]
        return Range.spanning(relaxed.on, *(each.values[self._program.units.on] for each in moved))

    def completed(self, on: Flags) -> Solution:
        """The model's best solution with this commitment."""
        Range(on, on).impose(self._program)
        if self.whole.size > _SOLVED_WHOLE:  # then presolve saves more than the last basis does
            self._live = self._solver.open(self._program.model, LP_OPTIONS)
        return self._live.solve()

    def _solve_with_penalties_up_to(self, ceiling: float) -> tuple[Solution, bool]:
        """Solve with capped penalties, and say whether a shortage or a surplus then pays too little."""
        model, system = self._program.model, self._program.system
        slacks = np.r_[system.shortage.ravel(), system.surplus.ravel(), system.reserve_shortage]
        slacks = slacks[pick(model.cost, slacks) > ceiling]
        penalties, model.cost[slacks] = model.cost[slacks], ceiling
        try:
            found = self._solve()
        finally:
            model.cost[slacks] = penalties
        return found, bool((found.values[slacks] > DUST).any())

    def _solve(self) -> Solution:
        network = self._program.transmission
        if len(self._program.model.cost) > _PRESOLVED_AFRESH:
            self._live = self._solver.open(self._program.model, LP_OPTIONS)
        for _ in range(_MAX_CUT_ROUNDS):
            found = self._live.solve()
            if not (network and network.tighten(found.values[network.injections], self.tolerance)):
                break
        return found

    @cached_property
    def _units_alone(self) -> LiveModel:
        return self._solver.open(self._program.units_alone, {**LP_OPTIONS, "presolve": "off"})

    def _self_schedules(self, earnings: Floats) -> Solution:
        self._units_alone.model.cost[:] = self._offered - earnings
        return self._units_alone.solve()

    def _earnings(self, duals: Floats) -> Floats:
        model, alone = self._program.model, self._program.units_alone
        earnings = np.zeros(len(model.cost))
        for rows, columns, values in model.entries[len(alone.entries) :]:
            if rows.max() < len(duals):  # the last cuts may have come after the last solve
                np.add.at(earnings, columns, duals[rows] * values)
        return earnings[: len(alone.cost)]

    def _first_guess(self) -> tuple[Range, float]:
        """What the units choose at prices that call for too little and too much; and a price above all."""
        program, commitments = self._program, []
        model, system = program.model, program.system
        demand = model.row_lower[system.balance].sum(axis=0)
        for needed in (0.9 * demand, 1.15 * (demand + system.day.reserve_floor)):
            duals = np.zeros(len(model.row_lower))
            duals[system.balance] = system.day.hours * _merit_order_prices(program, self.whole, needed)
            commitments.append(self._self_schedules(self._earnings(duals)).values[program.units.on])
        return Range.spanning(*commitments), 2 * np.abs(duals).max() or np.inf


def _merit_order_prices(program: Formulation, allowed: Range, needed: Floats) -> Floats:
    """In each period alone, the price that calls forth so many MW. A unit asks at least its best average."""
    fleet = program.units.fleet
    outputs = fleet.lowest + np.cumsum(fleet.widths, axis=0)
    costs = fleet.price_at_lowest + np.cumsum(fleet.widths * fleet.prices, axis=0)
    averages = np.divide(costs, outputs, out=fleet.prices.copy(), where=outputs > 0).min(axis=0)
    asked = np.where(allowed.must, fleet.prices.min(), averages)
    prices = np.concatenate([asked[None], np.maximum(fleet.prices, asked)]).reshape(-1, len(needed))
    widths = (np.concatenate([fleet.lowest[None], fleet.widths]) * allowed.may).reshape(prices.shape)
    order = np.argsort(prices, axis=0, kind="stable")
    is_short = np.cumsum(np.take_along_axis(widths, order, axis=0), axis=0) < needed
    periods = np.arange(len(needed))
    marginal: Floats = prices[order[np.minimum(is_short.sum(axis=0), len(order) - 1), periods], periods]
    return marginal
