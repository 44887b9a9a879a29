"""What every seat is told after a day: the mean price, the curves and the injections."""

import numpy as np

from gridgavel_auctioneer.markets.pool.audit.cleared import Cleared
from gridgavel_auctioneer.markets.pool.audit.report import POWER, PRICE, Report, agree, floats, ratio
from gridgavel_shared.arrays import Floats


def check_published(report: Report, day: Cleared) -> None:
    book, published, supply, demand = day.book, day.outcome.published, day.book.supply, day.book.demand
    if day.rules.network:
        stored = day.table(published.injections, book.node_rows)
        report.equal("injections", book.node_rows, "the injection", stored, day.injections, POWER)
        _check_mean_price(report, day)

    offered = supply.taken(book.availability) - supply.taken(np.zeros_like(book.availability))
    offered = np.maximum(offered, 0) * book.available[supply.party]
    wanted = np.vstack([book.fixed.sum(axis=0), demand.width])
    worth = np.vstack([np.full(book.horizon, day.rules.value_of_lost_load), demand.price])
    for side, curves, widths, prices, order in (
        ("offer", published.offer_curves, offered, supply.price, 1),
        ("demand", published.demand_curves, wanted, worth, -1),
    ):
        for period, curve in enumerate(curves):
            if fault := _curve_fault(
                floats(curve).reshape(-1, 2), widths[:, period], prices[:, period], order
            ):
                report.add("curves", f"period {period + 1}: the {side} curve {fault}")
                break


def _check_mean_price(report: Report, day: Cleared) -> None:
    has_price = ~np.isnan(day.prices)
    served = np.where(has_price, np.maximum(day.used, 0), 0)
    prices = np.nan_to_num(day.prices)
    plain = ratio(prices.sum(axis=0), has_price.sum(axis=0), np.nan)
    weighted = ratio((prices * served).sum(axis=0), served.sum(axis=0))
    stored = floats(day.outcome.published.prices)
    due = np.where(served.sum(axis=0) > 0, weighted, plain)
    report.equal("price", None, "the mean of the nodal prices", stored, due, PRICE)


def _curve_fault(curve: Floats, widths: Floats, prices: Floats, order: int) -> str | None:
    if not (order * np.diff(curve[:, 1]) > 0).all():
        return "is not in the order of its prices"
    levels, level = np.unique(np.r_[curve[:, 1], prices], return_inverse=True)
    stored = np.bincount(level[: len(curve)], curve[:, 0], len(levels))
    due = np.maximum(np.bincount(level[len(curve) :], widths, len(levels)), 0)
    for at in np.flatnonzero(~agree(stored, due, POWER))[:1]:
        return f"has {stored[at]:.10g} MW at {levels[at]:.10g}, but {due[at]:.10g} were bid"
    return None
