"""A person's result beside their model's, for the terminal."""

from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from gridgavel.analysis.comparison import Comparison
from gridgavel.output.terminal import printable


def person_and_model(comparison: Comparison) -> RenderableType:
    figures = (Column(heading, justify="right") for heading in ("total profit", "risk-adjusted"))
    table = Table(printable(f"seat {comparison.seat}"), *figures, box=None, header_style="dim")
    for player, score in (
        ("person", comparison.person),
        (f"model ({comparison.strategy})", comparison.model),
    ):
        table.add_row(printable(player), f"{score.profit:,.2f}", f"{score.value:,.2f}")
    return Group(Text(), table, Text(printable(f"{comparison.verdict} {comparison.others}")))
