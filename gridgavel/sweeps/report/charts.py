"""The charts of a sweep: one measure's means, and its paired differences."""

import numpy as np

from gridgavel.output.report.charts import MOST_SERIES, Chart, Series, Style
from gridgavel.output.report.thinning import MOST_BARS, MOST_POINTS, ends, ends_note, with_gaps
from gridgavel.sweeps.report.factors import takeaway
from gridgavel.sweeps.report.means import Measure, SweepMeans, level
from gridgavel_shared.arrays import Floats


def means_chart(means: SweepMeans, measure: Measure) -> Chart:
    title, y_title = takeaway(means, measure), _axis_title(measure.heading, measure.unit)
    note = "Bars are 95% intervals over the seeds. " * bool((measure.means[:, 2] > measure.means[:, 1]).any())
    if (along := _axis_factor(means)) is None:
        ranked = [
            row for row in np.argsort(-measure.means[:, 0]).tolist() if np.isfinite(measure.means[row, 0])
        ]
        dots = _series("", [means.tick(row) for row in ends(ranked)], measure.means[ends(ranked)], "dots")
        note += ends_note(len(ranked), "combinations") + _key(means)
        return Chart(title, "", y_title, [dots], note, sideways=True)
    is_scale = _is_scale(means, along)
    lines: dict[str, list[int]] = {}
    for row, levels in enumerate(means.levels):
        others = (f"{means.names[at]} = {level(each)}" for at, each in enumerate(levels) if at != along)
        lines.setdefault(", ".join(others), []).append(row)
    series = []
    for name, rows in lines.items():
        if is_scale:
            xs, ordered = zip(
                *sorted((float(means.levels[row][along] or 0), row) for row in rows), strict=True
            )
            series.append(_series(name, list(xs), measure.means[list(ordered)], "line"))
        else:
            series.append(
                _series(name, [level(means.levels[row][along]) for row in rows], measure.means[rows], "dots")
            )
    return Chart(title, means.names[along], y_title, series, note, sideways=not is_scale)


def differences_chart(means: SweepMeans, measure: Measure) -> Chart | None:
    differences = measure.differences
    if not (rows := np.flatnonzero(np.isfinite(differences[:, 0])).tolist()):
        return None
    shown = rows if len(rows) <= MOST_BARS else ends(sorted(rows, key=lambda row: -differences[row, 0]))
    dots = _series("", [means.tick(row) for row in shown], differences[shown], "dots")
    title = f"How far the {measure.title} lies from that of combination 1"
    note = f"Combination 1 has {means.label(0)}. {ends_note(len(rows), 'differences')}{_key(means)}"
    if np.isfinite(differences[:, 1]).any():
        clear = _count_clear(measure)
        title = f"The {measure.title} differs clearly from the first combination's"
        if len(rows) > 1:
            title += f" in {clear:,} of the {len(rows):,} others"
        elif not clear:
            title = f"The {measure.title} does not differ clearly from the first combination's"
        note += " Each difference is taken seed by seed, and is clear if its 95% interval leaves out 0."
        note += " Of many such intervals, one in twenty does so by chance." * (len(rows) > 4)
    unit = "percentage points" if measure.unit == "%" else measure.unit
    return Chart(
        title,
        "",
        _axis_title(f"Change in {measure.title}", unit),
        [dots],
        note,
        sideways=True,
        from_zero=True,
    )


def _count_clear(measure: Measure) -> int:
    dust = 1e-9 * max(1.0, float(np.nanmax(abs(measure.means[:, 0]))))
    return int(((measure.differences[:, 1] > dust) | (measure.differences[:, 2] < -dust)).sum())


def _axis_title(name: str, unit: str) -> str:
    return f"{name}, {unit}" if unit else name


def _key(means: SweepMeans) -> str:
    return f"A label gives the combination's number, then its {', '.join(means.names)}."


def _axis_factor(means: SweepMeans) -> int | None:
    """The factor to lay along an axis, if the others' levels are few enough to be series."""
    counts = [len(factor.labels) for factor in means.factors]
    fitting = [
        at
        for at, count in enumerate(counts)
        if len(means.levels) <= count * MOST_SERIES
        and (count <= MOST_POINTS if _is_scale(means, at) else len(means.levels) <= MOST_BARS)
        and len(set(map(level, means.factors[at].labels))) == count
    ]
    return max(fitting, key=lambda at: (_is_scale(means, at), counts[at]), default=None)


def _is_scale(means: SweepMeans, at: int) -> bool:
    labels = means.factors[at].labels
    return len(labels) > 2 and all(type(label) in (int, float) for label in labels)


def _series(name: str, x: list[float] | list[str], figures: Floats, style: Style) -> Series:
    mean, low, high = map(with_gaps, figures.T)
    has_intervals = bool((figures[:, 2] > figures[:, 1]).any())
    return Series(name, x, mean, style, low=low * has_intervals, high=high * has_intervals)
