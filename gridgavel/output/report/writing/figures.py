"""A chart's description as a figure for Plotly's JavaScript, with its legend and its height.

Plotly's Python classes would take longer to check a figure than the rest of a report takes.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from html import escape
from typing import Any, NamedTuple

from gridgavel.output.report.charts import COLOURS, GREY, INK, Chart, Heatmap, Series, Values
from gridgavel_shared.words import amount

_LONGEST_TICK, _LONGEST_WIDE_TICK = 18, 44
_MOST_MARKERS = 30
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_SHADES = [[0, "#e3eff7"], [0.5, "#56a0ce"], [1, "#003a5d"]]
_NO_GRID = {"showgrid": False, "zeroline": False}

_Json = dict[str, Any]
_Value = float | str | date | None


class LegendKey(NamedTuple):
    """An entry of a legend, which is part of the page so that it wraps on a phone."""

    name: str
    style: str
    colour: str


def figure(chart: Chart | Heatmap) -> _Json:
    """Plotly's `data` and `layout`, and by axis the longer names that fit on a wide screen."""
    return _heatmap(chart) if isinstance(chart, Heatmap) else _chart(chart)


def height(chart: Chart | Heatmap) -> int:
    """In pixels."""
    if isinstance(chart, Heatmap):
        return 60 + min(max(24 * len(chart.y), 72), max(520, 15 * min(len(chart.y), 50)))
    if not chart.sideways:
        return 320
    abreast = 1 if chart.stacked else len(chart.series)
    return max(130, 70 + len({name for each in chart.series for name in each.x}) * (16 + 10 * abreast))


def legend(charts: Sequence[Chart | Heatmap]) -> list[LegendKey]:
    """One legend for these charts, with each name once."""
    keys: dict[str, LegendKey] = {}
    for chart in charts:
        if isinstance(chart, Heatmap):
            low, high = map(amount, chart.ends)
            return [LegendKey(f"{chart.z_title}: {low} (light) to {high} (dark)", "scale", "")]
        for each, colour in _coloured(chart) if len(chart.series) > 1 else ():
            keys.setdefault(each.name, LegendKey(each.name, each.style, colour))
    return [key for key in keys.values() if key.name]


def label(name: str) -> str:
    """A name escaped for Plotly, which reads tags in its labels, and `%{...}` in its hover texts."""
    return escape(name, quote=False).replace("%{", "&#37;{")


def _chart(chart: Chart) -> _Json:
    series = chart.series
    xs = [x for each in series for x in each.x]
    along = _axis(chart.x_title, xs) | _NO_GRID | ({"dtick": chart.x_step} if chart.x_step else {})
    up = _axis(chart.y_title, ()) | {"rangemode": "tozero" if chart.from_zero else "normal"}
    # Dots at one name are set apart, which would make Plotly start their axis at 0.
    is_dodged = chart.sideways and len(series) > 1 and series[0].style == "dots"
    if shown := _reach(series) if is_dodged else chart.y_range:
        up["range"] = shown
    if chart.sideways:
        along, up = up, along | {"autorange": "reversed", "showgrid": series[0].style == "dots"}
    layout: _Json = {"xaxis": along, "yaxis": up, "barmode": "relative" if chart.stacked else "group"}
    layout["bargap"] = 0.5 if len(xs) < 5 and not chart.sideways else 0.2
    layout["hovermode"] = "closest" if chart.by_point else "y unified" if chart.sideways else "x unified"
    if is_dodged:
        layout |= {"scattermode": "group", "scattergap": 0.4}
    traces = [
        trace
        for place, (each, colour) in enumerate(_coloured(chart))
        for trace in _traces(chart, each, colour, _SYMBOLS[place % len(_SYMBOLS)])
    ]
    has_room = chart.sideways or len(set(xs)) <= 3
    wide = {"yaxis" if chart.sideways else "xaxis": _aliases(xs, _LONGEST_WIDE_TICK)} if has_room else {}
    return {"data": traces, "layout": layout, "wideNames": wide}


def _heatmap(chart: Heatmap) -> _Json:
    trace: _Json = {
        "type": "heatmap",
        "x": _plain(chart.x),
        "y": _plain(chart.y),
        "z": [_plain(row) for row in chart.z],
        "ygap": 2 if len(chart.y) <= 40 else 0,
        "colorscale": _SHADES,
        "showscale": False,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>{label(chart.x_title)} %{{x}}: %{{z:,}}<extra></extra>",
    }
    trace["zmin"], trace["zmax"] = chart.ends
    rows = _axis(chart.y_title, chart.y) | _NO_GRID | {"autorange": "reversed"}
    layout = {"xaxis": _axis(chart.x_title, chart.x) | _NO_GRID, "yaxis": rows}
    return {"data": [trace], "layout": layout, "wideNames": {"yaxis": _aliases(chart.y, _LONGEST_WIDE_TICK)}}


def _coloured(chart: Chart) -> Iterator[tuple[Series, str]]:
    used = 0
    for each in chart.series:
        yield each, each.colour or COLOURS[used % len(COLOURS)]
        used += each.colour is None


def _reach(series: Iterable[Series]) -> tuple[float, float]:
    values = [y for each in series for y in (*each.y, *each.low, *each.high) if y is not None] or [0]
    margin = 0.08 * (max(values) - min(values) or 1)
    return min(values) - margin, max(values) + margin


def _traces(chart: Chart, series: Series, colour: str, symbol: str) -> Iterator[_Json]:
    along, up = "yx" if chart.sideways else "xy"
    style, name = series.style, label(series.hover_name or series.name)
    trace: _Json = {"name": name, along: _plain(series.x, chart.exact), up: _plain(series.y, chart.exact)}
    trace["orientation"] = "h" if chart.sideways else "v"
    point = f"%{{{up}:,}}" + f" at %{{{along}:,}}" * chart.by_point
    trace["hovertemplate"] = point + "<extra></extra>" * (not name)
    if series.high:
        trace[f"error_{up}"] = {
            "array": _gaps(series.y, series.high),
            "arrayminus": _gaps(series.low, series.y),
            "color": INK if style == "bar" else colour,
            "thickness": 1.5,
        }
    if style == "bar":
        yield trace | {"type": "bar", "marker": {"color": colour}}
    elif "area" in style:
        # A white edge would hide a long run of narrow steps.
        shape, edge_colour = ("hv", colour) if "steps" in style else ("hvh", "#fff")
        line = {"width": 0.5, "color": edge_colour, "shape": shape}
        yield trace | {"mode": "lines", "stackgroup": "all", "fillcolor": colour, "line": line}
    elif style == "band":
        edge = {"mode": "lines", "line": {"width": 0, "color": colour}}
        yield trace | edge | {up: _plain(series.low)}
        yield trace | edge | {"fill": "tonexty", "fillcolor": f"{colour}33"}
    elif style in ("dots", "diamonds") or len(series.x) == 1:
        marker = {"color": colour, "size": 9, "symbol": "diamond" if style == "diamonds" else "circle"}
        yield trace | {"mode": "markers", "marker": marker}
    else:
        dash = "dash" if "dashed" in style else "dot" if style == "dotted" else "solid"
        is_short = len(series.x) <= _MOST_MARKERS
        line = {"color": colour, "dash": dash, "shape": "hv" if "steps" in style else "linear"}
        line["width"] = 1.5 if dash != "solid" or len(series.x) > 200 else 2.5
        mode = "lines+markers" if style == "line" and (is_short or None in series.y) else "lines"
        marker = {"color": colour, "size": 7 if is_short else 3, "symbol": symbol}
        yield trace | {"mode": mode, "line": line, "marker": marker}


def _axis(title: str, values: Sequence[_Value]) -> _Json:
    axis: _Json = {"title": {"text": label(title), "standoff": 8}, "automargin": True, "gridcolor": "#e8ecf1"}
    axis |= {"zerolinecolor": GREY, "ticklabelstandoff": 4, "exponentformat": "B", "separatethousands": True}
    if any(isinstance(value, str) for value in values):
        return axis | {"type": "category", "labelalias": _aliases(values, _LONGEST_TICK)}
    numbers = [float(value) for value in values if isinstance(value, int | float)]
    if numbers and max(numbers) - min(numbers) < 8 and all(value.is_integer() for value in numbers):
        axis["dtick"] = 1
    return axis


def _aliases(names: Iterable[_Value], longest: int) -> dict[str, str]:
    """Long names without their middle, since names often differ only at their ends."""
    long = (name for name in names if isinstance(name, str) and len(name) > longest)
    return {label(name): label(f"{name[: longest - 7]}…{name[-6:]}") for name in long}


def _gaps(lower: Values, upper: Values) -> list[_Value]:
    return _plain(None if a is None or b is None else b - a for a, b in zip(lower, upper, strict=True))


def _plain(values: Iterable[_Value], exact: bool = False) -> list[_Value]:
    return [label(str(each)) if isinstance(each, str | date) else _short(each, exact) for each in values]


def _short(value: float | None, exact: bool) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    rounded = float(value if exact else round(value, 2) if abs(value) >= 100 else f"{value:.5g}")
    return int(rounded) if rounded.is_integer() else rounded
