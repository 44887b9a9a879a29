"""The schedule that follows from a commitment: its outputs, flows and marginal prices."""

from dataclasses import replace

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.formulation import (
    LP_OPTIONS,
    Formulation,
    formulate,
    reserve_requirement,
)
from gridgavel_auctioneer.markets.pool.clearing.system import System
from gridgavel_auctioneer.markets.pool.clearing.ties import prefer_drawn_order
from gridgavel_auctioneer.markets.pool.clearing.transmission import OVERLOAD, Transmission
from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_shared.power.grid import Grid
from gridgavel_shared.power.offered import Flags, Floats
from gridgavel_shared.power.rows import DUST
from gridgavel_shared.solver import Infeasible, Solution, Solver, SolverError
from gridgavel_shared.solver.live import LiveModel
from gridgavel_shared.solver.model import Indices, pick

_IMBALANCE = 1e-6
"""MW by which an island's losses may differ from those that its flows imply."""
_PRICE_ERRORS = (1e-6, 1e-4)
"""The share of a node's price that may be due to the limit on its step, in a small and in a large day."""
_FREE_STEPS, _MAX_STEPS = 60, 200


def dispatch(day: Day, grid: Grid | None, on: Flags, solver: Solver, near: Floats | None = None) -> Schedule:
    """Its `bound` is its cost. `near` is a guess at the flows, from which to settle the losses."""
    units = [
        replace(unit, must_be_on=is_on, must_be_off=~is_on) for unit, is_on in zip(day.units, on, strict=True)
    ]
    program = formulate(day, units, grid)
    live, network = solver.open(program.model, LP_OPTIONS), program.transmission
    if network and network.grid.has_losses:
        optimum = _settle_losses(
            live,
            program.system,
            network,
            np.zeros((network.grid.lines, day.periods)) if near is None else near,
        )
        program.model.fix(network.injections, optimum.values[network.injections])
    else:
        optimum = _solve_within_limits(live, network)
    upper = program.model.upper.copy()
    prefer_drawn_order(program, optimum)
    try:
        values = _solve_within_limits(live, network).values
    except Infeasible:  # the optimum met its rows only to the solver's tolerance
        values = optimum.values
    return _read(program, optimum, values, upper)


def _solve_within_limits(live: LiveModel, network: Transmission | None) -> Solution:
    while True:
        found = live.solve()
        if not (network and network.watch_overloads(network.grid.flows(found.values[network.injections]))):
            return found


def _settle_losses(live: LiveModel, system: System, network: Transmission, flows: Floats) -> Solution:
    """Linearise the losses at the last flows, and solve again, until they agree.

    Left alone, that would swing for ever between two corners with the optimum in between. So each time that a
    node's injection turns back, its next step is limited to half.
    """
    model, columns, grid = live.model, network.injections, network.grid
    here, step, stride = grid.injections(flows), np.zeros(columns.shape), np.full(columns.shape, np.inf)
    price_error = np.clip(1e-7 * columns.size, *_PRICE_ERRORS)
    for count in range(_MAX_STEPS):
        network.pin(flows, np.ones_like(network.pinned))
        model.lower[columns], model.upper[columns] = here - stride, here + stride
        try:
            found = live.solve()
        except Infeasible:
            if stride.min() > np.abs(here).sum():
                raise
            stride *= 8
            continue
        step, last_step, here = found.values[columns] - here, step, found.values[columns]
        flows = grid.flows(here)
        is_true = np.abs(network.imbalance(here, flows)).max() < _IMBALANCE
        is_true &= (np.abs(flows) < grid.limits[:, None] + OVERLOAD).all()
        prices = np.maximum(np.abs(found.duals[system.balance]), system.day.hours)
        held_back = np.abs(found.reduced_costs[columns]) / prices
        if is_true and held_back.max() < price_error * 2.0 ** max(0, count - _FREE_STEPS):
            return found
        turned = (step * last_step < 0) & (np.abs(step) > DUST) & (np.abs(last_step) > DUST)
        pressing = (np.abs(step) > 0.99 * stride) & (step * last_step > 0)
        stride = np.where(
            turned, np.maximum(np.abs(step) / 2, 1e-4), np.where(pressing, 1.3 * stride, stride)
        )
        if count >= _FREE_STEPS and not is_true:
            stride = np.minimum(stride, np.abs(step).max(axis=0) / 2 + 1e-4)
    raise SolverError("the losses do not settle; check that the lines' resistances are per unit on base_mva")


def _read(program: Formulation, optimum: Solution, values: Floats, upper: Floats) -> Schedule:
    system, network, day = program.system, program.transmission, program.system.day

    def megawatts(columns: Indices) -> Floats:
        found, most = pick(values, columns), pick(upper, columns)
        return np.where(found < DUST, 0.0, np.where(found > most - DUST, most, found))

    on, output, reserve = program.units.read(values)
    requirement, held = reserve_requirement(day, on), reserve.sum(axis=0)
    reserve *= np.divide(requirement, held, out=np.ones(day.periods), where=held > requirement)
    flows = network.grid.flows(values[network.injections]) if network else np.zeros((0, day.periods))
    flows[np.abs(flows) < DUST] = 0.0
    return Schedule(
        on=on,
        output=output,
        reserve=reserve,
        bought=(system.widths - megawatts(system.unserved)).sum(axis=0),
        shortage=megawatts(system.shortage),
        surplus=megawatts(system.surplus),
        reserve_requirement=requirement,
        reserve_shortage=megawatts(system.reserve_shortage),
        flows=flows,
        losses=network.grid.losses(flows) if network else flows,
        islands=network.grid.islands if network else np.zeros(1, dtype=np.intp),
        marginal_prices=system.energy_prices(optimum.duals),
        marginal_reserve_prices=system.reserve_prices(optimum.duals),
        cost=optimum.objective,
        bound=optimum.objective,
        hit_time_limit=False,
    )
