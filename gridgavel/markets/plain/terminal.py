"""Any market in a terminal, from the shape that all results share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from gridgavel.descriptor import market_part
from gridgavel.output.results import Trade
from gridgavel.output.terminal import printable, table
from gridgavel_shared.protocol.envelope import Award, JsonObject, Result
from gridgavel_shared.words import counted, exact_amount, exact_price, fixed

T = TypeVar("T")

_MOST_SEATS = 20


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
        products = [
            (each.id, exact_price(each.price), exact_amount(each.quantity)) for each in result.products
        ]
        return [table(("product", "price", "quantity"), products), awards_table(result)]


def awards_table(result: Result, payment: str = "payment") -> Table:
    awards = [
        (a.seat, a.product, a.side, exact_amount(a.quantity), exact_price(a.payment)) for a in result.awards
    ]
    return table(("seat", "product", "side", "quantity", payment), awards, numbers=(3, 4))


def seat_totals(awards: Iterable[Award | Trade]) -> list[Table]:
    """Each seat's totals, from the one that receives most to the one that pays most."""
    traded: dict[str, defaultdict[str, float]] = {"sell": defaultdict(float), "buy": defaultdict(float)}
    net: defaultdict[str, float] = defaultdict(float)
    for award in awards:
        traded[award.side][award.seat] += award.quantity
        net[award.seat] += award.payment if award.side == "sell" else -award.payment
    sides = {heading: traded[side] for heading, side in (("sold", "sell"), ("bought", "buy")) if traded[side]}

    def row(seat: str) -> tuple[str, ...]:
        totals = (exact_amount(round(side[seat], 3)) if seat in side else "-" for side in sides.values())
        return printable(seat), *totals, fixed(net[seat])

    ranked = sorted(net, key=net.__getitem__, reverse=True)
    return [cut_table(("seat", *sides, "net payment"), ranked, row, _MOST_SEATS)] if net else []


def cut_table(
    headers: Sequence[str], items: Sequence[T], row: Callable[[T], Sequence[str]], most: int
) -> Table:
    """A row for each item, or for the first and the last if there are too many."""
    if len(items) <= most + 1:
        return table(headers, map(row, items))
    gap = [Text(f"({len(items) - most:,} more)", style="dim")]
    return table(headers, [*map(row, items[: most // 2]), gap, *map(row, items[-most // 2 :])])


def _defaults(result: Result) -> list[Text]:
    counts = Counter(flag["seat"] for flag in getattr(result, "defaults", ()))
    listed = ", ".join(f"{seat} in {counted(count, 'round')}" for seat, count in counts.items())
    words = f"No legal bid came in time, so default bids were applied for: {listed}"
    return [Text(words, style="yellow")] if counts else []


def view_of(market: str, rules: JsonObject | None = None) -> PlainView:
    """A market's view. The rules give a result's figures their names and units."""
    view = market_part(market, "terminal", PlainView)()
    view.rules = rules
    return view
