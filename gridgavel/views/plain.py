"""The view that fits any market: it knows only the shape that all results share."""

import statistics
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from gridgavel_shared.protocol.envelope import JsonObject, Result


class PlainView:
    rules: JsonObject | None = None
    """A study's `market`, where it is known."""

    def line(self, number: int, outcome: JsonObject) -> str:
        """A closed round, for a log."""
        return f"round {number} closed"

    def live(self, number: int, outcome: JsonObject) -> RenderableType:
        """A closed round, for a terminal. One view sees the rounds of a run in order."""
        return Text(self.line(number, outcome))

    def result(self, result: Result) -> RenderableType:
        status = result.status.replace("_", " ")
        ending = status.capitalize() if status in ("finished", "cancelled") else f"Stopped at the {status}"
        headline = Text(f"{ending} after {counted(result.rounds, 'round')}", style="bold")
        tables = self.tables(result) if result.products else []
        return Group(headline, *tables, *_defaults(result))

    def tables(self, result: Result) -> list[Table]:
        products = [(each.id, money(each.price), amount(each.quantity)) for each in result.products]
        return [table(("product", "price", "quantity"), products), awards_table(result)]


def awards_table(result: Result, payment: str = "payment") -> Table:
    awards = [(a.seat, a.product, a.side, amount(a.quantity), money(a.payment)) for a in result.awards]
    return table(("seat", "product", "side", "quantity", payment), awards, numbers=(3, 4))


def _defaults(result: Result) -> list[Text]:
    counts = Counter(flag["seat"] for flag in getattr(result, "defaults", ()))
    listed = ", ".join(f"{seat} in {counted(count, 'round')}" for seat, count in counts.items())
    words = f"No legal bid came in time, so default bids were applied for: {listed}"
    return [Text(words, style="yellow")] if counts else []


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
