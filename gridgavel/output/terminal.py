"""Tables, figures and sparklines for a terminal."""

import statistics
import sys
from collections.abc import Callable, Collection, Iterable, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str | RenderableType]],
    numbers: Collection[int] | None = None,
) -> Table:
    """Text is shown as it is, and never cut. Numbers, by default all but the first column, are set right."""
    grid = Table(box=box.SIMPLE_HEAD)
    for column, header in enumerate(headers):
        is_number = column > 0 if numbers is None else column in numbers
        grid.add_column(Text(header), justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return grid


def figures_table(*headings: str) -> Table:
    columns = (Column(each, justify="right", overflow="fold") for each in headings)
    return Table(*columns, box=None, header_style="dim")


def fixed(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:z,.{digits}f}"


def money(value: float | None) -> str:
    """Two decimals, or more where a finer tick needs them."""
    if value is None:
        return "-"
    whole, _, decimals = f"{value:,.6f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def amount(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").removesuffix(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def known(prices: Iterable[float | None]) -> list[float]:
    return [price for price in prices if price is not None]


def span(prices: Iterable[float | None], written: Callable[[float | None], str] = fixed) -> str:
    ends = known(prices)
    low, high = written(min(ends, default=None)), written(max(ends, default=None))
    return low if low == high else f"{low} to {high}"


def sparkline(prices: Sequence[float | None], most: int = 24) -> str:
    """From the lowest price to the highest. A shared mark shows the mean, and a gap is no price."""
    # A pipe on Windows has an encoding without the blocks.
    marks = "▁▂▃▄▅▆▇█" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "_.-=*#"
    low, high, width = min(known(prices), default=0), max(known(prices), default=0), min(len(prices), most)
    parts = (
        known(prices[at * len(prices) // width : (at + 1) * len(prices) // width]) for at in range(width)
    )
    scale = (len(marks) - 1) / (high - low or 1)
    return "".join(marks[round((statistics.fmean(part) - low) * scale)] if part else " " for part in parts)


def printable(text: str) -> str:
    """A stranger's bidder chooses the words of its errors, and must not steer the terminal with them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
