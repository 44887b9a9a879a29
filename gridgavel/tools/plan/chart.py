"""A bidding plan as a chart: for each product, what its offers would earn at other prices."""

from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gridgavel.output.charts.page import COLOURS, label, write_page
from gridgavel.tools.plan.result import BiddingPlan
from gridgavel_bidder.strategies.sealed.sequential.plan import Offer
from gridgavel_shared.prices.acceptance import acceptance, likely_prices

_COLUMNS = 4
_ROW_PIXELS = 230
_TOP_PIXELS = 170


def write_chart(plan: BiddingPlan, file: Path) -> None:
    # Long products come first: there are few of them, and they carry the most money.
    shown = sorted((p for p in plan.products if p.offers), key=lambda p: len(p.offers[0].prospect.hours) == 1)
    columns = max(1, min(_COLUMNS, len(shown)))
    rows = max(1, -(-len(shown) // columns))
    titles = [label(f"{each.market} {each.id}: {each.quantity:,.0f} MW") for each in shown]
    figure = make_subplots(rows, columns, subplot_titles=titles, vertical_spacing=0.36 / rows)
    colours: dict[str, str] = {}
    traces, cells = [], []
    for at, product in enumerate(shown):
        for offer in product.offers:
            name = label(plan.plants[offer.shares[0][0]]) if len(offer.shares) == 1 else "several plants"
            is_new = name not in colours
            colour = colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)])
            drawn = _traces(offer, name, colour, is_new)
            traces += drawn
            cells += [divmod(at, columns)] * len(drawn)
    figure.add_traces(traces, rows=[row + 1 for row, _ in cells], cols=[column + 1 for _, column in cells])
    title = f"Bidding plan: {label(plan.seat)}, {plan.setting}"
    subtitle = (
        f"Expected cash {plan.expected_cash:,.0f}; objective {plan.objective:,.0f}. A diamond marks each bid."
        "<br>Dotted: expected cash. Solid: the same, less the dumping term and the later profit forgone."
    )
    height = _ROW_PIXELS * rows + _TOP_PIXELS + 60
    figure.update_layout(
        template="simple_white",
        title={"text": title, "subtitle": {"text": subtitle}, "y": 1 - 30 / height, "yanchor": "top"},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1 + 35 / (_ROW_PIXELS * rows)},
        margin={"t": _TOP_PIXELS, "b": 60},
    )
    figure.update_annotations(font_size=13)
    figure.update_xaxes(title={"text": "bid price", "standoff": 4, "font": {"size": 12}})
    figure.update_yaxes(showgrid=True)
    figure.update_yaxes(title="expected profit", col=1)
    write_page(figure, title, file, f"{height}px")


def _traces(offer: Offer, name: str, colour: str, in_legend: bool) -> list[go.Scatter]:
    distribution = offer.prospect.distribution
    likely = likely_prices(distribution)
    chance = acceptance(distribution, likely, offer.quantity).chance
    low, high = np.interp([-0.95, -0.02], -chance, likely)
    margin = (high - low) / 10 or 1.0
    span = np.linspace(min(low, offer.price) - margin, max(high, offer.price) + margin, 120)
    prices = np.union1d(span, [offer.price, *likely[(likely > span[0]) & (likely < span[-1])]])
    cash, net = offer.profit_at(prices)
    kept = net >= -0.3 * abs(net.max()) - 1e-9  # deep losses would flatten the peak
    kept |= prices >= offer.price
    hover = f"{name}, {offer.quantity:,.4g} MW: %{{y:,.0f}} at %{{x:,.2f}}<extra></extra>"
    shared = {"name": name, "legendgroup": name, "hovertemplate": hover}
    dotted, diamond = (
        {"color": colour, "dash": "dot", "width": 1},
        {"color": colour, "symbol": "diamond", "size": 9},
    )
    at_bid = net[prices == offer.price]
    return [
        go.Scatter(x=prices[kept], y=cash[kept], mode="lines", line=dotted, showlegend=False, **shared),
        go.Scatter(
            x=prices[kept], y=net[kept], mode="lines", line={"color": colour}, showlegend=in_legend, **shared
        ),
        go.Scatter(x=[offer.price], y=at_bid, mode="markers", marker=diamond, showlegend=False, **shared),
    ]
