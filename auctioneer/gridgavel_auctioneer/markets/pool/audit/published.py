"""What every seat is told after a day: the mean price, the curves and the injections."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import POWER, PRICE, ArrayChecks, agree, floats, ratio
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay
from gridgavel_shared.arrays import Floats


def check_published(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, published, supply, demand = (
        day.inputs,
        day.outcome.published,
        day.inputs.supply,
        day.inputs.demand,
    )
    if day.rules.network:
        stored = day.table(published.injections, inputs.node_rows)
        checks.equal("injections", inputs.node_rows, "the injection", stored, day.injections, POWER)
        _check_mean_price(checks, day)

    offered = supply.taken(inputs.availability) - supply.taken(np.zeros_like(inputs.availability))
    offered = np.maximum(offered, 0) * inputs.available[supply.party]
    wanted = np.vstack([inputs.fixed.sum(axis=0), demand.width])
    worth = np.vstack([np.full(inputs.horizon, day.rules.value_of_lost_load), demand.price])
    for side, curves, widths, prices, order in (
        ("offer", published.offer_curves, offered, supply.price, 1),
        ("demand", published.demand_curves, wanted, worth, -1),
    ):
        for period, curve in enumerate(curves):
            if fault := _curve_fault(
                floats(curve).reshape(-1, 2), widths[:, period], prices[:, period], order
            ):
                checks.add("curves", f"period {period + 1}: the {side} curve {fault}")
                break


def _check_mean_price(checks: ArrayChecks, day: ClearedDay) -> None:
    has_price = ~np.isnan(day.prices)
    served = np.where(has_price, np.maximum(day.used, 0), 0)
    prices = np.nan_to_num(day.prices)
    plain = ratio(prices.sum(axis=0), has_price.sum(axis=0), np.nan)
    weighted = ratio((prices * served).sum(axis=0), served.sum(axis=0))
    stored = floats(day.outcome.published.prices)
    due = np.where(served.sum(axis=0) > 0, weighted, plain)
    checks.equal("price", None, "the mean of the nodal prices", stored, due, PRICE)


def _curve_fault(curve: Floats, widths: Floats, prices: Floats, order: int) -> str | None:
    if not (order * np.diff(curve[:, 1]) > 0).all():
        return "is not in the order of its prices"
    levels, level = np.unique(np.r_[curve[:, 1], prices], return_inverse=True)
    stored = np.bincount(level[: len(curve)], curve[:, 0], len(levels))
    due = np.maximum(np.bincount(level[len(curve) :], widths, len(levels)), 0)
    for at in np.flatnonzero(~agree(stored, due, POWER))[:1]:
        return f"has {stored[at]:.10g} MW at {levels[at]:.10g}, but {due[at]:.10g} were bid"
    return None
