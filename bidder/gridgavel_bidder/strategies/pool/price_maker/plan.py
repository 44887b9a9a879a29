"""A price maker's self-schedule (de la Torre's equations 1 to 5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.pool.price_maker.quota_curve import quota_curves
from gridgavel_bidder.strategies.pool.price_maker.revenue import add_revenue
from gridgavel_shared.power.offered import Flags, Floats, offered_unit
from gridgavel_shared.power.rows import add_units
from gridgavel_shared.power.units import EnergyCap
from gridgavel_shared.protocol.pool import LastDay, PoolBid, PoolView
from gridgavel_shared.solver import Options, Solution, Solver
from gridgavel_shared.solver.model import Model, pick

_SEARCH: Options = {}
_NETWORK_ROUNDS = 6
"""The most times that a plan is revised for flows and losses, at each stage."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Arrays are units by periods."""

    on: Flags
    output: Floats
    sets_price: Flags
    prices: Floats
    """By period: those that the company expects."""
    profit: float
    bound: float
    """No plan earns more on these curves."""


class Planner:
    def __init__(self, view: PoolView, last: LastDay, costs: PoolBid, margin: float) -> None:
        periods, hours = view.periods, view.period_hours
        own = [offered_unit(u, costs.units[u.id], periods, hours, view.states[u.id]) for u in view.units]
        self._model = model = Model()
        self._units = add_units(model, own, periods)
        curves = quota_curves(view, last)
        self._revenue = add_revenue(model, self._units, curves, margin, view.pricing == "last_accepted")
        self._add_caps(costs.energy_caps, hours)
        self._margin, self._lines = margin, None
        if view.network and view.network.lines:
            from gridgavel_bidder.strategies.pool.price_maker.lines import Lines  # loads SciPy

            self._lines = Lines(view, last)

    def best(self, solver: Solver, gap: float) -> Plan:
        found = solver.solve(self._model, _SEARCH, gap=gap)
        return self._read(found)

    def _add_caps(self, caps: Sequence[EnergyCap], hours: float) -> None:
        periods = np.arange(self._units.on.shape[1]) + 1
        for cap in caps:
            energy = self._units.output_times(hours * ((cap.first <= periods) & (periods <= cap.last)))
            self._model.add_rows("energy cap", 1, *energy, upper=cap.energy)

    def _read(self, found: Solution) -> Plan:
        on, output, _ = self._units.read(found.values)
        revenue = self._revenue
        prices = (revenue.prices * (pick(found.values, revenue.chosen) > 0.5)).sum(axis=0)
        sets_price = (pick(found.values, revenue.setters) > 0.5).any(axis=0)
        return Plan(on, output, sets_price, prices, -found.objective, -found.bound)
