"""The least-cost schedule of a day."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.dispatch import dispatch
from gridgavel_auctioneer.markets.pool.clearing.formulation import covers_largest_unit, formulate
from gridgavel_auctioneer.markets.pool.clearing.search import CommitmentSearch
from gridgavel_auctioneer.markets.pool.clearing.ties import in_drawn_order
from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.solver import Infeasible, Solver


def schedule_day(day: Day, solver: Solver) -> Schedule:
    """The day's least-cost schedule. The time limit bounds only the search for a commitment."""
    grid = DcNetwork(day.network) if day.network else None
    units = [
        replace(unit, must_be_on=~unit.must_be_off)
        if _loses_nothing_by_running(unit) and not covers_largest_unit(day)
        else unit
        for unit in day.units
    ]
    unhurried = solver.without_time_limit().reporting_to(lambda progress: None)
    try:
        if all((unit.must_be_on | unit.must_be_off).all() for unit in units):
            on = np.array([unit.must_be_on for unit in units], dtype=np.bool_).reshape(-1, day.periods)
            schedule = dispatch(day, grid, on, unhurried)
        else:
            schedule = _with_ties_broken(
                day, grid, CommitmentSearch(formulate(day, units, grid), solver).run(), unhurried
            )
    except Infeasible:
        raise Infeasible(
            "no schedule exists: a unit that is bound to consume cannot be supplied, or a phase shift "
            "drives more round a loop than its lines may carry, or a line cannot get the least flow it needs"
        ) from None
    return _with_idle_units_off(day, schedule)


def _loses_nothing_by_running(unit: OfferedUnit) -> bool:
    """Whether, on at 0 MW, it can do all that it could by stopping and starting, as wind and sun can."""
    most = max(unit.highest.max(), unit.initial_output)
    return bool(
        not (unit.lowest.any() or unit.start_up or unit.initial_output < 0)
        and (unit.price_at_lowest[unit.available] <= 0).all()
        and (unit.min_down == 1 or unit.available.all())
        and min(unit.start_limit.min(), unit.stop_limit.min(), unit.rise.min(), unit.fall.min()) >= most
    )


def _with_idle_units_off(day: Day, schedule: Schedule) -> Schedule:
    """A unit that was off, and does nothing all day, has no reason to start."""
    is_idle = ~(schedule.output.any(axis=1) | schedule.reserve.any(axis=1))
    on = schedule.on.copy()
    for at in np.flatnonzero(is_idle):
        unit = day.units[at]
        if not (unit.initial_on or unit.must_be_on.any() or unit.price_at_lowest.any()):
            on[at] &= not _loses_nothing_by_running(unit) or covers_largest_unit(day)
    return replace(schedule, on=on)


def _with_ties_broken(day: Day, grid: DcNetwork | None, schedule: Schedule, solver: Solver) -> Schedule:
    for settings in _settings(day, grid):
        on = in_drawn_order(day, schedule.on, schedule.output, settings)
        if (on == schedule.on).all():
            break
        with suppress(Infeasible):
            dealt = dispatch(day, grid, on, solver, schedule.flows)
            if dealt.cost <= schedule.cost + 1e-9 * max(abs(schedule.cost), 1):
                return replace(
                    dealt, bound=min(schedule.bound, dealt.cost), hit_time_limit=schedule.hit_time_limit
                )
    return schedule


def _settings(day: Day, grid: DcNetwork | None) -> Iterator[Sequence[Hashable]]:
    """What sets equal offers apart: first as if no line limit or energy cap bound, then as if all did."""
    capped = {seat for seat, _ in day.energy_caps}
    exact = [
        (node, owner if owner in capped else None)
        for node, owner in zip(day.unit_nodes.tolist(), day.owners, strict=True)
    ]
    if capped or (grid and not grid.has_losses):
        yield (grid.islands[day.unit_nodes] if grid and not grid.has_losses else day.unit_nodes).tolist()
    yield exact
