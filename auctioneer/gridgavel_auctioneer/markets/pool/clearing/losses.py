"""A dispatch whose losses are the true, quadratic ones."""

from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.formulation import LP_OPTIONS, Formulation
from gridgavel_auctioneer.markets.pool.clearing.system import add_lines
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.power.rows import DUST
from gridgavel_shared.solver import Infeasible, Solution, Solver, SolverError
from gridgavel_shared.solver.live import LiveModel

_IMBALANCES = (1e-6, 5e-5)
"""MW by which a period's losses may differ from those that its flows imply, in a small and in a large day."""
_PRICE_ERRORS = (1e-5, 1e-3)
"""The share of a node's price that may be due to the limit on its step, in a small and in a large day."""
_SMALL_DAY = 500
"""Nodes times periods."""
_SHORTEST_STRIDE = 1e-4
_PATIENT_STEPS, _MAX_STEPS = 50, 200


@dataclass(frozen=True, eq=False)
class LossDispatch:
    """A solved dispatch whose linearised losses agree with its flows."""

    live: LiveModel
    optimum: Solution
    flows: Indices
    """Columns."""


def settle_losses(program: Formulation, grid: DcNetwork, flows: Floats, solver: Solver) -> LossDispatch:
    """Join the program's nodes by lines linearised at the last flows, and solve again, until they agree.

    Left alone, that would swing for ever between two corners with the optimum in between. So each time that a
    node's injection turns back, its next step is limited to half.
    """
    apart, balance = program.model, program.system.balance
    injections = apart.add_columns(balance.shape)
    apart.add_terms(balance, (-1, injections))
    nodes = apart.add_rows("injection", balance.shape, (1, injections), lower=0, upper=0)
    here, step = grid.injections(flows), np.zeros(balance.shape)
    is_large = balance.size > _SMALL_DAY
    stride = np.full(balance.shape, 0.1 * np.abs(here).mean() if is_large and flows.any() else np.inf)
    imbalance, price_error, last = _IMBALANCES[is_large], _PRICE_ERRORS[is_large], None
    for count in range(_MAX_STEPS):
        model = apart.copy()
        model.lower[injections], model.upper[injections] = here - stride, here + stride
        columns, live = add_lines(model, nodes, grid, flows), solver.open(model, LP_OPTIONS)
        try:
            found = live.solve(like=last)
        except Infeasible:
            if stride.min() > np.abs(here).sum():
                raise
            stride *= 8
            continue
        is_true = grid.losses(found.values[columns] - flows).sum(axis=0) < imbalance
        prices = np.maximum(np.abs(found.duals[balance]), program.system.day.hours)
        held_back = np.abs(found.reduced_costs[injections]) / prices
        if is_true.all() and held_back.max() < price_error * 2.0 ** max(0, count - _PATIENT_STEPS):
            return LossDispatch(live, found, columns)
        step, last_step = found.values[injections] - here, step
        here, flows, last = found.values[injections], found.values[columns], live
        stride = _next_stride(stride, step, last_step)
        if count >= _PATIENT_STEPS:
            halved = np.abs(step).max(axis=0) / 2 + _SHORTEST_STRIDE
            stride = np.minimum(stride, np.where(is_true, np.inf, halved))
    raise SolverError("the losses do not settle; check that the lines' resistances are per unit on base_mva")


def _next_stride(stride: Floats, step: Floats, last_step: Floats) -> Floats:
    has_turned = (step * last_step < 0) & (np.minimum(np.abs(step), np.abs(last_step)) > DUST)
    presses_on = (step * last_step > 0) & (np.abs(step) > 0.99 * stride)
    shorter = np.maximum(np.abs(step) / 2, _SHORTEST_STRIDE)
    return np.where(has_turned, shorter, np.where(presses_on, 1.3 * stride, stride))
