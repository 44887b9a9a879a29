"""Charts as plain data, and their translation for Plotly's JavaScript.

Plotly's Python classes would take longer to check a figure than the rest of a report takes.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

from gridgavel.output.charts.page import COLOURS, label
from gridgavel_shared.words import amount

GREY, INK = "#8794a1", "#16222e"
MOST_SERIES = len(COLOURS)
_LONGEST_TICK, _LONGEST_WIDE_TICK = 18, 44
_MOST_MARKERS = 30
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_SHADES = [[0, "#e3eff7"], [0.5, "#56a0ce"], [1, "#003a5d"]]

Values = Sequence[float | None]
Style = Literal["line", "dashed", "steps", "dashed steps", "dots", "bar", "area", "band"]
_Json = dict[str, Any]


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float] | Sequence[str]
    y: Values
    style: Style = "line"
    colour: str | None = None
    """By default, the next of the palette."""
    low: Values = ()
    """A band runs from here to `y`. In any other style, an interval runs from `low` to `high`."""
    high: Values = ()


class Key(NamedTuple):
    """An entry of the legend, which is part of the page so that it wraps on a phone."""

    name: str
    style: str
    colour: str


@dataclass(frozen=True)
class Chart:
    block: ClassVar[str] = "chart"

    title: str
    """What the reader should take from it."""
    x_title: str
    y_title: str
    series: Sequence[Series]
    note: str = ""
    sideways: bool = False
    """Names run down the side, and values along the foot."""
    stacked: bool = False
    from_zero: bool = False
    y_range: tuple[float, float] | None = None

    @property
    def height(self) -> int:
        if not self.sideways:
            return 320
        abreast = 1 if self.stacked else len(self.series)
        return max(130, 70 + len({name for each in self.series for name in each.x}) * (16 + 10 * abreast))

    def legend(self) -> list[Key]:
        keys = [Key(each.name, each.style, colour) for each, colour in self._coloured() if each.name]
        return keys if len(self.series) > 1 else []

    def figure(self) -> _Json:
        xs = [x for each in self.series for x in each.x]
        along = _axis(self.x_title, xs) | {"showgrid": False, "zeroline": False}
        up = _axis(self.y_title, ()) | {"rangemode": "tozero" if self.from_zero else "normal"}
        # Dots at one name are set apart, which would make Plotly start their axis at 0.
        is_dodged = self.sideways and len(self.series) > 1 and self.series[0].style == "dots"
        if shown := self._reach() if is_dodged else self.y_range:
            up["range"] = shown
        if self.sideways:
            along, up = up, along | {"autorange": "reversed", "showgrid": self.series[0].style == "dots"}
        traces = [
            trace
            for place, (each, colour) in enumerate(self._coloured())
            for trace in _traces(each, colour, _SYMBOLS[place % len(_SYMBOLS)], self.sideways)
        ]
        layout: _Json = {"xaxis": along, "yaxis": up, "barmode": "relative" if self.stacked else "group"}
        layout["bargap"] = 0.5 if len(xs) < 5 and not self.sideways else 0.2
        layout |= {"hovermode": "y unified" if self.sideways else "x unified"}
        if is_dodged:
            layout |= {"scattermode": "group", "scattergap": 0.4}
        wide = _aliases(xs if self.sideways else (), _LONGEST_WIDE_TICK)
        return {"data": traces, "layout": layout, "wideNames": wide}

    def _reach(self) -> tuple[float, float]:
        values = [y for each in self.series for y in (*each.y, *each.low, *each.high) if y is not None] or [0]
        margin = 0.08 * (max(values) - min(values) or 1)
        return min(values) - margin, max(values) + margin

    def _coloured(self) -> Iterator[tuple[Series, str]]:
        used = 0
        for each in self.series:
            yield each, each.colour or COLOURS[used % len(COLOURS)]
            used += each.colour is None


@dataclass(frozen=True)
class Heatmap:
    block: ClassVar[str] = "chart"

    title: str
    x_title: str
    y_title: str
    z_title: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[str]
    z: Sequence[Values]
    """A row for each of `y`. None is left blank."""
    note: str = ""
    z_range: tuple[float, float] | None = None

    @property
    def height(self) -> int:
        return 60 + min(max(24 * len(self.y), 72), max(520, 15 * min(len(self.y), 50)))

    def legend(self) -> list[Key]:
        low, high = map(amount, self._ends())
        return [Key(f"{self.z_title}: {low} (light) to {high} (dark)", "scale", "")]

    def _ends(self) -> tuple[float, float]:
        values = [value for row in self.z for value in row if value is not None] or [0]
        return self.z_range or (min(values), max(values))

    def figure(self) -> _Json:
        trace: _Json = {
            "type": "heatmap",
            "x": _plain(self.x),
            "y": _plain(self.y),
            "z": [_plain(row) for row in self.z],
            "ygap": 2 if len(self.y) <= 40 else 0,
            "colorscale": _SHADES,
            "showscale": False,
            "hoverongaps": False,
            "hovertemplate": f"%{{y}}<br>{label(self.x_title)} %{{x}}: %{{z:,}}<extra></extra>",
        }
        trace["zmin"], trace["zmax"] = self._ends()
        plain = {"showgrid": False, "zeroline": False}
        rows = _axis(self.y_title, self.y) | plain | {"autorange": "reversed"}
        layout = {"xaxis": _axis(self.x_title, self.x) | plain, "yaxis": rows}
        return {"data": [trace], "layout": layout, "wideNames": _aliases(self.y, _LONGEST_WIDE_TICK)}


@dataclass(frozen=True)
class Choice:
    """Charts of which a menu shows one."""

    block: ClassVar[str] = "choice"

    label: str
    charts: Mapping[str, Chart | Heatmap]


def _traces(series: Series, colour: str, symbol: str, sideways: bool) -> Iterator[_Json]:
    along, up = "yx" if sideways else "xy"
    trace: _Json = {"name": label(series.name), along: _plain(series.x), up: _plain(series.y)}
    trace["orientation"] = "h" if sideways else "v"
    trace["hovertemplate"] = f"%{{{up}:,}}" + "<extra></extra>" * (not series.name)
    if series.high:
        trace[f"error_{up}"] = {
            "array": _gaps(series.y, series.high),
            "arrayminus": _gaps(series.low, series.y),
            "color": INK if series.style == "bar" else colour,
            "thickness": 1.5,
        }
    if series.style == "bar":
        yield trace | {"type": "bar", "marker": {"color": colour}}
    elif series.style == "area":
        line = {"width": 0.5, "color": "#fff", "shape": "hvh"}
        yield trace | {"mode": "lines", "stackgroup": "all", "fillcolor": colour, "line": line}
    elif series.style == "band":
        edge = {"mode": "lines", "line": {"width": 0, "color": colour}}
        yield trace | edge | {up: _plain(series.low)}
        yield trace | edge | {"fill": "tonexty", "fillcolor": f"{colour}33"}
    else:
        is_dashed, has_markers = "dashed" in series.style, len(series.x) <= _MOST_MARKERS or None in series.y
        mode = "lines+markers" if series.style == "line" and has_markers else "lines"
        is_dots = series.style == "dots" or len(series.x) == 1
        line = {"color": colour, "width": 1.5 if is_dashed or len(series.x) > 200 else 2.5}
        line |= {
            "dash": "dash" if is_dashed else "solid",
            "shape": "hv" if "steps" in series.style else "linear",
        }
        size = 3 if len(series.x) > _MOST_MARKERS and not is_dots else 9 if is_dots else 7
        marker = {"color": colour, "size": size, "symbol": "circle" if is_dots else symbol}
        yield trace | {"mode": "markers" if is_dots else mode, "line": line, "marker": marker}


def _axis(title: str, values: Sequence[float | str]) -> _Json:
    axis: _Json = {"title": {"text": label(title), "standoff": 8}, "automargin": True, "gridcolor": "#e8ecf1"}
    axis |= {"zerolinecolor": GREY, "ticklabelstandoff": 4, "exponentformat": "B", "separatethousands": True}
    if names := [value for value in dict.fromkeys(values) if isinstance(value, str)]:
        return axis | {"type": "category", "labelalias": _aliases(names, _LONGEST_TICK)}
    numbers = [float(value) for value in values]
    if numbers and max(numbers) - min(numbers) < 8 and all(value.is_integer() for value in numbers):
        axis["dtick"] = 1
    return axis


def _aliases(names: Iterable[float | str], longest: int) -> dict[str, str]:
    """Names often differ only at their ends, so long ones lose their middle."""
    long = (name for name in names if isinstance(name, str) and len(name) > longest)
    return {label(name): label(f"{name[: longest - 7]}…{name[-6:]}") for name in long}


def _gaps(lower: Values, upper: Values) -> list[float | str | None]:
    return _plain(None if a is None or b is None else b - a for a, b in zip(lower, upper, strict=True))


def _plain(values: Iterable[float | str | None]) -> list[float | str | None]:
    return [label(value) if isinstance(value, str) else _short(value) for value in values]


def _short(value: float | None) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    rounded = round(float(value), 2) if abs(value) >= 100 else float(f"{value:.5g}")
    return int(rounded) if rounded.is_integer() else rounded
