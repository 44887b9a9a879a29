"""A fit as a chart: each product's errors against their fitted distribution, and the back-test's profits."""

import math
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gridgavel.output.charts.page import COLOURS, label, write_page
from gridgavel.tools.fit import shapes
from gridgavel.tools.fit.backtest import Backtest
from gridgavel.tools.fit.product import ProductFit
from gridgavel.tools.fit.result import Fit
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.distributions import MeritOrder

_COLUMNS = 4
_ROW_PIXELS = 220
_BLUE, _ORANGE, _GREEN, _PINK = COLOURS[:4]
_GREY = "#b5b5b5"

Panel = tuple[str, Floats, Floats, Floats]
"""A title, a sample, the edges of its bins, and the fitted distribution function at those."""


def write_chart(result: Fit, file: Path) -> None:
    panels = [panel for product in result.products for panel in _panels(product)]
    top = [[{"colspan": _COLUMNS}, *[None] * (_COLUMNS - 1)]] if result.backtest else []
    cells: list[dict[str, int] | None] = [{} for _ in panels]
    cells += [None] * (-len(panels) % _COLUMNS)
    specs = [*top, *(cells[at : at + _COLUMNS] for at in range(0, len(cells), _COLUMNS))]
    titles = ["Back-test: profit to date"] * len(top) + [panel[0] for panel in panels]
    figure = make_subplots(
        len(specs), _COLUMNS, specs=specs, subplot_titles=titles, vertical_spacing=0.34 / len(specs)
    )
    figure.update_annotations(font_size=13)
    if result.backtest:
        _draw_backtest(figure, result.backtest)
    for position, (_, sample, edges, shares) in enumerate(panels):
        row, column = divmod(position, _COLUMNS)
        middles = (edges[1:] + edges[:-1]) / 2
        shared = {"x": middles, "showlegend": False, "row": len(top) + row + 1, "col": column + 1}
        figure.add_bar(y=np.histogram(sample, edges)[0], marker={"color": _GREY}, name="days", **shared)
        fitted = np.diff(shares) * len(sample)
        figure.add_scatter(y=fitted, mode="lines", line={"color": _BLUE}, name="fitted", **shared)
    zone = f", {label(result.history.zone)}" if result.history.zone else ""
    title = f"Fit: {label(result.file.name)}{zone}"
    subtitle = (
        "Bars count days by the error of the day-ahead forecast, without the outermost 2%. "
        "Lines are the fit, and D its Kolmogorov-Smirnov distance."
    )
    figure.update_layout(
        template="simple_white",
        title={"text": title, "subtitle": {"text": subtitle}},
        bargap=0.05,
        margin={"t": 130},
        legend={"x": 0.01, "y": 1, "orientation": "h", "bgcolor": "rgba(0,0,0,0)"},
    )
    write_page(figure, title, file, f"{_ROW_PIXELS * len(specs) + 170}px")


def _panels(product: ProductFit) -> list[Panel]:
    name, shape, edges = label(product.history.id), product.shape, _edges(product.errors)
    kind = "lowest" if isinstance(shape, MeritOrder) else shape.distribution
    panels = [
        (f"{name} {kind}, D {product.distance:.2f}", product.errors, edges, shapes.share_below(shape, edges))
    ]
    if isinstance(shape, MeritOrder) and product.spreads is not None:
        edges = _edges(product.spreads)
        shares = shapes.share_of_spreads_below(shape.spread, edges)
        panels.append((f"{name} spread, D {product.spread_distance:.2f}", product.spreads, edges, shares))
    return panels


def _edges(sample: Floats) -> Floats:
    low, high = np.quantile(sample, [0.01, 0.99]).tolist()
    return np.linspace(low, max(high, low + 0.01), min(40, math.ceil(1.5 * math.sqrt(len(sample)))) + 1)


def _draw_backtest(figure: go.Figure, test: Backtest) -> None:
    products = list(test.bids.values())
    days, at = np.unique(np.concatenate([bids.days for bids in products]), return_inverse=True)
    cautious = [bids.cautious_profits for bids in products if bids.cautious_profits is not None]
    for name, profits, line in (
        ("predicted", [bids.predicted_profits for bids in products], {"color": _BLUE, "dash": "dash"}),
        ("earned", [bids.profits for bids in products], {"color": _BLUE}),
        ("yesterday's price", [bids.naive_profits for bids in products], {"color": _ORANGE}),
        ("yesterday's lowest", cautious, {"color": _PINK}),
        ("hindsight", [bids.hindsight_profits for bids in products], {"color": _GREEN, "dash": "dot"}),
    ):
        if not profits:
            continue
        totals = np.bincount(at, np.concatenate(profits)).cumsum()
        figure.add_scatter(x=days.tolist(), y=totals, mode="lines", line=line, name=name, row=1, col=1)
