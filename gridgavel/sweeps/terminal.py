"""A sweep in the terminal: the chief means with their intervals, and the paired differences."""

from collections.abc import Sequence
from itertools import islice

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from gridgavel.analysis.measures.figures import CHIEF, WHOLE
from gridgavel.output.terminal import printable, table
from gridgavel.sweeps.estimates import Estimate, abridged
from gridgavel.sweeps.grid import spelt
from gridgavel.sweeps.records import Combination
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.words import counted

_HEADINGS = {"buyers_cost": "buyers' cost", "markup": "mark-up", "concentration": "HHI"}
_SHARES = [column.name for column in WHOLE if column.unit == "share"]
_MOST_ROWS = 24
_LONGEST_WORD = 14
"""Of a level, that is never broken over two lines."""


def sweep_view(sweep: StoredSweep) -> RenderableType:
    size, seeds = sweep.grid.size, len(sweep.grid.seeds)
    runs = f"{counted(sweep.finished, 'run')}: {counted(size, 'combination')} under {counted(seeds, 'seed')}"
    parts: list[RenderableType] = [Text(sweep.title, style="bold")] if sweep.title else []
    parts.append(Text(runs + (". Means, ± the reach of their 95% intervals." if seeds > 1 else ".")))
    shown = list(islice(sweep.combinations(), _MOST_ROWS))
    if size == 1:
        means = shown[0].means
        rows = [(c.name, _figure(c.name, means[c.name], " ")) for c in sweep.columns if c.name in means]
        parts += [table(("measure", "mean"), rows)] if rows else []
    else:
        measures = _measures(sweep, shown)
        parts.append(_compared(sweep, shown, measures, is_paired=False))
        if size > len(shown):
            parts.append(Text(f"summary.csv has the other {size - len(shown):,}."))
        elif not sweep.grid.players and any(each.differences for each in shown):
            legend = " A * marks one whose interval leaves out 0." * (seeds > 1)
            parts.append(Text(f"Differences from the first, seed by seed.{legend}"))
            parts.append(_compared(sweep, shown[1:], measures, is_paired=True))
    return Group(*parts, *(Text(printable(note), style="yellow") for note in sweep.notes))


def _measures(sweep: StoredSweep, shown: Sequence[Combination]) -> list[str]:
    known = {column.name for column in sweep.columns}
    payoffs = [f"{sweep.grid.payoff} {player.name}" for player in sweep.grid.players]
    if payoffs:
        return [name if name in known else name.replace("value", "profit", 1) for name in (*payoffs, "price")]
    # In the pool and in sealed bids the rounds are a setting, and not a result.
    rounds = {each.means["rounds"].mean for each in shown if each.means}
    return [name for name in CHIEF if name in known and (name != "rounds" or len(rounds) > 1)]


def _compared(
    sweep: StoredSweep, shown: Sequence[Combination], measures: Sequence[str], is_paired: bool
) -> Table:
    names = [factor.name for factor in sweep.grid.factors]
    short = [name.rpartition(".")[2].replace("_", " ") for name in names]
    headings = [
        *(short if len(set(short)) == len(short) else names),
        *(_HEADINGS.get(m, m) for m in measures),
    ]
    rows = []
    for each in shown:
        estimates = each.differences if is_paired else each.means
        figures = (_figure(m, estimates[m], "\n", is_paired) if m in estimates else "-" for m in measures)
        rows.append([*(printable(spelt(label)) for label in each.settings.values()), *figures])
    grid = table(headings, rows, numbers=range(len(names), len(headings)))
    grid.collapse_padding, grid.pad_edge = True, False
    for column, cells in zip(grid.columns[: len(names)], zip(*rows, strict=True), strict=False):
        column.min_width = min(
            _LONGEST_WORD, max(len(word) for cell in cells for word in str(cell).split(" "))
        )
    for column in grid.columns[len(names) :]:
        column.no_wrap = len(measures) <= len(CHIEF)
    return grid


def _figure(measure: str, estimate: Estimate, between: str, is_paired: bool = False) -> Text:
    text = Text(_number(measure, estimate.mean, "+" if is_paired and estimate.mean else ""))
    if estimate.error and estimate.low is not None and estimate.high is not None:
        if is_paired and estimate.low * estimate.high > 0:
            text = Text(f"*{text}")
        text.append(f"{between}±{_number(measure, estimate.high - estimate.mean)}", style="dim")
    elif is_paired and estimate.n > 1 and estimate.mean:
        text = Text(f"*{text}")
    return text


def _number(measure: str, value: float, sign: str = "") -> str:
    if measure in _SHARES:
        return f"{value:{sign}.2%}"
    if abs(value) >= 1e7:
        return abridged(value, abs(value), sign)
    if measure == "rounds":
        return f"{value:{sign},.1f}".removesuffix(".0")
    if measure.startswith("price"):
        return f"{value:{sign},.2f}"
    return f"{value:{sign},.{0 if measure == 'concentration' or abs(value) >= 100 else 2}f}".removesuffix(
        ".00"
    )
