"""Tables and sparklines for a terminal."""

import statistics
import sys
from collections.abc import Collection, Iterable, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from gridgavel_shared.words import known


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str | RenderableType]],
    numbers: Collection[int] | None = None,
) -> Table:
    """A table whose text is never cut. The columns in `numbers`, or all but the first, align right."""
    grid = Table(box=box.SIMPLE_HEAD)
    for column, header in enumerate(headers):
        is_number = column > 0 if numbers is None else column in numbers
        grid.add_column(Text(header), justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return grid


def figures_table(*headings: str) -> Table:
    """An empty table without rules, whose columns all align right."""
    columns = (Column(each, justify="right", overflow="fold") for each in headings)
    return Table(*columns, box=None, header_style="dim")


def sparkline(prices: Sequence[float | None], most: int = 24) -> str:
    """Prices as a row of bars. A shared bar shows the mean, and a gap is no price."""
    # A pipe on Windows has an encoding without the blocks.
    marks = "▁▂▃▄▅▆▇█" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "_.-=*#"
    low, high, width = min(known(prices), default=0), max(known(prices), default=0), min(len(prices), most)
    parts = (
        known(prices[at * len(prices) // width : (at + 1) * len(prices) // width]) for at in range(width)
    )
    scale = (len(marks) - 1) / (high - low or 1)
    return "".join(marks[round((statistics.fmean(part) - low) * scale)] if part else " " for part in parts)


def printable(text: str) -> str:
    """The text with its control characters escaped, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
