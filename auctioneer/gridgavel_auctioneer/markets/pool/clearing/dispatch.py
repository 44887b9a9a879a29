"""The schedule that follows from a commitment: its outputs, flows and marginal prices."""

from dataclasses import replace

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.formulation import (
    LP_OPTIONS,
    Formulation,
    formulate,
    reserve_requirement,
)
from gridgavel_auctioneer.markets.pool.clearing.losses import settle_losses
from gridgavel_auctioneer.markets.pool.clearing.ties import prefer_drawn_order
from gridgavel_auctioneer.markets.pool.clearing.transmission import Transmission
from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.power.rows import DUST
from gridgavel_shared.solver import Infeasible, Solution, Solver
from gridgavel_shared.solver.live import LiveModel
from gridgavel_shared.solver.model import pick


def dispatch(
    day: Day, grid: DcNetwork | None, on: Flags, solver: Solver, near: Floats | None = None
) -> Schedule:
    """The least-cost schedule for a commitment. `near` is a guess at the flows, for the losses."""
    units = [
        replace(unit, must_be_on=is_on, must_be_off=~is_on) for unit, is_on in zip(day.units, on, strict=True)
    ]
    flows, has_losses = np.zeros((grid.lines if grid else 0, day.periods)), bool(grid and grid.has_losses)
    program = formulate(day, units, None if has_losses else grid)
    network, upper = program.transmission, program.model.upper.copy()
    if grid and has_losses:
        settled = settle_losses(program, grid, flows if near is None else near, solver)
        live, optimum, lossy = settled.live, settled.optimum, settled.flows[grid.loss_rates > 0]
        live.model.fix(lossy, optimum.values[lossy])
    else:
        live = solver.open(program.model, LP_OPTIONS)
        optimum = _solve_within_limits(live, network)
    prefer_drawn_order(replace(program, model=live.model), optimum)
    try:
        values = _solve_within_limits(live, network).values
    except Infeasible:  # the optimum met its rows only to the solver's tolerance
        values = optimum.values
    if grid:
        flows = grid.flows(values[network.injections]) if network else values[settled.flows]
    return _read(program, grid, optimum, values, upper, np.where(np.abs(flows) < DUST, 0.0, flows))


def _solve_within_limits(live: LiveModel, network: Transmission | None) -> Solution:
    while True:
        found = live.solve()
        if not (network and network.watch_overloads(network.grid.flows(found.values[network.injections]))):
            return found


def _read(
    program: Formulation,
    grid: DcNetwork | None,
    optimum: Solution,
    values: Floats,
    upper: Floats,
    flows: Floats,
) -> Schedule:
    system, day = program.system, program.system.day

    def megawatts(columns: Indices) -> Floats:
        found, most = pick(values, columns), pick(upper, columns)
        return np.where(found < DUST, 0.0, np.where(found > most - DUST, most, found))

    on, output, reserve = program.units.read(values)
    requirement, held = reserve_requirement(day, on), reserve.sum(axis=0)
    reserve *= np.divide(requirement, held, out=np.ones(day.periods), where=held > requirement)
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
        losses=grid.losses(flows) if grid else flows,
        islands=grid.islands if grid else np.zeros(1, dtype=np.intp),
        marginal_prices=system.energy_prices(optimum.duals),
        marginal_reserve_prices=system.reserve_prices(optimum.duals),
        cost=optimum.objective,
        bound=optimum.objective,
        hit_time_limit=False,
    )
