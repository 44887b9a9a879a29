"""A price maker's self-schedule (de la Torre's equations 1 to 5).

The linear relaxation is nearly whole, so a search among the few choices that it leaves open finds a plan
quickly. The whole model is searched only if that plan is not yet proven to be within the gap.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gridgavel_bidder.strategies.pool.price_maker.quota_curve import quota_curves
from gridgavel_bidder.strategies.pool.price_maker.revenue import add_revenue
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.power.offered import offered_unit
from gridgavel_shared.power.rows import add_energy_cap, add_units
from gridgavel_shared.protocol.pool import LastDay, PoolBid, PoolView
from gridgavel_shared.solver import (
    Infeasible,
    LimitReached,
    Options,
    Solution,
    Solver,
    SolverError,
    relative_gap,
)
from gridgavel_shared.solver.model import ABSENT, Model, pick

_SEARCH: Options = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "root_reduced_cost", "rins", "rens")
    },
}
"""With a good start at hand, HiGHS's own heuristics take most of the time and find nothing better."""
_SMALL = 200
"""A model with no more integers than this is solved with no gap, which takes no longer."""
_LOSS_TOLERANCE = 1e-4
"""MW."""
_NETWORK_ROUNDS = 6
"""The most times that a plan is revised for flows and losses, at each stage."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A self-schedule and the prices that it expects. Arrays are units by periods."""

    on: Flags
    output: Floats
    sets_price: Flags
    prices: Floats
    """By period: those that the company expects."""
    profit: float
    bound: float
    """No plan earns more on these curves."""


class Planner:
    """The mixed-integer model of a company's profit along its price-quota curves."""

    def __init__(self, view: PoolView, last: LastDay, costs: PoolBid, margin: float) -> None:
        periods, hours = view.periods, view.period_hours
        own = [offered_unit(u, costs.units[u.id], periods, hours, view.states[u.id]) for u in view.units]
        self._model = model = Model()
        self._units = add_units(model, own, periods)
        curves = quota_curves(view, last)
        self._revenue = add_revenue(model, self._units, curves, margin, view.pricing == "last_accepted")
        for cap in costs.energy_caps:
            add_energy_cap(model, self._units, cap)
        self._lines = None
        if view.network and view.network.lines:
            from gridgavel_bidder.strategies.pool.price_maker.lines import Lines  # loads SciPy

            self._lines = Lines(view, last)

    def best(self, solver: Solver, gap: float, nodes: int) -> Plan:
        """A plan within `gap` of the best, or the best that a search of so many `nodes` finds."""
        gap = gap if self._model.integer.sum() > _SMALL else 0.0
        found = self._search(solver, gap, nodes)
        with suppress(LimitReached):  # the time is up, and the plan so far stands
            for _ in range(_NETWORK_ROUNDS):
                if not (
                    self._lines and self._lines.limit_overloads(self._model, self._units, self._output(found))
                ):
                    break
                found = self._search(solver, gap, nodes)
        with suppress(SolverError):
            # With whole choices fixed, no tolerance of the search eats into the margin.
            settled = self._relax(self._fixed(self._model.integer, found), solver)
            found = replace(settled, bound=min(found.bound, settled.objective))
        return self._read(found)

    def _search(self, solver: Solver, gap: float, nodes: int) -> Solution:
        relaxed, options = self._relax(self._model, solver), {**_SEARCH, "mip_max_nodes": nodes}
        try:
            near = solver.solve(self._fixed(self._decided(relaxed), relaxed), options, gap=gap / 10)
        except (Infeasible, LimitReached):
            return solver.solve(self._model, {"mip_max_nodes": nodes}, gap=gap)
        if relative_gap(near.objective, relaxed.objective) > gap + 1e-9:
            with suppress(LimitReached):
                near = solver.solve(self._model, options, gap=gap, start=near.values)
                return replace(near, bound=max(near.bound, relaxed.objective))
        return replace(near, bound=relaxed.objective)

    def _relax(self, model: Model, solver: Solver) -> Solution:
        """The linear relaxation, revised until it overloads no new line and allows for its own losses."""
        live, rows = solver.open(model), self._revenue.quota_rows
        found = live.solve()
        for _ in range(_NETWORK_ROUNDS):
            if not self._lines:
                break
            output = self._output(found)
            # The search has looked for overloads in a plan with fixed choices already.
            overloads = model is self._model and self._lines.limit_overloads(model, self._units, output)
            losses = self._lines.extra_losses(output)
            if not overloads and np.abs(losses - model.row_lower[rows]).max() < _LOSS_TOLERANCE:
                break
            model.row_lower[rows] = model.row_upper[rows] = losses
            found = live.solve()
        return found

    def _decided(self, relaxed: Solution) -> Flags:
        """The integers that the relaxation leaves whole, but for the curve of any period left open."""
        is_open = self._model.integer & (np.abs(relaxed.values - relaxed.values.round()) > 1e-6)
        curves = np.vstack([self._revenue.chosen, *self._revenue.setters])
        in_doubt = curves[:, (is_open[curves] & (curves != ABSENT)).any(axis=0)]
        is_open[in_doubt[in_doubt != ABSENT]] = True
        return self._model.integer & ~is_open

    def _fixed(self, columns: Flags, found: Solution) -> Model:
        model, numbers = self._model.copy(), np.flatnonzero(columns)
        model.fix(numbers, found.values[numbers].round())
        return model

    def _output(self, found: Solution) -> Floats:
        units = self._units
        output: Floats = units.fleet.lowest * found.values[units.on] + pick(found.values, units.blocks).sum(
            axis=0
        )
        return output

    def _read(self, found: Solution) -> Plan:
        on, output, _ = self._units.read(found.values)
        revenue = self._revenue
        prices = (revenue.prices * (pick(found.values, revenue.chosen) > 0.5)).sum(axis=0)
        sets_price = pick(found.values, revenue.setters).sum(axis=0) > 0.5
        return Plan(on, output, sets_price, prices, -found.objective, -found.bound)
