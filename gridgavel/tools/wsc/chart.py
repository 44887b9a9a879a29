"""Willingness-to-supply curves as a chart, after Fig. 6 of Barroso, Street, Granville and Pereira."""

from pathlib import Path

import plotly.graph_objects as go

from gridgavel.output.charts.page import COLOURS, label, write_page
from gridgavel.tools.wsc.result import ProductCurve, SupplyCurves

_MARKERS = ("circle", "square", "diamond", "triangle-up", "cross")


def write_chart(result: SupplyCurves, file: Path) -> None:
    title = f"Willingness to supply: {label(result.company)}"
    figure = go.Figure()
    for position, curve in enumerate(result.curves):
        figure.add_traces(_lines(result, curve, position))
    subtitle = f"Firm energy {result.firm_energy:,.10g} average MW, {result.scenarios:,} scenarios"
    if len(result.curves) > 1:
        subtitle += ". Each product as if it were the only one on sale"
    figure.update_layout(
        template="simple_white",
        title={"text": title, "subtitle": {"text": subtitle}},
        xaxis={"title": "Contract price (per MWh)", "showgrid": True},
        yaxis={"title": "Offer (average MW)", "showgrid": True, "rangemode": "tozero", "tickformat": ","},
        legend={"orientation": "h", "y": -0.22, "yanchor": "top"},
        font={"size": 14},
    )
    write_page(figure, title, file)


def _lines(result: SupplyCurves, curve: ProductCurve, position: int) -> list[go.Scatter]:
    prices = [point.price for point in curve.points]
    colour = COLOURS[position % len(COLOURS)]
    shared = {
        "legendgroup": str(position),
        "legendgrouptitle": {"text": f"{label(curve.product)} ({curve.start} to {curve.end})"},
        "hovertemplate": "%{y:,.1f} average MW at %{x:,.2f}<extra></extra>",
    }
    step = [(point.price, point.neutral_lots) for point in curve.points]
    if prices and prices[0] < curve.indifference_price <= prices[-1]:
        step += [(curve.indifference_price, 0), (curve.indifference_price, result.eligibility)]
    step.sort()
    neutral = go.Scatter(
        x=[price for price, _ in step],
        y=[lots for _, lots in step],
        name=f"risk-neutral: indifferent at {curve.indifference_price:,.2f}",
        mode="lines",
        line={"color": colour, "dash": "dash", "width": 1.5},
        **shared,
    )
    if result.attitude == "neutral":
        return [neutral]
    averse = go.Scatter(
        x=prices,
        y=[point.quantity for point in curve.points],
        name=f"risk-averse ({'CVaR' if result.attitude == 'cvar' else result.attitude})",
        mode="lines+markers",
        line={"color": colour, "width": 2.5},
        marker={"symbol": _MARKERS[position % len(_MARKERS)], "size": 7},
        **shared,
    )
    return [averse, neutral]
