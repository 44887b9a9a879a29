"""The schedule that earns a price taker most: Gross and Finlay's equation 22."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.offers import EnergyCap
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.power.rows import UnitColumns, add_energy_cap, add_units
from gridgavel_shared.power.spells import Spells, keeps_ramps
from gridgavel_shared.solver import Options, Solver
from gridgavel_shared.solver.model import Model

if TYPE_CHECKING:
    from gridgavel_shared.solver.live import LiveModel

_SMALL_SEARCH: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
"""These aids take longer than the few branches that one seller needs."""


@dataclass(frozen=True, eq=False)
class SelfSchedule:
    """One unit's schedule against given prices, and its profit."""

    on: Flags
    output: Floats
    """MW by period."""
    reserve: Floats
    profit: float
    """Over the horizon, against the unit's offer."""


def self_schedule(
    unit: OfferedUnit,
    energy_prices: ArrayLike,
    reserve_prices: ArrayLike | None = None,
    solver: Solver | None = None,
) -> SelfSchedule:
    """The exact optimum, at prices per MWh and per MW and hour.

    What earns nothing is left: a period on, a block, or reserve. Where a ramp binds, HiGHS breaks ties.
    """
    energy = np.asarray(energy_prices, dtype=np.float64)
    reserve = np.zeros(unit.periods) if reserve_prices is None else np.asarray(reserve_prices, np.float64)
    if any(prices.shape != (unit.periods,) or not np.isfinite(prices).all() for prices in (energy, reserve)):
        raise ValueError(f"unit {unit.id!r} needs a finite price for each of its {unit.periods} periods")
    taker = PriceTaker([unit], solver=solver, reserve=reserve_prices is not None)
    return taker.schedules(energy[None], reserve)[0]


def offered_cost(unit: OfferedUnit, on: Flags, output: Floats, reserve: Floats) -> float:
    """What a unit asks for a schedule, over the horizon."""
    for_reserve = unit.period_hours * unit.reserve_price * reserve
    return float((unit.running_prices(on, output) + unit.start_up_prices(on) + for_reserve).sum())


def valued(
    unit: OfferedUnit, on: Flags, output: Floats, reserve: Floats, prices: Floats, reserve_prices: Floats
) -> SelfSchedule:
    """Any schedule, with its profit at these prices."""
    revenue = unit.period_hours * float(prices @ output + reserve_prices @ reserve)
    return SelfSchedule(on, output, reserve, revenue - offered_cost(unit, on, output, reserve))


class PriceTaker:
    """One unit, or several that share energy caps, ready to be scheduled against many prices."""

    def __init__(
        self,
        units: Sequence[OfferedUnit],
        caps: Sequence[EnergyCap] = (),
        solver: Solver | None = None,
        *,
        reserve: bool = True,
    ) -> None:
        self.units, self.caps = tuple(units), tuple(caps)
        self._solver, self._sells_reserve = solver or Solver(), reserve
        self._spells = [Spells(unit) for unit in units]

    def schedules(self, energy_prices: Floats, reserve_prices: Floats) -> list[SelfSchedule]:
        """The schedules that earn most in all. Energy prices are units by periods."""
        self._solver.raise_if_cancelled()
        reserve_prices = reserve_prices * self._sells_reserve
        best = [each.best(own, reserve_prices) for each, own in zip(self._spells, energy_prices, strict=True)]
        if not self._is_within_limits(best):
            best = list(zip(*self._solve(energy_prices, reserve_prices), strict=True))
        return [
            valued(unit, on, output, reserve * (reserve_prices > unit.reserve_price), own, reserve_prices)
            for unit, (on, output, reserve), own in zip(self.units, best, energy_prices, strict=True)
        ]

    def add_to(self, model: Model) -> UnitColumns:
        """Add every schedule that the units can follow within their caps, at its offered cost."""
        columns = add_units(model, self.units, self.units[0].periods, reserve=self._sells_reserve)
        for cap in self.caps:
            add_energy_cap(model, columns, cap)
        return columns

    def _is_within_limits(self, schedules: Sequence[tuple[Flags, Floats, Floats]]) -> bool:
        energy = self.units[0].period_hours * np.array([output for _, output, _ in schedules])
        return all(energy[:, cap.first - 1 : cap.last].sum() <= cap.energy for cap in self.caps) and all(
            keeps_ramps(unit, *schedule) for unit, schedule in zip(self.units, schedules, strict=True)
        )

    @cached_property
    def _program(self) -> tuple["LiveModel", UnitColumns, Floats]:
        model = Model()
        columns = self.add_to(model)
        return self._solver.open(model), columns, model.cost.copy()

    def _solve(self, energy_prices: Floats, reserve_prices: Floats) -> tuple[Flags, Floats, Floats]:
        relaxation, columns, costs = self._program
        model, hours = relaxation.model, self.units[0].period_hours
        model.cost[:] = costs
        sales = columns.output_times(-hours * energy_prices)
        model.add_costs(*sales, (-hours * reserve_prices, columns.reserve))
        # The rows are so tight that their relaxation, solved from its last basis, often needs no search.
        values = relaxation.solve().values
        if not is_whole(values[columns.on]):
            values = self._solver.solve(model, _SMALL_SEARCH).values
        if not is_whole(values[columns.on]):  # a search may leave statuses a little off 0 and 1
            committed = model.copy()
            committed.fix(columns.on, values[columns.on].round())
            values = self._solver.open(committed).solve().values
        return columns.read(values)


def is_whole(statuses: Floats) -> bool:
    return bool((np.abs(statuses - statuses.round()) < 1e-9).all())
