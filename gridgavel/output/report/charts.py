"""The description of a chart, as plain data: for reports, for `--plot` and for the console."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar, Literal

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which stay apart under colour blindness."""
BLUE, ORANGE, GREEN, PINK = COLOURS[:4]
GREY, PALE, INK = "#8794a1", "#c9d2db", "#16222e"
MOST_SERIES = len(COLOURS)

Values = Sequence[float | None]
_Line = Literal["line", "curve", "dashed", "dotted", "steps", "dashed steps"]
"""A short `line` has a marker at each point, and a `curve` has none."""
Style = _Line | Literal["dots", "diamonds", "bar", "area", "area steps", "band"]


@dataclass(frozen=True)
class Series:
    """One line, or one set of bars or dots."""

    name: str
    x: Sequence[float | str | date]
    y: Values
    style: Style = "line"
    colour: str | None = None
    """By default, the next of the palette."""
    low: Values = ()
    """A band runs from here to `y`. In any other style, an interval runs from `low` to `high`."""
    high: Values = ()
    hover_name: str = ""
    """Shown under the pointer, where it should say more than the legend."""


@dataclass(frozen=True)
class Chart:
    """Series on one pair of axes."""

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
    x_step: float | None = None
    """Between the marks of the axis."""
    by_point: bool = False
    """The pointer shows the nearest point, and not every series at that x."""
    exact: bool = False
    """Values keep all their digits. Otherwise they have five, or two decimals."""


@dataclass(frozen=True)
class Heatmap:
    """Values as shades, in named rows."""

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
    def ends(self) -> tuple[float, float]:
        """The values of the lightest shade and the darkest."""
        values = [value for row in self.z for value in row if value is not None] or [0]
        return self.z_range or (min(values), max(values))


@dataclass(frozen=True)
class Panels:
    """Small charts side by side, under one title and one legend."""

    block: ClassVar[str] = "panels"

    title: str
    charts: Sequence[Chart]
    note: str = ""


@dataclass(frozen=True)
class Choice:
    """Charts of which a menu shows one."""

    block: ClassVar[str] = "choice"

    label: str
    charts: Mapping[str, Chart | Heatmap | Panels]
