"""What each factor of a sweep does to a measure, on average over the other factors."""

from dataclasses import dataclass

import numpy as np

from gridgavel.sweeps.estimates import Samples
from gridgavel.sweeps.report.means import Measure, SweepMeans, level
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.arrays import Floats
from gridgavel_shared.words import counted


@dataclass(frozen=True, eq=False)
class Effect:
    factor: int
    means: Floats
    """By level, over the other factors' settings at which every level that has any mean has one."""

    @property
    def ends(self) -> tuple[int, int]:
        """The levels with the lowest and the highest mean."""
        return int(np.nanargmin(self.means)), int(np.nanargmax(self.means))

    @property
    def size(self) -> float:
        return float(np.nanmax(self.means) - np.nanmin(self.means))


def effects(means: SweepMeans, measure: Measure) -> list[Effect]:
    """Each factor's effect on a measure, the largest first."""
    found = []
    for factor in range(len(means.factors)):
        rows = _by_level(means, measure.means[:, 0], factor)
        is_whole = np.isfinite(rows[np.isfinite(rows).any(axis=1)]).all(axis=0)
        if len(rows) > 1 and is_whole.any():
            found.append(Effect(factor, rows[:, is_whole].mean(axis=1)))
    return sorted(found, key=lambda effect: -effect.size)


def _by_level(means: SweepMeans, values: Floats, factor: int) -> Floats:
    """The first axis, of combinations, becomes one for this factor's level and one for all the others'."""
    counts, rest = [len(each.labels) for each in means.factors], values.shape[1:]
    return np.moveaxis(values.reshape(*counts, *rest), factor, 0).reshape(counts[factor], -1, *rest)


def _largest(means: SweepMeans, measure: Measure) -> Effect | None:
    """The largest effect, or None if no factor moves the measure by itself."""
    found = effects(means, measure)
    return found[0] if found and found[0].size > 1e-6 * np.nanmax(abs(measure.means[:, 0])) else None


def takeaway(means: SweepMeans, measure: Measure) -> str:
    """A chart's title: what moves the measure most."""
    least, most = (measure.said(measure.means[row, 0]) for row in (measure.lowest, measure.highest))
    if not measure.varies:
        return f"The mean {measure.title} is {most} throughout"
    if len(means.factors) == 1:
        low, high = means.label(measure.lowest), means.label(measure.highest)
        return (
            f"The mean {measure.title} is lowest with {low}, at {least}, and highest with {high}, at {most}"
        )
    effect = _largest(means, measure)
    cause = f", and depends most on “{means.names[effect.factor]}”" if effect else ""
    return f"The mean {measure.title} runs from {least} to {most}{cause}"


def finding(sweep: StoredSweep, means: SweepMeans, measure: Measure) -> str:
    first = takeaway(means, measure)
    if not (effect := _largest(means, measure)):
        return f"{first}."
    if len(means.factors) > 1:
        labels = means.factors[effect.factor].labels
        low, high = (f"{measure.said(effect.means[at])} with {level(labels[at])}" for at in effect.ends)
        first += f": it averages {low} and {high}"
    return f"{first}. {_gap(sweep, means, measure, effect)}"


def _gap(sweep: StoredSweep, means: SweepMeans, measure: Measure, effect: Effect) -> str:
    """The difference between the effect's two ends, seed by seed."""
    column_of = {seed: at for at, seed in enumerate(sweep.grid.seeds)}
    values = np.full((len(means.levels), len(column_of)), np.nan)
    for run in sweep.runs():
        values[run.combination - 1, column_of[run.seed]] = run.counted().get(measure.name)
    low, high = _by_level(means, values * measure.scale, effect.factor)[list(effect.ends)]
    samples = Samples()
    for gaps in (high - low).T:
        samples.add({"gap": float(np.nanmean(gaps)) if np.isfinite(gaps).any() else None})
    gap = samples.estimates().get("gap")
    if gap is None or gap.low is None or gap.high is None:
        return "With fewer than two seeds in common, the gap has no interval."
    size, lower, upper = (
        measure.said(each).replace("%", " points") for each in (gap.mean, gap.low, gap.high)
    )
    if lower == upper:
        return f"The gap is {size} on each of {counted(gap.n, 'seed')}."
    doubt = ", so it may be chance" * (gap.low <= 0)
    return f"Paired on {gap.n:,} seeds, the gap is {size}, with a 95% interval of {lower} to {upper}{doubt}."
