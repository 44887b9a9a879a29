"""Equal offers are taken in the day's drawn order."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.formulation import Formulation
from gridgavel_auctioneer.markets.pool.day import Day, likeness
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.offers import start_up_price
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.solver import Solution

_NO_COST = 1e-7
"""A dual or a reduced cost below this marks a tie."""


def prefer_drawn_order(program: Formulation, optimum: Solution) -> None:
    """Confine a solved dispatch to its least-cost solutions, and aim at the one that the drawn order prefers.

    Those are the solutions that keep every bound and row with a price where it is. Where an offer equals a
    bid they trade, and a shortage or a surplus comes last.
    """
    model, units, system = program.model, program.units, program.system
    priced = np.flatnonzero(np.abs(optimum.reduced_costs) > _NO_COST)
    model.fix(priced, optimum.values[priced])
    at_lower = (optimum.duals > _NO_COST) & np.isfinite(model.row_lower)
    at_upper = (optimum.duals < -_NO_COST) & np.isfinite(model.row_upper)
    model.row_upper[at_lower] = model.row_lower[at_lower]
    model.row_lower[at_upper] = model.row_upper[at_upper]

    sellers, buyers = len(units.on), system.unserved.shape[1]
    places, last = np.arange(1.0, sellers + 1)[:, None], sellers + buyers + 1
    model.cost[:] = 0
    model.add_costs((places, units.blocks), (places, units.reserve))
    model.add_costs((last - np.arange(1.0, buyers + 1)[:, None] + 1, system.unserved))
    model.add_costs((last + 1, system.shortage), (last + 1, system.surplus), (last, system.reserve_shortage))


def in_drawn_order(day: Day, on: Flags, output: Floats, settings: Sequence[Hashable]) -> Flags:
    """Swap commitments among identical units, so that the earlier ones run first.

    Units are identical if they have the same offer, limits and entry in `settings`.
    """
    groups = defaultdict(list)
    for position, unit in enumerate(day.units):
        groups[likeness(unit, "initial_hours"), settings[position]].append(position)
    on, output = on.copy(), output.copy()
    for members in groups.values():
        if (on[members] != on[members[0]]).any():
            on[members] = _swapped([day.units[at] for at in members], on[members], output[members])
    return on


def _swapped(units: Sequence[OfferedUnit], on: Flags, output: Floats) -> Flags:
    """The commitments, with the rest of the day swapped wherever two units are in the same state."""
    unit = units[0]
    hours = np.array([each.initial_hours for each in units])
    was_on = np.full(len(units), unit.initial_on)
    is_ramped = min(unit.rise.min(), unit.fall.min()) < np.ptp(np.r_[unit.highest, unit.lowest])
    is_ramped |= unit.stop_limit.min() < unit.highest.max()
    coldest = start_up_price(unit.start_up, np.inf)
    for period in range(unit.periods):
        alike = defaultdict(list)
        for at in range(len(units)):
            wait = (unit.min_up if was_on[at] else unit.min_down) * unit.period_hours - hours[at]
            is_cooling = not was_on[at] and start_up_price(unit.start_up, hours[at]) < coldest
            level = round(output[at, period - 1], 6) if period and is_ramped else 0
            alike[was_on[at], hours[at] if is_cooling or wait > 1e-9 else None, level].append(at)
        for members in alike.values():
            order = sorted(members, key=lambda at: on[at, period:].tobytes(), reverse=True)
            on[members, period:], output[members, period:] = on[order, period:], output[order, period:]
        hours = np.where(on[:, period] == was_on, hours, 0) + unit.period_hours
        was_on = on[:, period].copy()
    return on
