"""Supply and demand curves with their crossing: whole, close up, and with a menu of the products."""

import math
from itertools import islice
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gridgavel.output.charts.page import COLOURS, label, write_page
from gridgavel.output.charts.step_curve import Points, StepCurve
from gridgavel.tools.clear.cleared_orders import ClearedOrders
from gridgavel_auctioneer.markets.sealed.book import OUTSIDE_BAND
from gridgavel_shared.words import exact_amount, exact_price

_MOST_PRODUCTS = 200


def write_chart(cleared: ClearedOrders, file: Path) -> None:
    names = list(islice(cleared.prices, _MOST_PRODUCTS))
    views = [_product_points(cleared, number) for number in range(len(names))]
    figure = _panels(has_overview=len(names) > 1)
    for position, (x, y) in enumerate(views[0]):
        figure.add_trace(_trace(position, x, y), row=1, col=1 + position // 3)
    title = f"Supply and demand: {label(cleared.orders.file.name)}"
    figure.update_layout(
        template="simple_white",
        title={"text": title, "subtitle": {"text": _crossing(cleared, names[0])}},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.07, "yanchor": "bottom"},
        margin={"t": 160},
        font={"size": 14},
    )
    figure.update_xaxes(title="Quantity", showgrid=True, tickformat=",~r", row=1)
    figure.update_yaxes(title="Price", showgrid=True, tickformat=",~r")
    if len(names) > 1:
        _add_products(figure, cleared, names, views)
    write_page(figure, title, file, height="min(96vh, 56rem)" if len(names) > 1 else "min(96vh, 40rem)")


def _panels(has_overview: bool) -> go.Figure:
    titles = ("The whole curves", "Near the crossing")
    if not has_overview:
        return make_subplots(cols=2, subplot_titles=titles)
    specs = [[{}, {}], [{"colspan": 2}, None]]
    return make_subplots(2, 2, specs=specs, row_heights=(3, 1), vertical_spacing=0.14, subplot_titles=titles)


def _product_points(cleared: ClearedOrders, number: int) -> list[Points]:
    """Supply, demand and the crossing, for each of the two panels."""
    orders, name = cleared.orders, cleared.orders.products.distinct[number]
    live = (orders.products.of_order == number) & (orders.quantity.values > 0)
    live &= cleared.status != OUTSIDE_BAND
    curves = [
        StepCurve.of(orders.price.values[rows], orders.quantity.values[rows], dearest_first=is_buy)
        for rows, is_buy in ((live & ~orders.is_buy, False), (live & orders.is_buy, True))
    ]
    price, volume = cleared.prices[name], cleared.quantities[name]
    crossing: Points = ([], []) if price is None else ([volume], [price])
    ends = np.concatenate([curve.around(volume) for curve in curves])
    reach = np.sort(np.abs(ends - volume))[-2 if volume else -1]
    near = [curve.points(max(volume - reach, 0), volume + reach) for curve in curves]
    whole = [curve.points() for curve in curves]
    for x, y in (*whole, *near):
        if price is not None and x and math.isclose(x[-1], volume):  # a curve that runs out ends upright
            x.append(volume)
            y.append(price)
    return [*whole, crossing, *near, crossing]


def _trace(position: int, x: list[float], y: list[float]) -> go.Scatter:
    name = ("supply", "demand", "crossing")[position % 3]
    return go.Scatter(
        x=x,
        y=y,
        name=name,
        legendgroup=name,
        showlegend=position < 3,
        mode="markers" if name == "crossing" else "lines",
        line={"shape": "hv", "color": COLOURS[position % 3], "width": 2},
        marker={"color": "black", "size": 10},
        hovertemplate="%{x:,} at %{y:,}",
    )


def _crossing(cleared: ClearedOrders, name: str) -> str:
    price = cleared.prices[name]
    if price is None:
        return f"Product {label(name)} trades nothing"
    at = "at" if cleared.rules.pricing == "uniform" else "as bid, with offers up to"
    return f"Product {label(name)} trades {exact_amount(cleared.quantities[name])} {at} {exact_price(price)}"


def _add_products(
    figure: go.Figure, cleared: ClearedOrders, names: list[str], views: list[list[Points]]
) -> None:
    """A menu that swaps the curves, and every product's price beneath them."""
    labels = list(map(label, names))
    prices = go.Bar(
        x=labels,
        y=[cleared.prices[name] for name in names],
        marker={"color": "#777"},
        showlegend=False,
        hovertemplate="%{x}: %{y:,}<extra></extra>",
    )
    figure.add_trace(prices, row=2, col=1)
    part = f" (the first {len(names)} of {len(cleared.prices):,})" * (len(names) < len(cleared.prices))
    figure.update_xaxes(title=f"Product{part}", type="category", row=2)
    unzoomed = {f"{axis}.autorange": True for axis in ("xaxis", "yaxis", "xaxis2", "yaxis2")}
    buttons = [
        {
            "label": shown,
            "method": "update",
            "args": [
                {"x": [x for x, _ in view], "y": [y for _, y in view]},
                {"title.subtitle.text": _crossing(cleared, name), **unzoomed},
                list(range(len(view))),
            ],
        }
        for name, shown, view in zip(names, labels, views, strict=True)
    ]
    figure.update_layout(
        updatemenus=[{"buttons": buttons, "x": 1, "xanchor": "right", "y": 1.14, "yanchor": "bottom"}]
    )
