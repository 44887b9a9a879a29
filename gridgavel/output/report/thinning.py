"""Cutting long series, and long lists of them, down to what a chart can show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from gridgavel.output.report.charts import GREY, MOST_SERIES, Heatmap, Series, Style, Values
from gridgavel_shared.arrays import Floats

T = TypeVar("T")

MOST_POINTS = 400
_MOST_COLUMNS = 150
"""Of a heat map."""
MOST_BARS = 20


@dataclass(frozen=True)
class Timeline:
    """Steps counted from 1, such as days. Where there are too many, each point stands for several."""

    length: int
    step: str
    most: int = MOST_POINTS

    @property
    def width(self) -> int:
        return max(1, -(-self.length // self.most))

    @property
    def x(self) -> list[float]:
        return [*range(1, self.length + 1, self.width)]

    @property
    def note(self) -> str:
        return f"Each point is the mean of {self.width:,} {self.step}s. " if self.width > 1 else ""

    def means(self, values: Values | Floats) -> list[float | None]:
        parts = self._parts(values)
        counts = np.isfinite(parts).sum(axis=1)
        return with_gaps(np.nansum(parts, axis=1) / np.where(counts, counts, np.nan))

    def series(
        self, name: str, values: Values | Floats, style: Style = "line", colour: str | None = None
    ) -> Series:
        return Series(name, self.x, self.means(values), style, colour)

    def band(self, name: str, lows: Values | Floats, highs: Values | Floats, colour: str = GREY) -> Series:
        low, high = np.fmin.reduce(self._parts(lows), axis=1), np.fmax.reduce(self._parts(highs), axis=1)
        return Series(name, self.x, with_gaps(high), "band", colour, low=with_gaps(low))

    def _parts(self, values: Values | Floats) -> Floats:
        spare = -self.length % self.width
        return np.append(np.array(values, np.float64), np.full(spare, np.nan)).reshape(-1, self.width)


def heatmap(
    title: str,
    titles: tuple[str, str, str],
    timeline: Timeline,
    rows: Mapping[str, Floats],
    note: str = "",
    z_range: tuple[float, float] | None = None,
) -> Heatmap:
    """A heat map of rows over time. `titles` are those of the steps, the rows and the shades."""
    timeline = replace(timeline, most=_MOST_COLUMNS)
    shades = [timeline.means(row) for row in rows.values()]
    return Heatmap(title, *titles, timeline.x, list(rows), shades, timeline.note + note, z_range)


def with_gaps(values: Floats) -> list[float | None]:
    """The values, with None for NaN."""
    return [None if value != value else value for value in values.tolist()]


def weighted_mean(values: Values | Floats, weights: Iterable[float]) -> float | None:
    """The weighted mean of the values that are known."""
    each, by = np.array(values, np.float64), np.fromiter(weights, np.float64)
    there = np.isfinite(each)
    return float(each[there] @ by[there] / by[there].sum()) if by[there].sum() > 0 else None


def stack(timeline: Timeline, parts: Mapping[str, Floats], style: Style) -> list[Series]:
    """A series for each of the largest parts, and one for the rest."""
    ranked = sorted((name for name in parts if parts[name].any()), key=lambda name: -parts[name].sum())
    shown = ranked if len(ranked) < MOST_SERIES else ranked[: MOST_SERIES - 1]
    series = [timeline.series(name, parts[name], style) for name in shown]
    if rest := ranked[len(shown) :]:
        name = rest[0] if len(rest) == 1 else f"{len(rest):,} others"
        series.append(timeline.series(name, np.sum([parts[each] for each in rest], axis=0), style, GREY))
    return series


def ends(ranked: Sequence[T], most: int = MOST_BARS) -> list[T]:
    """The first and the last of a ranking."""
    return [*ranked] if len(ranked) <= most else [*ranked[: most // 2], *ranked[-most // 2 :]]


def ends_note(count: int, noun: str, most: int = MOST_BARS) -> str:
    return f"The {most // 2} highest and the {most // 2} lowest of {count:,} {noun}. " if count > most else ""


def spread(ranked: Sequence[T], most: int) -> list[T]:
    """Items at even steps through a ranking, so that they show its shape."""
    return [ranked[at] for at in np.unique(np.linspace(0, len(ranked) - 1, most).round().astype(int))]
