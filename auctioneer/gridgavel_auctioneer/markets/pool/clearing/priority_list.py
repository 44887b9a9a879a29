"""A rough commitment and a rough bound with no solver, for a time limit that fires before any relaxation."""

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.power.offered import OfferedUnit

_SPARE = 0.2
"""Of demand: committed beyond it and the reserve, for the ramps and lines that the list cannot see."""


def priority_commitment(day: Day) -> Flags:
    """The units that are cheapest at full output, each kept on for as long as it must be."""
    average = _average_prices(day)
    needed = average <= _prices_meeting(day, average, (1 + _SPARE) * _fixed_demand(day) + day.reserve_floor)
    needed[:, :-1] |= needed[:, 1:]  # a unit makes little in the period in which it starts
    return np.array([_kept_on(unit, wanted) for unit, wanted in zip(day.units, needed, strict=True)])


def merit_order_bound(day: Day) -> float:
    """The Lagrangian dual at merit-order prices, with nothing that joins periods or parts nodes."""
    demand = _fixed_demand(day)
    prices = np.clip(_prices_meeting(day, _average_prices(day), demand), 0, day.rules.value_of_lost_load)
    total = prices * demand
    for buyer in day.buyers:
        total += (buyer.widths * np.minimum(buyer.prices, prices[:, None])).sum(axis=1)
    for unit in day.units:
        gains = (unit.widths * np.maximum(prices[:, None] - unit.prices, 0)).sum(axis=1)
        total -= np.maximum(prices * unit.lowest - unit.price_at_lowest + gains, 0) * unit.available
    return day.hours * float(total.sum())


def _fixed_demand(day: Day) -> Floats:
    return sum((buyer.fixed for buyer in day.buyers), np.zeros(day.periods))


def _capacities(day: Day) -> Floats:
    return np.array([np.maximum(unit.highest, 0) * ~unit.must_be_off for unit in day.units])


def _average_prices(day: Day) -> Floats:
    """Units by periods, per MWh at full output; infinite where a unit has none."""
    full = np.array([unit.price_at_lowest + (unit.widths * unit.prices).sum(axis=1) for unit in day.units])
    capacities = _capacities(day)
    average: Floats = np.divide(full, capacities, out=np.full_like(full, np.inf), where=capacities > 0)
    return average


def _prices_meeting(day: Day, average: Floats, demand: Floats) -> Floats:
    order = np.argsort(average, axis=0, kind="stable")
    supply = np.take_along_axis(_capacities(day), order, axis=0).cumsum(axis=0)
    marginal = np.minimum((supply < demand).sum(axis=0), len(order) - 1)
    periods = np.arange(day.periods)
    prices: Floats = average[order[marginal, periods], periods]
    return prices


def _kept_on(unit: OfferedUnit, wanted: Flags) -> Flags:
    on = np.zeros(unit.periods, dtype=np.bool_)
    was_on, output, bound_until = unit.initial_on, unit.initial_output, 0
    for period in range(unit.periods):
        if was_on:
            returns_soon = wanted[period : period + unit.min_down].any()
            runs = period < bound_until or output > unit.stop_limit[period] or returns_soon
        else:
            runs = wanted[period] and period >= bound_until
        on[period] = unit.must_be_on[period] or (runs and not unit.must_be_off[period])
        if on[period] != was_on:
            bound_until = period + (unit.min_up if on[period] else unit.min_down)
        output = max(unit.lowest[period], output - unit.fall[period]) if was_on else unit.lowest[period]
        was_on = bool(on[period])
    return on
