"""The most profitable spells on and off for one unit, by dynamic programming. Only ramps are left out."""

import math

import numpy as np

from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.assets.offers import start_up_price
from gridgavel_shared.power.offered import OfferedUnit

_RELUCTANCE = 1e-9
"""Taken off the profit of each period on, so that a unit that gains nothing stays off."""
_BEFORE = -1
"""Where a spell began that was under way before the first period."""


class Spells:
    """One unit's dynamic program, with all that does not depend on prices worked out once."""

    def __init__(self, unit: OfferedUnit) -> None:
        self.unit = unit
        hours = (np.arange(unit.periods + 1) * unit.period_hours).tolist()
        self._restart = np.array([start_up_price(unit.start_up, off) for off in reversed(hours)])
        """By periods off, the longest first."""
        self._first_start = [start_up_price(unit.start_up, unit.initial_hours + off) for off in hours]
        starting = np.minimum(unit.highest, unit.start_limit)
        stopping = np.minimum(unit.highest, np.r_[unit.stop_limit[1:], math.inf])
        self._ceilings = np.array([unit.highest, starting, stopping, np.minimum(starting, stopping)])
        """For a period within a spell, at its start, at its end, and at both."""
        self._below = unit.lowest[:, None] + np.cumsum(unit.widths, axis=1) - unit.widths

    def best(self, energy_prices: Floats, reserve_prices: Floats) -> tuple[Flags, Floats, Floats]:
        """The status, output and reserve in each period."""
        unit = self.unit
        output, reserve, profit = self._dispatch(energy_prices, reserve_prices)
        on = self._commit(*(profit * unit.period_hours - _RELUCTANCE).tolist())
        status = np.concatenate(([unit.initial_on], on, [True]))
        place = ~status[:-2] + 2 * ~status[2:], np.arange(unit.periods)
        return on, output[place] * on, reserve[place] * on

    def _dispatch(self, energy_prices: Floats, reserve_prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The best output and reserve, and their profit per hour, under each of the four ceilings."""
        unit, ceilings = self.unit, self._ceilings
        margins = energy_prices[:, None] - unit.prices
        reserve_margin = np.maximum(reserve_prices - unit.reserve_price, 0)
        # A block that displaces reserve must earn more than the reserve would.
        worth_making = unit.lowest + (unit.widths * (margins > 0)).sum(axis=1)
        worth_more = unit.lowest + (unit.widths * (margins > reserve_margin[:, None])).sum(axis=1)
        output = np.maximum(ceilings - unit.reserve_capability, worth_more)
        output = np.minimum(np.minimum(output, worth_making), ceilings)
        reserve = np.minimum(ceilings - output, unit.reserve_capability) * (reserve_margin > 0)
        taken = np.minimum(np.maximum(output[:, :, None] - self._below, 0), unit.widths)
        at_lowest = energy_prices * unit.lowest - unit.price_at_lowest
        return output, reserve, at_lowest + (taken * margins).sum(axis=2) + reserve_margin * reserve

    def _commit(self, within: list[float], first: list[float], last: list[float], only: list[float]) -> Flags:
        """The best commitment, given a period's profit at each place in a spell."""
        unit, periods, never = self.unit, self.unit.periods, -math.inf
        must_be_on, must_be_off = [*unit.must_be_on.tolist(), False], unit.must_be_off.tolist()
        ends_any_spell = [*(~unit.available).tolist(), True]
        stops = np.full(periods + 1, never)  # the most that can be earned up to a stop in each period
        stopped_in, started_in = [_BEFORE] * periods, [_BEFORE] * (periods + 1)
        # A spell is worth its opening and the running total `earned`, so spells compare by their openings.
        opening, earned = [never] * periods, 0.0
        free, free_since = (0.0 if unit.initial_on else never), _BEFORE  # the best spell that may end
        on_from = off_from = 0  # no spell on, or off, reaches back further
        if unit.initial_on and not must_be_on[0] and unit.initial_output <= unit.stop_limit[0] + MW_TOLERANCE:
            stops[0] = 0.0
        for now in range(periods):
            if must_be_off[now]:
                free, on_from = never, now + 1
            else:
                start, stopped_in[now] = self._best_start(now, stops, off_from)
                opening[now] = start + first[now] - within[now] - earned
                following = now + 1
                served = following - max(unit.min_up, 2)
                for since in range(max(served, on_from), now if ends_any_spell[following] else served + 1):
                    if opening[since] > free:
                        free, free_since = opening[since], since
                if not must_be_on[following]:
                    stop, started_in[following] = free + earned + last[now], free_since
                    if (unit.min_up == 1 or ends_any_spell[following]) and start + only[now] > stop:
                        stop, started_in[following] = start + only[now], now
                    stops[following] = stop
                earned += within[now]
            if must_be_on[now]:
                off_from = now + 1

        end = off_from + int(stops[off_from:].argmax())
        stays_off = not (unit.initial_on or off_from) and stops[end] <= 0
        return _trace_back(_BEFORE if stays_off else end, started_in, stopped_in)

    def _best_start(self, now: int, stops: Floats, off_from: int) -> tuple[float, int]:
        """The most that can be earned up to a start, its price paid, and the stop that it follows."""
        unit = self.unit
        first = -math.inf if unit.initial_on or off_from else -self._first_start[now]
        if (end := now - unit.min_down + 1) > off_from:
            lag = unit.periods - now
            restarts = stops[off_from:end] - self._restart[lag + off_from : lag + end]
            if (restart := restarts.item(at := int(restarts.argmax()))) > first:
                return restart, off_from + at
        return first, _BEFORE


def _trace_back(stop: int, started_in: list[int], stopped_in: list[int]) -> Flags:
    on = np.zeros(len(stopped_in), dtype=np.bool_)
    while stop != _BEFORE:
        start = started_in[stop]
        on[max(start, 0) : stop] = True
        stop = _BEFORE if start == _BEFORE else stopped_in[start]
    return on


def keeps_ramps(unit: OfferedUnit, on: Flags, output: Floats, reserve: Floats) -> bool:
    before = np.concatenate(([unit.initial_output], output[:-1]))
    running = on & np.concatenate(([unit.initial_on], on[:-1]))
    excess = np.maximum(output + reserve - before - unit.rise, before - output - unit.fall)
    return not (running & (excess > 1e-9)).any()
