"""A fit as charts: each product's errors against their fitted distribution, and the back-test's profits."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gridgavel.output.report.charts import BLUE, GREEN, ORANGE, PALE, PINK, Chart, Panels, Series, Style
from gridgavel.output.report.document import Page, Section
from gridgavel.tools.fit import shapes
from gridgavel.tools.fit.backtest import Backtest
from gridgavel.tools.fit.product import ProductFit
from gridgavel.tools.fit.result import Fit
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.words import counted, money

_NOTE = "Bars count days, without the outermost 2%. D is the fit's Kolmogorov-Smirnov distance."


def page(result: Fit) -> Page:
    panels = [panel for product in result.products for panel in _panels(product)]
    sections = [
        Section("Back-test", [_backtest(result.backtest)] if result.backtest else []),
        Section("Distributions", [Panels("The errors of the day-ahead forecast", panels, _NOTE)]),
    ]
    title = f"Fit: {result.file.name}" + f", {result.history.zone}" * bool(result.history.zone)
    passed, products = sum(each.fits for each in result.products), counted(len(result.products), "product")
    finding = f"The fit passes the Kolmogorov-Smirnov test at 5% for {passed:,} of {products}."
    return Page("fit", title, [counted(result.history.count, "price")], finding, [], [], sections)


def _panels(product: ProductFit) -> Iterator[Chart]:
    name, shape = product.history.id, product.shape
    kind = "lowest" if isinstance(shape, MeritOrder) else shape.distribution
    title = f"{name} {kind}, D {product.distance:.2f}"
    yield _histogram(title, "Error", product.errors, partial(shapes.share_below, shape))
    if isinstance(shape, MeritOrder) and product.spreads is not None:
        title = f"{name} spread, D {product.spread_distance:.2f}"
        yield _histogram(
            title, "Spread", product.spreads, partial(shapes.share_of_spreads_below, shape.spread)
        )


def _histogram(title: str, x_title: str, sample: Floats, share_below: Callable[[Floats], Floats]) -> Chart:
    low, high = np.quantile(sample, [0.01, 0.99]).tolist()
    edges = np.linspace(low, max(high, low + 0.01), min(40, math.ceil(1.5 * math.sqrt(len(sample)))) + 1)
    middles = ((edges[1:] + edges[:-1]) / 2).tolist()
    days = Series("Days", middles, np.histogram(sample, edges)[0].tolist(), "bar", PALE)
    fitted = Series("Fitted", middles, (np.diff(share_below(edges)) * len(sample)).tolist(), "curve")
    return Chart(title, x_title, "Days", [days, fitted])


def _backtest(test: Backtest) -> Chart:
    products = list(test.bids.values())
    days, at = np.unique(np.concatenate([bids.days for bids in products]), return_inverse=True)
    cautious = [bids.cautious_profits for bids in products if bids.cautious_profits is not None]
    lines: list[tuple[str, list[Floats], Style, str]] = [
        ("Predicted", [bids.predicted_profits for bids in products], "dashed", BLUE),
        ("Earned", [bids.profits for bids in products], "curve", BLUE),
        ("Yesterday's price", [bids.naive_profits for bids in products], "curve", ORANGE),
        ("Yesterday's lowest", cautious, "curve", PINK),
        ("Hindsight", [bids.hindsight_profits for bids in products], "dotted", GREEN),
    ]
    series = [
        Series(name, days.tolist(), np.bincount(at, np.concatenate(profits)).cumsum().tolist(), style, colour)
        for name, profits, style, colour in lines
        if profits
    ]
    earned, predicted = money(test.total.profit), money(test.total.predicted_profit)
    return Chart(f"The bids earned {earned}, for a prediction of {predicted}", "", "Profit to date", series)
