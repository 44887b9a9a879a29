"""The figures as tables that fit 80 columns."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from gridgavel.papers.figures import Figure, Verdict
from gridgavel.papers.results import Findings

_STYLES: dict[Verdict, str] = {
    "reproduced": "green",
    "calibrated": "cyan",
    "holds in kind": "cyan",
    "not reproducible": "yellow",
    "read back": "dim",
    "input": "dim",
    "failed": "bold red",
}
_WIDTH = 80


def show(found: Findings, console: Console) -> None:
    for part in _parts(found):
        console.print(part, width=min(console.width, _WIDTH))


def _parts(found: Findings) -> Iterator[RenderableType]:
    for paper in found.papers:
        yield Text(f"{paper.authors} ({paper.name})", style="bold")
        yield Text(f"{paper.title}\n", style="italic")
        own = (figure for figure in found.figures if figure.paper == paper.name)
        for (place, why), figures in groupby(own, lambda figure: (figure.place, figure.why)):
            yield Padding(Text.assemble((f"{place}. ", "bold"), (why, "dim")), (0, 0, 0, 2), expand=False)
            yield Padding(_table(list(figures)), (0, 0, 1, 2), expand=False)
    for each in found.left_out:
        yield Text(f"Left out without --full: {each.paper}, {each.work}.")
    for figure in found.failures:
        which = f"{figure.paper}, {figure.place}, {figure.name}: ours is {figure.shown[1]}"
        yield Text(f"Failed: {which}, and {figure.fault}.", style=_STYLES["failed"])
    yield Text(found.tally, style="bold")


def _table(figures: Sequence[Figure]) -> Table:
    table = Table(
        Column("", width=23, overflow="fold"),
        Column("published", width=14, justify="right", overflow="fold"),
        Column("ours", width=14, justify="right", overflow="fold"),
        Column("within", width=7, justify="right", overflow="fold"),
        Column("verdict", overflow="fold"),
        box=None,
        header_style="dim",
        padding=(0, 1, 0, 0),
        pad_edge=False,
    )
    for figure in figures:
        cells = map(Text, (figure.name, *figure.shown, _within(figure)))
        table.add_row(*cells, Text(figure.verdict, style=_STYLES[figure.verdict]))
    return table


def _within(figure: Figure) -> str:
    if figure.tolerance is None or figure.verdict == "not reproducible":
        return ""
    if not figure.tolerance:
        return "exact"
    return f"{figure.tolerance:,.0f}" if figure.tolerance >= 10 else f"{figure.tolerance:.3g}"
