"""A cleared day of the exchange in a terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from gridgavel.markets.exchange.report import border_table
from gridgavel.markets.exchange.report_days import ClearedDays
from gridgavel.markets.exchange.terminal import order_tables, price_tables, totals_table
from gridgavel.markets.plain.terminal import seat_totals
from gridgavel.output.report.document import ReportTable
from gridgavel.output.terminal import printable, table
from gridgavel.tools.clear.exchange import comparison
from gridgavel.tools.clear.exchange.cleared import ClearedExchange
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeResult

_MOST_LISTED = 30
"""Of seats, and of orders. More are left to `--json` and `--out`."""


def shown(day: ClearedExchange) -> Group:
    return Group(*_parts(day))


def _parts(day: ClearedExchange) -> Iterator[RenderableType]:
    result = day.result
    date = f" for {day.outcome.date}" if day.outcome.date else ""
    yield Text(f"Cleared as an exchange{date}" + ", with the changes" * bool(day.unchanged), style="bold")
    if day.published and not day.unchanged:
        yield from _titled(comparison.published_table(day))
    else:
        yield from price_tables(result)
    if result.flows:
        yield from _titled(border_table(ClearedDays.of_one(day.rules, day.outcome)))
    yield from order_tables(_without_plain_rejections(result))
    if len(day.bids) <= _MOST_LISTED:
        yield from seat_totals(result.awards)
    yield totals_table(result)
    if day.unchanged:
        for each in comparison.difference_tables(day, day.unchanged):
            yield from _titled(each)
    yield from (
        Text(printable(line)) for line in (comparison.changes(day), comparison.agreement(day)) if line
    )


def _without_plain_rejections(result: ExchangeResult) -> ExchangeResult:
    """Where they are many, they would hide the orders that need explaining."""
    kinds = {"blocks": result.blocks, "complex_orders": result.complex_orders}
    if sum(map(len, kinds.values())) <= _MOST_LISTED:
        return result
    return result.model_copy(
        update={kind: tuple(each for each in own if each.status != "rejected") for kind, own in kinds.items()}
    )


def _titled(described: ReportTable) -> Iterator[RenderableType]:
    columns = described.columns
    headers = [printable(each.title) + f"\n{each.unit}" * bool(each.unit) for each in columns]
    rows = zip(*(map(printable, each.cells) for each in columns), strict=True)
    yield Text(described.title, style="bold")
    yield table(headers, rows, [at for at, each in enumerate(columns) if each.is_number])
    if described.note:
        yield Text(described.note, style="dim")
