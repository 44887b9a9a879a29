"""The exchange in a terminal. Long lists are cut, and say so; `--json` has everything."""

from collections import deque
from collections.abc import Iterator, Sequence
from statistics import fmean

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from gridgavel.markets.plain.terminal import PlainView, cut_table, seat_totals
from gridgavel.output.terminal import printable, sparkline, table
from gridgavel_auctioneer.markets.exchange.outcome import BlockResult, ExchangeResult
from gridgavel_shared.protocol.envelope import JsonObject, Message, Result
from gridgavel_shared.protocol.exchange import ByZone, Flow
from gridgavel_shared.words import amount, counted, fixed, listed, percent, span

_MOST_PERIODS = 100
"""A day of quarter-hours, when the clocks go back."""
_MOST_COLUMNS = 6
"""Of zones and borders side by side, which fit in 80 characters."""
_MOST_ROWS = 30
_LIVE_DAYS = 24


class _DayPrices(Message):
    """The part of an outcome that is shown as a run goes on. The fills are far longer."""

    prices: ByZone


class ExchangeTerminal(PlainView):
    def __init__(self) -> None:
        self._means: deque[dict[str, float]] = deque(maxlen=_LIVE_DAYS)

    def line(self, number: int, outcome: JsonObject) -> str:
        prices = _DayPrices.model_validate({"prices": outcome["prices"]}).prices
        zones = listed(f"{printable(zone)} {span(*each)}" for zone, each in prices.items())
        return f"{_day(number, outcome)}: prices in {zones}"

    def live(self, number: int, outcome: JsonObject) -> RenderableType:
        prices = _DayPrices.model_validate({"prices": outcome["prices"]}).prices
        self._means.append({zone: fmean(each) for zone, each in prices.items()})

        def row(zone: str) -> tuple[str, ...]:
            return *_zone_row(zone, prices[zone]), sparkline([day[zone] for day in self._means])

        headers = ("zone", "mean price", "range", "by period", "recent days")
        return Group(
            Text(_day(number, outcome).capitalize(), style="bold"),
            cut_table(headers, list(prices), row, _MOST_ROWS),
        )

    def tables(self, result: Result) -> list[Table]:
        read = ExchangeResult.model_validate(result.to_json())
        return [*price_tables(read), *order_tables(read), *seat_totals(read.awards), totals_table(read)]


def price_tables(result: ExchangeResult) -> list[Table]:
    """Prices and flows: period by period where they fit, and else by zone and by border."""
    prices, flows = result.zonal_prices, result.flows
    periods = len(next(iter(prices.values())))
    if result.rounds == 1 and periods <= _MOST_PERIODS and len(prices) + len(flows) <= _MOST_COLUMNS:
        headers = [f"price in {zone}" for zone in prices] + [f"MW {border_name(each)}" for each in flows]
        rows = (
            (
                str(at + 1),
                *(fixed(each[at]) for each in prices.values()),
                *(amount(f.flow[at]) for f in flows),
            )
            for at in range(periods)
        )
        return [table(["period", *map(printable, headers)], rows)]

    def border_row(each: Flow) -> tuple[str, ...]:
        apart = sum(a != b for a, b in zip(prices[each.from_zone], prices[each.to_zone], strict=True))
        flow = amount(fmean(each.flow)), span(*each.flow, written=amount)
        return printable(border_name(each)), *flow, f"{apart:,} of {counted(periods, 'period')}"

    zones = ("zone", "mean price", "range", "over time")
    tables = [cut_table(zones, list(prices), lambda zone: _zone_row(zone, prices[zone]), _MOST_ROWS)]
    if flows:
        tables.append(
            cut_table(("border", "mean MW", "range", "prices differ in"), flows, border_row, _MOST_ROWS)
        )
    return tables


def order_tables(result: ExchangeResult) -> Iterator[Table]:
    """The last day's blocks and complex orders that were not accepted in full, by what they forwent."""

    def row(order: BlockResult) -> tuple[str, ...]:
        status = f"{percent(order.ratio)} accepted" if order.ratio else order.status.replace("_", " ")
        return printable(order.seat), printable(order.id), status, fixed(order.forgone or None)

    for noun, orders in (("block", result.blocks), ("complex order", result.complex_orders)):
        if left := sorted((each for each in orders if each.ratio < 1), key=lambda each: -each.forgone):
            shown = left[: max(_MOST_ROWS, sum(each.forgone > 0 for each in left))]
            status = "on the last day" if result.rounds > 1 else "outcome"
            grid = table(("seat", noun, status, "would have earned"), map(row, shown), numbers=(3,))
            if rest := len(left) - len(shown):
                grid.add_row(Text(f"({rest:,} more, out of the money)", style="dim"))
            yield grid


def totals_table(result: ExchangeResult) -> Table:
    """Welfare, congestion rent, how many orders were accepted, and the gap."""
    rows = [("welfare", fixed(result.welfare))]
    if result.flows:
        rows.append(("congestion rent", fixed(result.congestion_rent)))
    for noun, orders in (("blocks", result.blocks), ("complex orders", result.complex_orders)):
        if orders:
            label = f"{noun} accepted" + " on the last day" * (result.rounds > 1)
            rows.append((label, f"{sum(each.ratio > 0 for each in orders):,} of {len(orders):,}"))
    gap = f"{percent(result.gap)}, at the time limit" if result.gap else "0, proven optimal"
    return table(("in all", ""), [*rows, ("gap", gap)])


def border_name(flow: Flow) -> str:
    return f"{flow.from_zone} to {flow.to_zone}"


def _zone_row(zone: str, prices: Sequence[float]) -> tuple[str, ...]:
    return printable(zone), fixed(fmean(prices)), span(*prices), sparkline(prices)


def _day(number: int, outcome: JsonObject) -> str:
    return f"day {number}" + (f", {outcome['date']}" if outcome.get("date") else "")
