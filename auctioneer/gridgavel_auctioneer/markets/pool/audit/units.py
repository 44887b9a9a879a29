"""The rules that each unit's offer and schedule must keep."""

from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.pool.audit.book import Book, column
from gridgavel_auctioneer.markets.pool.audit.cleared import Cleared, before
from gridgavel_auctioneer.markets.pool.audit.report import POWER, Report, Tolerance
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


def ramps_of(day: Cleared) -> Ramps:
    book, units = day.book, day.book.units
    initial = column(start.output for start in book.starts)
    up = day.hours * column(unit.ramp_up for unit in units)
    down = day.hours * column(unit.ramp_down for unit in units)
    at_start = _unless_given(column(unit.start_up_ramp for unit in units), up)
    at_stop = _unless_given(column(unit.shut_down_ramp for unit in units), down)
    minimum_before = before(book.minimum, column(unit.min_output for unit in units))
    minimum_rise = np.maximum(book.minimum - before(book.minimum, initial), 0)
    availability_drop = np.maximum(before(book.availability, initial) - book.availability, 0)
    stays, stops_freely = day.on & day.was_on, day.was_on & ~day.on & book.available
    return Ramps(
        rise=day.output + day.reserve - before(day.output, initial),
        most_rise=np.where(stays, up + minimum_rise, np.inf),
        fall=before(day.output, initial) - day.output,
        most_fall=np.where(stays, down + availability_drop, np.inf),
        most_at_start=np.where(day.on & ~day.was_on, np.maximum(at_start, book.minimum), np.inf),
        most_before_stop=np.where(stops_freely, np.maximum(at_stop, minimum_before), np.inf),
    )


def _unless_given(limit: Floats, default: Floats) -> Floats:
    return np.where(np.isinf(limit), default, limit)


def check_units(report: Report, day: Cleared) -> None:
    _check_offers(report, day.book)
    _check_range(report, day)
    _check_ramps(report, day)
    _check_times(report, day)
    for seat, cap in day.book.caps:
        energy = day.hours * day.output[day.book.owned_by(seat), cap.first - 1 : cap.last].sum()
        if not energy <= cap.energy + cap_tolerance(day).of(cap.energy):
            made = f"{seat!r} makes {energy:.10g} MWh in periods {cap.first} to {cap.last}"
            report.add("energy_cap", f"{made}, above its cap of {cap.energy:.10g}")


def cap_tolerance(day: Cleared) -> Tolerance:
    return Tolerance(POWER.absolute * max(1, day.hours), POWER.relative)


def _check_offers(report: Report, book: Book) -> None:
    rows = book.unit_rows
    lowest, highest = column(u.min_output for u in book.units), column(u.max_output for u in book.units)
    reach = np.minimum(lowest, 0) + book.supply.by_party(book.supply.width)
    needed = np.where(book.available, book.availability, -np.inf)
    report.at_most("bids", rows, "the availability", book.availability, highest, POWER)
    report.at_least("bids", rows, "the minimum output", book.minimum, lowest, POWER)
    report.at_most("bids", rows, "the top of the blocks", reach, highest, POWER)
    report.at_least("bids", rows, "the top of the blocks", reach, needed, POWER)


def _check_range(report: Report, day: Cleared) -> None:
    book, rows, on = day.book, day.book.unit_rows, day.on
    highest = np.where(book.available, book.availability, np.inf)
    report.forbid("availability", on & ~book.available, rows, "it is on, but unavailable")
    report.at_least("range", rows, "the output", day.output, on * book.minimum, POWER)
    report.at_most(
        "range", rows, "output plus reserve", day.output + day.reserve, np.where(on, highest, 0), POWER
    )
    report.at_least("range", rows, "the reserve", day.reserve, 0, POWER)
    report.at_most("range", rows, "the reserve", day.reserve, book.reserve_capability, POWER)


def _check_ramps(report: Report, day: Cleared) -> None:
    ramps, rows, held = ramps_of(day), day.book.unit_rows, day.output + day.reserve
    held_before = before(held, column(start.output for start in day.book.starts))
    for rule, what, stored, limit in (
        ("ramp_up", "the rise, with reserve,", ramps.rise, ramps.most_rise),
        ("ramp_down", "the fall", ramps.fall, ramps.most_fall),
        ("start_up_ramp", "output plus reserve at the start", held, ramps.most_at_start),
        ("shut_down_ramp", "output plus reserve before the stop", held_before, ramps.most_before_stop),
    ):
        report.at_most(rule, rows, what, stored, limit, POWER)


def _check_times(report: Report, day: Cleared) -> None:
    book, rows, hours = day.book, day.book.unit_rows, day.hours_before
    up, down = column(u.min_up_hours for u in book.units), column(u.min_down_hours for u in book.units)
    stops_early = day.was_on & ~day.on & book.available & (hours < up - _HOUR_NOISE)
    rests = ~day.was_on & (hours < down - _HOUR_NOISE)
    could_run = book.available & (day.was_on | (hours >= down - 1e-10))
    must_run = column(unit.must_run for unit in book.units) != 0
    report.forbid("min_up", stops_early, rows, "it stops after {} hours on, of {}", hours, up)
    report.forbid("min_down", rests & day.on, rows, "it starts after {} hours off, of {}", hours, down)
    report.forbid("must_run", must_run & could_run & ~day.on, rows, "it must run and can, but is off")
