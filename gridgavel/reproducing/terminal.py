"""The figures as tables that fit 80 columns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import groupby
from typing import TYPE_CHECKING

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from gridgavel.reproducing.figures import Figure, Verdict

if TYPE_CHECKING:
    from gridgavel.reproducing import Reproduction

_STYLES: dict[Verdict, str] = {
    "reproduced": "green",
    "calibrated": "cyan",
    "holds in kind": "cyan",
    "not reproducible": "yellow",
    "failed": "bold red",
}
_WIDTH = 80


def show(reproduction: "Reproduction", console: Console) -> None:
    for part in _parts(reproduction):
        console.print(part, width=min(console.width, _WIDTH))


def as_text(reproduction: "Reproduction") -> str:
    text = StringIO()
    show(reproduction, Console(file=text, width=_WIDTH, force_jupyter=False, force_terminal=False))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _parts(reproduction: "Reproduction") -> Iterator[RenderableType]:
    for paper in reproduction.papers:
        yield Text(f"{paper.authors} ({paper.name})", style="bold")
        yield Text(f"{paper.title}\n", style="italic")
        own = (figure for figure in reproduction.figures if figure.paper == paper.name)
        for (place, why), figures in groupby(own, lambda figure: (figure.place, figure.why)):
            yield Padding(Text.assemble((f"{place}. ", "bold"), (why, "dim")), (0, 0, 0, 2), expand=False)
            yield Padding(_table(list(figures)), (0, 0, 1, 2), expand=False)
    for each in reproduction.left_out:
        yield Text(f"Left out without --full: {each.paper}, {each.work}.")
    for figure in reproduction.failures:
        found = f"{figure.paper}, {figure.place}, {figure.name}: ours is {figure.shown[1]}"
        yield Text(f"Failed: {found}, and {figure.fault}.", style=_STYLES["failed"])
    counts = Counter(figure.verdict for figure in reproduction.figures)
    tally = ", ".join(f"{verdict} {counts[verdict]}" for verdict in _STYLES if counts[verdict])
    yield Text(f"{len(reproduction.figures)} figures: {tally}", style="bold")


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
