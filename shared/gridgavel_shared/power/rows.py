"""The columns and rows of unit commitment, for any number of units at once.

Output is counted above the minimum, and the rows are the tight ones that Knueven, Ostrowski and Watson survey
in "On Mixed-Integer Programming Formulations for the Unit Commitment Problem", widened to limits that vary
by period. Arrays are units by periods.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.assets.offers import EnergyCap, start_up_price
from gridgavel_shared.power.fleet import Fleet, earlier, later
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.solver.model import ABSENT, Model, Term, pick

DUST = 1e-7
"""MW that are the solver's rounding, and no part of a schedule."""


@dataclass(frozen=True, eq=False)
class UnitColumns:
    """The columns of a fleet's commitment and output in a model."""

    fleet: Fleet
    on: Indices
    start: Indices
    stop: Indices
    """In the first period off."""
    blocks: Indices
    """Blocks by units by periods: the MW taken above the minimum. Absent where a block is empty."""
    reserve: Indices
    """Absent where none can be held."""

    @property
    def output(self) -> tuple[Term, Term]:
        """MW. To sell at `prices`: `model.add_costs(*columns.output_times(-prices * hours))`."""
        return self.output_times(1.0)

    def output_times(self, factor: Floats | float) -> tuple[Term, Term]:
        return (factor * self.fleet.lowest, self.on), (factor, self.blocks)

    def read(self, values: Floats) -> tuple[Flags, Floats, Floats]:
        """Status, output and reserve in a solution, free of rounding dust."""
        on, widths = values[self.on] > 0.5, self.fleet.widths
        taken, reserve = pick(values, self.blocks), pick(values, self.reserve)
        taken = np.where(taken < DUST, 0.0, np.where(taken > widths - DUST, widths, taken))
        output = np.minimum(self.fleet.lowest + taken.sum(axis=0), self.fleet.highest)
        return on, np.where(on, output, 0.0), np.where(on & (reserve > DUST), reserve, 0.0)


def add_units(
    model: Model, units: Sequence[OfferedUnit], periods: int, *, reserve: bool = False, start_ups: bool = True
) -> UnitColumns:
    """Add every schedule that the units can follow, with its offered cost in the objective."""
    fleet = Fleet(units, periods)
    columns = _add_columns(model, fleet, reserve)
    _add_switching(model, columns)
    _add_min_up_time(model, columns)
    _add_min_down_time(model, columns)
    _add_block_limits(model, columns)
    _add_headroom(model, columns)
    _add_run_down(model, columns)
    _add_ramping(model, columns)
    if start_ups:
        _add_start_up_prices(model, columns)
    return columns


def add_energy_cap(model: Model, x: UnitColumns, cap: EnergyCap, capped: Flags | bool = True) -> None:
    """The energy of the `capped` units, from the cap's first period to its last, is at most the cap."""
    periods = np.arange(x.on.shape[1]) + 1
    hours = x.fleet.hours * np.reshape(capped, (-1, 1)) * ((cap.first <= periods) & (periods <= cap.last))
    model.add_rows("energy cap", 1, *x.output_times(hours), upper=cap.energy)


def _add_columns(model: Model, fleet: Fleet, reserve: bool) -> UnitColumns:
    surely_on, maybe_on = fleet.must_be_on.copy(), ~fleet.must_be_off
    surely_on[:, :1] |= fleet.cannot_stop_at_once
    may_start = maybe_on & ~earlier(surely_on, 1, fleet.initial_on)
    may_stop = ~surely_on & earlier(maybe_on, 1, fleet.initial_on)
    hours, room = fleet.hours, np.minimum(fleet.reserve_capability, fleet.span)
    on = model.add_columns(
        fleet.shape, cost=hours * fleet.price_at_lowest, lower=surely_on, upper=maybe_on, integer=True
    )
    return UnitColumns(
        fleet,
        on,
        start=model.add_columns(may_start, upper=1),
        stop=model.add_columns(may_stop, upper=1),
        blocks=model.add_columns(
            (fleet.widths > 0) & maybe_on, cost=hours * fleet.prices, upper=fleet.widths
        ),
        reserve=model.add_columns(
            reserve & (room > 0) & maybe_on, cost=hours * fleet.reserve_price, upper=room
        ),
    )


def _add_switching(model: Model, x: UnitColumns) -> None:
    """on[t] - on[t-1] = start[t] - stop[t]"""
    initial = earlier(np.zeros(x.on.shape), 1, x.fleet.initial_on)
    terms = (1, x.on), (-1, earlier(x.on, 1, ABSENT)), (-1, x.start), (1, x.stop)
    model.add_rows(
        "switching", (x.start != ABSENT) | (x.stop != ABSENT), *terms, lower=initial, upper=initial
    )


def _add_min_up_time(model: Model, x: UnitColumns) -> None:
    """The starts within the minimum up time, and since it was last unavailable, add up to at most on[t]."""
    unbroken, starts = x.fleet.available, []
    for lag in range(min(x.fleet.min_up.max(initial=1), x.on.shape[1])):
        unbroken = unbroken & earlier(x.fleet.available, lag, False)
        starts.append(np.where(unbroken & (lag < x.fleet.min_up), earlier(x.start, lag, ABSENT), ABSENT))
    model.add_rows("min up time", _any_present(starts), (1, starts), (-1, x.on), upper=0)


def _add_min_down_time(model: Model, x: UnitColumns) -> None:
    """The stops within the minimum down time add up to at most 1 - on[t]."""
    lags = range(min(x.fleet.min_down.max(initial=1), x.on.shape[1]))
    stops = [np.where(lag < x.fleet.min_down, earlier(x.stop, lag, ABSENT), ABSENT) for lag in lags]
    model.add_rows("min down time", _any_present(stops), (1, stops), (1, x.on), upper=1)


def _add_block_limits(model: Model, x: UnitColumns) -> None:
    """block <= width * on, less the part that is out of reach in a period of starting or before stopping."""
    fleet = x.fleet
    tops = fleet.lowest + np.cumsum(fleet.widths, axis=0)
    on_starting = np.clip(tops - fleet.most_on_starting, 0, fleet.widths)
    before_stopping = np.clip(tops - fleet.most_before_stopping, 0, fleet.widths)
    may_switch = ~fleet.must_be_on | (x.start != ABSENT) | (later(x.stop, 1, ABSENT) != ABSENT)
    wanted = (x.blocks != ABSENT) & may_switch
    wanted &= (wanted.sum(axis=0) > 1) | (x.reserve == ABSENT)  # the headroom's row covers a lone block
    _add_limit(model, x, "block limit", wanted, [(1, x.blocks)], fleet.widths, on_starting, before_stopping)


def _add_headroom(model: Model, x: UnitColumns) -> None:
    """blocks + reserve <= span * on, less what a unit that started lately has not yet had time to reach."""
    fleet = x.fleet
    reach, climbing, recent_starts = fleet.most_on_starting, fleet.available, []
    for lag in range(1, x.on.shape[1]):
        reach = np.minimum(earlier(reach, 1, np.inf) + fleet.rise, fleet.highest)
        climbing = earlier(climbing, 1, False) & fleet.available & (reach < fleet.highest)
        climbing &= lag <= fleet.min_up - 2
        if not climbing.any():
            break
        recent_starts.append(((fleet.highest - reach) * climbing, earlier(x.start, lag, ABSENT)))
    wanted = x.reserve != ABSENT
    for shortfall, start in recent_starts:
        wanted |= (shortfall > 0) & (start != ABSENT)
    terms: list[Term] = [(1, x.blocks), (1, x.reserve), *recent_starts]
    shortfalls = fleet.highest - fleet.most_on_starting, fleet.highest - fleet.most_before_stopping
    _add_limit(model, x, "headroom", wanted, terms, fleet.span, *shortfalls)
    capped = (x.reserve != ABSENT) & (fleet.reserve_capability < fleet.span)
    model.add_rows("reserve capability", capped, (1, x.reserve), (-fleet.reserve_capability, x.on), upper=0)


def _add_limit(
    model: Model,
    x: UnitColumns,
    name: str,
    wanted: Flags,
    terms: Sequence[Term],
    room: Floats,
    on_starting: Floats,
    before_stopping: Floats,
) -> None:
    """terms <= room * on[t] - on_starting * start[t] - before_stopping * stop[t+1]

    A unit that may run for a single period loses only the larger of the two, which takes two rows.
    """
    stop = later(x.stop, 1, ABSENT)
    both = np.minimum(on_starting, before_stopping) * (x.fleet.min_up == 1)
    terms = [*terms, (-room, x.on)]
    model.add_rows(name, wanted, *terms, (on_starting, x.start), (before_stopping - both, stop), upper=0)
    wanted = wanted & (both > 0)
    model.add_rows(name, wanted, *terms, (on_starting - both, x.start), (before_stopping, stop), upper=0)


def _add_run_down(model: Model, x: UnitColumns) -> None:
    """blocks <= span * on, less what a unit that will soon stop must already have shed."""
    fleet = x.fleet
    reach, falling = fleet.most_before_stopping, fleet.available & later(fleet.available, 1, False)
    terms: list[Term] = [(fleet.highest - reach, later(x.stop, 1, ABSENT))]
    wanted = np.zeros(fleet.shape, dtype=np.bool_)
    for lead in range(2, x.on.shape[1]):
        reach = np.minimum(later(reach + fleet.fall, 1, np.inf), fleet.highest)
        falling = later(falling, 1, False) & fleet.available & (reach < fleet.highest) & (lead < fleet.min_up)
        if not falling.any():
            break
        stop = later(x.stop, lead, ABSENT)
        terms.append(((fleet.highest - reach) * falling, stop))
        wanted |= falling & (stop != ABSENT)
    starting = (fleet.highest - fleet.most_on_starting, x.start)
    model.add_rows("run down", wanted, (1, x.blocks), (-fleet.span, x.on), starting, *terms, upper=0)


def _add_ramping(model: Model, x: UnitColumns) -> None:
    """Rows only where a ramp is narrower than the range. `on - start` is 1 if it was on and stays on."""
    fleet, before = x.fleet, earlier(x.blocks, 1, ABSENT)
    may_stay_on = ~fleet.must_be_off & earlier(~fleet.must_be_off, 1, fleet.initial_on)

    binds = may_stay_on & (fleet.rise_above_lowest < fleet.span)
    rise = np.where(binds, fleet.rise_above_lowest, 0.0)
    allowed = (-rise, x.on), (rise - (fleet.most_on_starting - fleet.lowest), x.start)
    model.add_rows("ramp up", binds, (1, x.blocks), (1, x.reserve), (-1, before), *allowed, upper=0)

    binds = may_stay_on & (fleet.fall_above_lowest < earlier(fleet.span, 1, 0.0))
    fall = np.where(binds, fleet.fall_above_lowest, 0.0)
    stopping = (-earlier(fleet.most_before_stopping - fleet.lowest, 1, 0.0), x.stop)
    model.add_rows(
        "ramp down", binds, (1, before), (-1, x.blocks), (-fall, x.on), (fall, x.start), stopping, upper=0
    )


def _add_start_up_prices(model: Model, x: UnitColumns) -> None:
    """A start pays for the longest stop that could precede it, less a rebate if matched with a later one."""
    periods = x.on.shape[1]
    after, dearest = np.zeros(x.on.shape), np.zeros(x.on.shape)
    for at, unit in enumerate(x.fleet.units):
        if unit.start_up:
            hours, already = (
                np.arange(periods) * unit.period_hours,
                unit.initial_hours * (not unit.initial_on),
            )
            after[at] = [start_up_price(unit.start_up, off) for off in hours.tolist()]
            dearest[at] = [start_up_price(unit.start_up, already + off) for off in hours.tolist()]
    model.add_costs((dearest, x.start))

    starts, stops, rebates = [], [], []
    numbers = np.arange(x.on.size).reshape(x.on.shape)
    for lag in range(1, periods):
        rebate = dearest - after[:, lag, None]
        if not (worthwhile := rebate > 1e-9 * dearest).any():
            break
        worthwhile &= (
            (lag >= x.fleet.min_down) & (x.start != ABSENT) & (earlier(x.stop, lag, ABSENT) != ABSENT)
        )
        starts.append(numbers[worthwhile])
        stops.append(numbers[worthwhile] - lag)
        rebates.append(rebate[worthwhile])
    if not rebates:
        return
    matches = model.add_columns(sum(map(len, rebates)), cost=-np.concatenate(rebates), upper=1)
    for name, places, switch in (("one match a start", starts, x.start), ("one match a stop", stops, x.stop)):
        matched = np.concatenate(places)
        rows = model.add_rows(name, np.isin(numbers, matched), (-1, switch), upper=0)
        model.add_terms(rows.ravel()[matched], (1, matches))


def _any_present(columns: Sequence[Indices]) -> Flags:
    present: Flags = (np.array(columns) != ABSENT).any(axis=0)
    return present
