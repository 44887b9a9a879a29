"""Willingness-to-supply curves as a chart, after Fig. 6 of Barroso, Street, Granville and Pereira."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from gridgavel_shared.errors import InputError

if TYPE_CHECKING:
    from gridgavel.supply_curve import ProductCurve, SupplyCurves

# Okabe and Ito's colours stay apart under colour blindness; the markers differ too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = ("circle", "square", "diamond", "triangle-up", "cross")
# A company's curve is confidential, so the page has no button that uploads it.
_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
</head>
<body style="margin: 0 auto; max-width: 70rem">{chart}</body>
</html>
"""


def write_chart(result: "SupplyCurves", file: Path) -> None:
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the chart is a web page, so its name should end in .html, unlike {file}")
    title = f"Willingness to supply: {_text(result.company)}"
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
    chart = figure.to_html(full_html=False, default_height="min(96vh, 46rem)", config=_CONFIG)
    try:
        file.write_text(_PAGE.format(title=title, chart=chart), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None


def _lines(result: "SupplyCurves", curve: "ProductCurve", position: int) -> list[go.Scatter]:
    prices = [point.price for point in curve.points]
    colour = _COLOURS[position % len(_COLOURS)]
    shared = {
        "legendgroup": str(position),
        "legendgrouptitle": {"text": f"{_text(curve.product)} ({curve.start} to {curve.end})"},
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


def _text(name: str) -> str:
    """Plotly reads tags in its labels."""
    return escape(name, quote=False)
