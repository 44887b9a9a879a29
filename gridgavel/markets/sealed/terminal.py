"""Sealed-bid markets in a terminal. Long lists are cut to their ends, and say so; `--json` has everything."""

import statistics
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from gridgavel.markets.plain.terminal import PlainView, cut_table, seat_totals
from gridgavel.output.results import Trade
from gridgavel.output.terminal import printable, sparkline, table
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedResult
from gridgavel_auctioneer.markets.sealed.rules import SealedRules
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.protocol.envelope import Award, JsonObject, Result
from gridgavel_shared.protocol.sealed import LastRound, ProductOutcome
from gridgavel_shared.settings import parse
from gridgavel_shared.words import exact_amount, exact_price, fixed, known, span

_MOST_PRODUCTS = 100
_MOST_ROWS = 20
_LINE_PRODUCTS = 3
_LIVE_PRODUCTS = 12
_LIVE_ROUNDS = 8


class SealedTerminal(PlainView):
    """The sealed-bid view. It reads only what is published of an outcome, and not the far longer fills."""

    def __init__(self) -> None:
        self._prices: defaultdict[str, list[float | None]] = defaultdict(list)
        self._quantities: dict[str, float] = {}
        self._rounds: deque[tuple[str, ...]] = deque(maxlen=_LIVE_ROUNDS)

    @cached_property
    def _as_bid(self) -> TradingDay | None:
        """The products, if any of them is paid as bid."""
        trading_day = TradingDay(parse(SealedRules, self.rules)) if self.rules else None
        is_as_bid = trading_day and any(each.pricing == "pay_as_bid" for each in trading_day.sessions)
        return trading_day if is_as_bid else None

    @property
    def _price(self) -> str:
        return "marginal price" if self._as_bid else "price"

    def line(self, number: int, outcome: JsonObject) -> str:
        closed = LastRound.model_validate(outcome)
        if len(closed.products) > _LINE_PRODUCTS:
            spanned, traded = _span_and_total(closed)
            summary = f"{len(closed.products)} products, {self._price}s {spanned}, {traded} MW in all"
        else:
            summary = "; ".join(f"{name} {_trade(product)}" for name, product in closed.products.items())
        return f"round {number}, day {closed.day}: {summary}"

    def live(self, number: int, outcome: JsonObject) -> RenderableType:
        closed = LastRound.model_validate(outcome)
        for name, product in closed.products.items():
            self._prices[name].append(product.price)
            self._quantities[name] = product.quantity
        shape = sparkline([product.price for product in closed.products.values()])
        self._rounds.append((str(number), str(closed.day), shape, *_span_and_total(closed)))
        headline = Text(f"Round {number}, day {closed.day}", style="bold")
        if len(self._prices) > _LIVE_PRODUCTS:
            headers = ("round", "day", f"{self._price}s by product", "range", "MW")
            return Group(headline, table(headers, self._rounds, numbers=(0, 1, 3, 4)))
        rows = [
            (name, exact_price(prices[-1]), exact_amount(self._quantities[name]), sparkline(prices[-24:]))
            for name, prices in self._prices.items()
        ]
        return Group(headline, table(("product", self._price, "MW", "recent days"), rows, numbers=(1, 2)))

    def tables(self, result: Result) -> list[Table]:
        days = SealedResult.model_validate(result.to_json()).days if hasattr(result, "days") else ()
        prices = {each.id: each.price for each in result.products}
        quantities = {each.id: float(each.quantity) for each in result.products}
        paid = self._as_bid.prices_paid(result.awards) if self._as_bid else None
        if len(days) <= 1:
            return day_tables(prices, quantities, result.awards, len(result.awards), self._price, paid)
        headings = ("mean price paid", "marginal price") if paid else ("mean price", "range")
        products = _products_over(days, paid or prices, quantities, headings)
        return [products, _days(days, self._price), *seat_totals(result.awards)]


def day_tables(
    prices: Mapping[str, float | None],
    quantities: Mapping[str, float],
    awards: Iterable[Award | Trade],
    count: int,
    price: str = "price",
    paid: Mapping[str, float | None] | None = None,
) -> list[Table]:
    """One day's products, and its `count` awards: each of a few, or else summed by seat."""

    def row(name: str) -> tuple[str, ...]:
        mean = [fixed(paid[name])] if paid else []
        return printable(name), *mean, exact_price(prices[name]), exact_amount(quantities[name])

    headers = ("product", *["mean price paid"] * bool(paid), price, "quantity")
    products = cut_table(headers, list(prices), row, _MOST_PRODUCTS)
    if not 0 < count <= _MOST_ROWS:
        return [products, *seat_totals(awards)]
    rows = [
        (printable(a.seat), printable(a.product), a.side, exact_amount(a.quantity), fixed(a.payment))
        for a in awards
    ]
    return [products, table(("seat", "product", "side", "quantity", "payment"), rows, numbers=(3, 4))]


def _products_over(
    days: Sequence[DayResult],
    means: Mapping[str, float | None],
    quantities: Mapping[str, float],
    headings: tuple[str, str],
) -> Table:
    def row(name: str) -> tuple[str, ...]:
        prices = [day.prices[name] for day in days]
        daily = exact_amount(round(quantities[name] / len(days), 1))
        return name, fixed(means[name]), span(*prices, written=exact_price), sparkline(prices, 14), daily

    return cut_table(("product", *headings, "by day", "MW a day"), list(means), row, _MOST_PRODUCTS)


def _days(days: Sequence[DayResult], price: str) -> Table:
    def row(number: int) -> tuple[str, ...]:
        day = days[number - 1]
        priced = known(day.prices.values())
        mean = statistics.fmean(priced) if priced else None
        return (
            str(number),
            fixed(mean),
            span(*priced, written=exact_price),
            exact_amount(round(sum(day.quantities.values()), 3)),
        )

    return cut_table(("day", f"mean {price}", "range", "MW"), range(1, len(days) + 1), row, 10)


def _trade(product: ProductOutcome) -> str:
    at = "at" if product.lowest_price is None else "as bid, up to"
    return (
        "no trade"
        if product.price is None
        else f"{exact_amount(product.quantity)} MW {at} {exact_price(product.price)}"
    )


def _span_and_total(closed: LastRound) -> tuple[str, str]:
    products = closed.products.values()
    return span(*(p.price for p in products), written=exact_price), exact_amount(
        round(sum(p.quantity for p in products), 3)
    )
