"""Random units, and every schedule that one may keep, written out plainly from the rules."""

from itertools import groupby, product

import numpy as np
from scipy.optimize import linprog

from gridgavel_shared.assets.offers import UnitOffer, start_up_price
from gridgavel_shared.assets.thermal import Unit


def random_unit(rng, periods, name="u", node=None, ramps=True):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    low, high = pick(0, 10, 20, 30, 30, -10), pick(40, 50, 70)
    on = pick(True, False)
    unit = Unit(
        id=name,
        node=node,
        min_output=low,
        max_output=high,
        ramp_up=pick(None, 8, 15, 25) if ramps else None,
        ramp_down=pick(None, 8, 15, 25) if ramps else None,
        start_up_ramp=pick(None, low, low + 7),
        shut_down_ramp=pick(None, low, low + 9),
        min_up_hours=pick(0, 1, 2, 3, 9),
        min_down_hours=pick(0, 1, 2, 3),
        reserve_capability=pick(None, 0, 6, 18),
        must_run=bool(rng.random() < 0.12),
        initial={"on": on, "hours": pick(0.5, 1, 2, 20), "output": pick(low, 35, high) if on else 0},
    )

    def blocks():
        span = high - min(low, 0)
        return list(zip((span / 2, span / 4, span / 4), sorted(rng.uniform(5, 45, 3).tolist()), strict=True))

    offer = UnitOffer(
        **pick({"blocks": blocks()}, {"blocks_by_period": [blocks() for _ in range(periods)]}),
        no_load_price=pick(0, 40, 150),
        start_up_price=pick(0, 120, [[1, 30], [2, 200], [4, 330]], {"hot": 20, "cold": 400, "hours": 2}),
        reserve_price=pick(0, 1.5, 4),
        availability=pick(None, None, [pick(high, high, high, 32, 0) for _ in range(periods)]),
        min_output=pick(None, None, [pick(low, low, low + 10) for _ in range(periods)]),
    )
    return unit, offer


def commitments(unit):
    """Each status by period that an `OfferedUnit` may have."""
    for on in product((False, True), repeat=unit.periods):
        if (unit.must_be_on & ~np.array(on)).any() or (unit.must_be_off & on).any():
            continue
        if unit.initial_on and not on[0] and unit.initial_output > unit.stop_limit[0] + 1e-9:
            continue
        end, is_legal = 0, True
        for status, spell in groupby(on):
            start, end = end, end + len(list(spell))
            if end < unit.periods and not (start == 0 and status == unit.initial_on):
                is_legal &= (
                    end - start >= unit.min_up or not unit.available[end]
                    if status
                    else end - start >= unit.min_down
                )
        if is_legal:
            yield on


def start_ups(unit, on):
    total, off_since = 0, None if unit.initial_on else -unit.initial_hours
    for period, is_on in enumerate(on):
        now = period * unit.period_hours
        if is_on and off_since is not None:
            total, off_since = total + start_up_price(unit.start_up, now - off_since), None
        elif not is_on and off_since is None:
            off_since = now
    return total


def polytope(unit, on):
    """`rows @ x <= limits`, where x is the output, the reserve and the hourly offered cost in each period."""
    output, reserve, cost = np.eye(3 * unit.periods).reshape(3, unit.periods, -1)
    rows = []
    for t, (p, r, c) in enumerate(zip(output, reserve, cost, strict=True)):
        if not on[t]:
            rows += [(sign * each, 0) for each in (p, r, c) for sign in (1, -1)]
            continue
        rows += [(-p, -unit.lowest[t]), (p + r, unit.highest[t]), (-r, 0), (r, unit.reserve_capability)]
        level, paid = unit.lowest[t], unit.price_at_lowest[t]
        for width, price in zip(unit.widths[t], unit.prices[t], strict=True):
            rows.append((price * p + unit.reserve_price * r - c, price * level - paid))
            level, paid = level + width, paid + width * price
        if on[t - 1] if t else unit.initial_on:
            before, initial = (output[t - 1], 0) if t else (0, unit.initial_output)
            rows += [(p + r - before, unit.rise[t] + initial), (before - p, unit.fall[t] - initial)]
        else:
            rows.append((p + r, unit.start_limit[t]))
        if t + 1 < unit.periods and not on[t + 1]:
            rows.append((p + r, unit.stop_limit[t + 1]))
    rows = [(row, limit) for row, limit in rows if np.isfinite(limit)]
    return np.array([row for row, _ in rows]), np.array([limit for _, limit in rows])


def best_profit(unit, energy_prices, reserve_prices):
    loss = unit.period_hours * np.r_[-energy_prices, -reserve_prices, np.ones(unit.periods)]
    solved = [(on, linprog(loss, *polytope(unit, on), bounds=(None, None))) for on in commitments(unit)]
    return max(-result.fun - start_ups(unit, on) for on, result in solved if result.status == 0)
