"""The least-cost schedule of a day."""

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import add_system
from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_shared.power.grid import Grid
from gridgavel_shared.power.rows import add_units
from gridgavel_shared.solver import Solver
from gridgavel_shared.solver.model import Model, pick


def schedule_day(day: Day, solver: Solver) -> Schedule:
    rules, grid = day.rules, Grid(day.network) if day.network else None
    flows = np.zeros((grid.lines if grid else 0, day.periods))
    largest = bool(rules.reserve and rules.reserve.largest_unit)
    for _ in range(4 if grid and grid.has_losses else 1):
        model = Model()
        x = add_units(
            model, day.units, day.periods, reserve=bool(rules.reserve), start_ups=rules.count_start_ups
        )
        system = add_system(model, day, np.zeros(day.periods), flows)
        model.add_terms(system.balance[day.unit_nodes], *x.output)
        need = model.add_columns(day.periods, lower=day.reserve_floor)
        model.add_terms(system.reserve, (1, x.reserve), (-1, need))
        if largest:
            model.add_rows("largest unit", x.on.shape, (1, need), (-x.fleet.highest, x.on), lower=0)
        for seat, cap in day.energy_caps:
            within = np.zeros(x.on.shape)
            within[np.array(day.owners) == seat, cap.first - 1 : cap.last] = day.hours
            model.add_rows("energy cap", 1, *x.output_times(within), upper=cap.energy)
        found = solver.solve(model, gap=rules.gap)
        model.fix(x.on, found.values[x.on].round())
        final = solver.without_time_limit().open(model).solve()
        on, output, reserve = x.read(final.values)
        bought = (system.widths - pick(final.values, system.unserved)).sum(axis=0)
        shortage, surplus = pick(final.values, system.shortage), pick(final.values, system.surplus)
        net = shortage - surplus
        np.add.at(net, day.unit_nodes, output)
        for buyer, mw in zip(day.buyers, bought, strict=True):
            net[buyer.node] -= buyer.fixed + mw
        flows = grid.flows(net) if grid else flows
    requirement = np.maximum(day.reserve_floor, (x.fleet.highest * on).max(axis=0, initial=0) * largest)
    reserve *= np.minimum(1, requirement / np.maximum(reserve.sum(axis=0), 1e-9))
    return Schedule(
        on,
        output,
        reserve,
        bought,
        shortage,
        surplus,
        requirement,
        pick(final.values, system.reserve_shortage),
        flows,
        grid.losses(flows) if grid else flows,
        grid.islands if grid else np.zeros(1, np.intp),
        system.energy_prices(final.duals),
        system.reserve_prices(final.duals),
        final.objective,
        min(found.bound, final.objective),
        found.hit_time_limit,
    )
