"""A whole day as one model: units, system and network joined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import System, add_nodes
from gridgavel_auctioneer.markets.pool.clearing.transmission import Transmission
from gridgavel_auctioneer.markets.pool.day import Day
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.power.rows import UnitColumns, add_energy_cap, add_units
from gridgavel_shared.solver.model import Model

NETWORK_OPTIONS = {
    "presolve_rule_off": 1 << 12,  # the aggregator, which is slower at folding nodes together than the solve
    "small_matrix_value": 1e-12,  # a tiny shift factor still counts when it multiplies thousands of MW
}
LP_OPTIONS = {
    **NETWORK_OPTIONS,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights cost nothing to set up for a re-solve
}


@dataclass(frozen=True, eq=False)
class Formulation:
    """A day's unit commitment model, with its columns and rows by part."""

    model: Model
    units: UnitColumns
    system: System
    transmission: Transmission | None
    units_alone: Model
    """The model's first columns and rows, in which nothing joins one unit to another."""


def formulate(day: Day, units: Sequence[OfferedUnit], grid: DcNetwork | None) -> Formulation:
    """Build the day's model. `units` are the day's, perhaps with more of their commitment fixed."""
    model, rules = Model(), day.rules
    columns = add_units(
        model, units, day.periods, reserve=bool(rules.reserve), start_ups=rules.count_start_ups
    )
    units_alone = model.copy()
    floor = reserve_requirement(day, columns.fleet.must_be_on)
    system = add_nodes(model, day, floor)
    model.add_terms(system.balance[day.unit_nodes], *columns.output)
    model.add_terms(system.reserve, (1, columns.reserve))
    if covers_largest_unit(day):
        _add_largest_unit(model, columns, system, floor)
    for seat, cap in day.energy_caps:
        add_energy_cap(model, columns, cap, np.array([owner == seat for owner in day.owners], np.bool_))
    return Formulation(
        model, columns, system, Transmission(model, system, grid) if grid else None, units_alone
    )


def covers_largest_unit(day: Day) -> bool:
    return day.rules.reserve is not None and day.rules.reserve.largest_unit


def reserve_requirement(day: Day, on: Flags) -> Floats:
    if not covers_largest_unit(day):
        return day.reserve_floor
    committed = [unit.highest * is_on for unit, is_on in zip(day.units, on, strict=True)]
    requirement: Floats = np.max([day.reserve_floor, *committed], axis=0)
    return requirement


def _add_largest_unit(model: Model, units: UnitColumns, system: System, floor: Floats) -> None:
    """Add rows that hold reserve for the loss of the largest unit that is on.

    The requirement is `floor + extra`, with extra >= (availability - floor) * on for each unit.
    """
    above = units.fleet.highest - floor
    extra = model.add_columns(above.max(axis=0, initial=0) > 0)
    model.add_terms(system.reserve, (-1, extra))
    wanted = (above > 0) & ~units.fleet.must_be_off
    model.add_rows("largest unit", wanted, (1, extra), (-above, units.on), lower=0)
