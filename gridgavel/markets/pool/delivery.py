"""The part of a day's schedule in the pool that a seat's true units can deliver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gridgavel.simulation.accounts import TOLERANCE
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.offers import EnergyCap
from gridgavel_shared.power.offered import OfferedUnit
from gridgavel_shared.protocol.pool import UnitSchedule


@dataclass(frozen=True, eq=False)
class Operation:
    """What a unit does in each period, in MW."""

    on: Flags
    output: Floats
    reserve: Floats

    @classmethod
    def of(cls, schedule: UnitSchedule) -> Self:
        return cls(np.array(schedule.on), np.array(schedule.output, float), np.array(schedule.reserve, float))

    def first(self, periods: int) -> "Operation":
        return Operation(self.on[:periods], self.output[:periods], self.reserve[:periods])


def deliverable(
    units: Sequence[OfferedUnit], scheduled: Sequence[Operation], caps: Sequence[EnergyCap]
) -> list[Operation]:
    """Each schedule within its unit's true limits, and all of them within the seat's energy caps."""
    delivered = list(map(_within_limits, units, scheduled))
    for cap in sorted(caps, key=lambda cap: cap.last):
        _cut_to(cap, units, delivered)
    return delivered


def offers_more(offered: OfferedUnit, true: OfferedUnit) -> bool:
    """Whether the offer allows an output that the true unit does not."""
    is_wider = (offered.highest > true.highest + TOLERANCE) | (offered.lowest < true.lowest - TOLERANCE)
    return bool((offered.available & (is_wider | ~true.available)).any())


def _within_limits(unit: OfferedUnit, ran: Operation) -> Operation:
    """Output goes before reserve. A unit that is asked for less than it can run at stays off."""
    on = ran.on & unit.available & (ran.output >= unit.lowest - TOLERANCE)
    on &= unit.highest >= np.minimum(ran.output, 0) - TOLERANCE
    output = _at_most(ran.output, unit.highest)
    return Operation(on, on * output, on * _at_most(ran.reserve, np.maximum(unit.highest - output, 0)))


def _at_most(mw: Floats, limit: Floats) -> Floats:
    return np.where(mw > limit + TOLERANCE, limit, mw)


def _cut_to(cap: EnergyCap, units: Sequence[OfferedUnit], operations: Sequence[Operation]) -> None:
    """The energy runs out, so the last periods lose theirs, and in a period the units listed last."""
    if not units:
        return
    hours, periods = units[0].period_hours, range(units[0].periods)[cap.first - 1 : cap.last]
    excess = sum(each.output[cap.first - 1 : cap.last].sum() for each in operations) - cap.energy / hours
    for period in reversed(periods):
        for unit, each in zip(reversed(units), reversed(operations), strict=True):
            if excess <= TOLERANCE:
                return
            if (made := each.output[period]) > 0:
                left = max(made - excess, 0.0)
                if left < max(unit.lowest[period] - TOLERANCE, TOLERANCE):
                    each.on[period], each.reserve[period], left = False, 0.0, 0.0
                each.output[period] = left
                excess -= made - left
