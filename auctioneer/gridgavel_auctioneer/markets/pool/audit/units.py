"""The rules that each unit's offer and schedule must keep."""

from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import POWER, ArrayChecks, AuditTolerance
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay, before
from gridgavel_auctioneer.markets.pool.audit.inputs import DayInputs, column
from gridgavel_shared.arrays import Floats

_HOUR_NOISE = 1e-7


@dataclass(frozen=True)
class Ramps:
    """How far each unit moves into each period, and how far it may: infinitely, where no limit applies."""

    rise: Floats
    most_rise: Floats
    fall: Floats
    most_fall: Floats
    most_at_start: Floats
    most_before_stop: Floats
    """In the period of the stop, for the one before it."""


def ramps_of(day: ClearedDay) -> Ramps:
    inputs, units = day.inputs, day.inputs.units
    initial = column(start.output for start in inputs.starts)
    up = day.hours * column(unit.ramp_up for unit in units)
    down = day.hours * column(unit.ramp_down for unit in units)
    at_start = _unless_given(column(unit.start_up_ramp for unit in units), up)
    at_stop = _unless_given(column(unit.shut_down_ramp for unit in units), down)
    minimum_before = before(inputs.minimum, column(unit.min_output for unit in units))
    minimum_rise = np.maximum(inputs.minimum - before(inputs.minimum, initial), 0)
    availability_drop = np.maximum(before(inputs.availability, initial) - inputs.availability, 0)
    stays, stops_freely = day.on & day.was_on, day.was_on & ~day.on & inputs.available
    return Ramps(
        rise=day.output + day.reserve - before(day.output, initial),
        most_rise=np.where(stays, up + minimum_rise, np.inf),
        fall=before(day.output, initial) - day.output,
        most_fall=np.where(stays, down + availability_drop, np.inf),
        most_at_start=np.where(day.on & ~day.was_on, np.maximum(at_start, inputs.minimum), np.inf),
        most_before_stop=np.where(stops_freely, np.maximum(at_stop, minimum_before), np.inf),
    )


def _unless_given(limit: Floats, default: Floats) -> Floats:
    return np.where(np.isinf(limit), default, limit)


def check_units(checks: ArrayChecks, day: ClearedDay) -> None:
    _check_offers(checks, day.inputs)
    _check_range(checks, day)
    _check_ramps(checks, day)
    _check_times(checks, day)
    for seat, cap in day.inputs.caps:
        energy = day.hours * day.output[day.inputs.owned_by(seat), cap.first - 1 : cap.last].sum()
        if not energy <= cap.energy + cap_tolerance(day).of(cap.energy):
            made = f"{seat!r} makes {energy:.10g} MWh in periods {cap.first} to {cap.last}"
            checks.add("energy_cap", f"{made}, above its cap of {cap.energy:.10g}")


def cap_tolerance(day: ClearedDay) -> AuditTolerance:
    return AuditTolerance(POWER.absolute * max(1, day.hours), POWER.relative)


def _check_offers(checks: ArrayChecks, inputs: DayInputs) -> None:
    rows = inputs.unit_rows
    lowest, highest = column(u.min_output for u in inputs.units), column(u.max_output for u in inputs.units)
    reach = np.minimum(lowest, 0) + inputs.supply.by_party(inputs.supply.width)
    needed = np.where(inputs.available, inputs.availability, -np.inf)
    checks.at_most("bids", rows, "the availability", inputs.availability, highest, POWER)
    checks.at_least("bids", rows, "the minimum output", inputs.minimum, lowest, POWER)
    checks.at_most("bids", rows, "the top of the blocks", reach, highest, POWER)
    checks.at_least("bids", rows, "the top of the blocks", reach, needed, POWER)


def _check_range(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, rows, on = day.inputs, day.inputs.unit_rows, day.on
    highest = np.where(inputs.available, inputs.availability, np.inf)
    checks.forbid("availability", on & ~inputs.available, rows, "it is on, but unavailable")
    checks.at_least("range", rows, "the output", day.output, on * inputs.minimum, POWER)
    checks.at_most(
        "range", rows, "output plus reserve", day.output + day.reserve, np.where(on, highest, 0), POWER
    )
    checks.at_least("range", rows, "the reserve", day.reserve, 0, POWER)
    checks.at_most("range", rows, "the reserve", day.reserve, inputs.reserve_capability, POWER)


def _check_ramps(checks: ArrayChecks, day: ClearedDay) -> None:
    ramps, rows, held = ramps_of(day), day.inputs.unit_rows, day.output + day.reserve
    held_before = before(held, column(start.output for start in day.inputs.starts))
    for rule, what, stored, limit in (
        ("ramp_up", "the rise, with reserve,", ramps.rise, ramps.most_rise),
        ("ramp_down", "the fall", ramps.fall, ramps.most_fall),
        ("start_up_ramp", "output plus reserve at the start", held, ramps.most_at_start),
        ("shut_down_ramp", "output plus reserve before the stop", held_before, ramps.most_before_stop),
    ):
        checks.at_most(rule, rows, what, stored, limit, POWER)


def _check_times(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, rows, hours = day.inputs, day.inputs.unit_rows, day.hours_before
    up, down = column(u.min_up_hours for u in inputs.units), column(u.min_down_hours for u in inputs.units)
    stops_early = day.was_on & ~day.on & inputs.available & (hours < up - _HOUR_NOISE)
    rests = ~day.was_on & (hours < down - _HOUR_NOISE)
    could_run = inputs.available & (day.was_on | (hours >= down - 1e-10))
    must_run = column(unit.must_run for unit in inputs.units) != 0
    checks.forbid("min_up", stops_early, rows, "it stops after {} hours on, of {}", hours, up)
    checks.forbid("min_down", rests & day.on, rows, "it starts after {} hours off, of {}", hours, down)
    checks.forbid("must_run", must_run & could_run & ~day.on, rows, "it must run and can, but is off")
