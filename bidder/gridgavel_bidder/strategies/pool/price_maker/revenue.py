"""Revenue along the price-quota curves, as columns and rows (de la Torre's equations 1 and 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.pool.price_maker.quota_curve import PriceQuotaCurve, QuotaStep
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.power.fleet import Fleet
from gridgavel_shared.power.rows import UnitColumns
from gridgavel_shared.solver.model import ABSENT, Model


@dataclass(frozen=True, eq=False)
class RevenueColumns:
    """The columns that choose each period's step, as steps by periods. Absent where there is no step."""

    prices: Floats
    chosen: Indices
    setters: Indices
    """Blocks by units by periods: whether it sets the price. The first block is the minimum output."""
    quota_rows: Indices
    """By period. Their bounds hold the MW that go to more losses than the curves allow for."""


def add_revenue(
    model: Model, units: UnitColumns, curves: Sequence[PriceQuotaCurve], margin: float, last_accepted: bool
) -> RevenueColumns:
    """Add the revenue to a model: one step is chosen in each period, and the quota lies on it."""
    fleet = units.fleet
    own = _block_prices(fleet) if last_accepted else np.full((len(fleet.widths) + 1, *fleet.shape), -np.inf)
    by_period = _reachable_steps(fleet, curves, own, margin)
    table = np.full((4, max(map(len, by_period)), len(curves)), np.nan)
    for period, steps in enumerate(by_period):
        table[:, : len(steps), period] = np.transpose(
            [(step.low, step.high, step.price, step.needs_own_block) for step in steps]
        )
    exists, (low, high, prices, needs_own_block) = ~np.isnan(table[0]), np.nan_to_num(table)

    rates = -prices * fleet.hours[0]
    chosen = model.add_columns(exists, cost=rates * high, upper=1, integer=True)
    short = model.add_columns(exists, cost=-rates, upper=high - low)
    model.add_rows("one step", len(curves), (1, chosen), lower=1, upper=1)
    model.add_rows("step width", exists, (1, short), (low - high, chosen), upper=0)
    quota = model.add_rows("quota", len(curves), *units.output, (-high, chosen), (1, short), lower=0, upper=0)
    setters = _add_setters(model, units, own, np.where(needs_own_block, prices, np.nan), chosen, margin)
    return RevenueColumns(prices, chosen, setters, quota)


def _block_prices(fleet: Fleet) -> Floats:
    """The price that each block would set, the minimum output first; -inf if it would set no new one."""
    prices = np.concatenate(
        [
            [[unit.last_price_at_lowest for unit in fleet.units]],
            np.where(fleet.widths > 0, fleet.prices, -np.inf),
        ]
    )
    prices[1:][prices[1:] <= np.maximum.accumulate(prices)[:-1]] = -np.inf
    return np.where(fleet.must_be_off, -np.inf, prices)


def _reachable_steps(
    fleet: Fleet, curves: Sequence[PriceQuotaCurve], own: Floats, margin: float
) -> list[list[QuotaStep]]:
    least = np.where(fleet.must_be_on, fleet.lowest, np.minimum(fleet.lowest, 0)).sum(axis=0)
    most = (np.maximum(fleet.highest, 0) * ~fleet.must_be_off).sum(axis=0)
    steps = []
    for period, curve in enumerate(curves):
        prices = np.unique(own[..., period][np.isfinite(own[..., period])]).tolist()
        # Whatever it sells sets at least its cheapest price, and a unit that must run sets its own.
        floor = own[0, fleet.must_be_on[:, period], period].max(initial=min(prices, default=-np.inf))
        if floor == -np.inf:
            floor = min(price for price in curve.paid if price > -np.inf)
        steps.append(curve.steps(least[period], most[period], margin, floor, prices))
    return steps


def _add_setters(
    model: Model, units: UnitColumns, own: Floats, wanted: Floats, chosen: Indices, margin: float
) -> Indices:
    """Add rows by which a step at an own price needs `margin` MW of that block, and all below it."""
    matches = own[:, :, None, :] == wanted
    setters = model.add_columns(matches.any(axis=2), upper=1, integer=True)
    candidates = np.where(matches, setters[:, :, None, :], ABSENT)
    model.add_rows("one setter", ~np.isnan(wanted), (1, candidates), (-1, chosen), lower=0, upper=0)
    present = setters != ABSENT
    model.add_rows("setter is on", present.any(axis=0), (1, setters), (-1, units.on), upper=0)
    for block, width in enumerate(units.fleet.widths):
        sliver = (np.minimum(margin, width), setters[block + 1])
        terms = sliver, (width, setters[block + 2 :]), (-1, units.blocks[block])
        model.add_rows("setter's blocks", present[block + 1 :].any(axis=0) & (width > 0), *terms, upper=0)
    return setters
