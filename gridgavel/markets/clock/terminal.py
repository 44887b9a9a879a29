"""The descending clock in a terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from rich.console import Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from gridgavel.markets.plain.terminal import PlainView, awards_table
from gridgavel.output.terminal import sparkline, table
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import parse
from gridgavel_shared.words import exact_amount, exact_price

_MOST_PRODUCT_COLUMNS = 6
_SPARK_WIDTH = 12


class ClockTerminal(PlainView):
    def __init__(self) -> None:
        self._prices: defaultdict[str, list[float]] = defaultdict(list)
        self._most_lots = 1

    def line(self, number: int, outcome: JsonObject) -> str:
        closed = ClockOutcome.model_validate(outcome)
        if closed.phase == "sealed":
            return f"round {number}: sealed offers"
        products = (
            f"{p.id} at {exact_price(p.price)}, {p.supply:,} lots for {p.demand:,}" for p in closed.products
        )
        return f"round {number}: {'; '.join(products)}"

    def live(self, number: int, outcome: JsonObject) -> RenderableType:
        closed = ClockOutcome.model_validate(outcome)
        supply, demand = sum(p.supply for p in closed.products), sum(p.demand for p in closed.products)
        self._most_lots = max(self._most_lots, supply)
        rows: list[tuple[RenderableType, ...]] = []
        for product in closed.products:
            self._prices[product.id].append(product.price)
            colour = "dark_orange" if product.open else "deep_sky_blue2"
            rows.append(
                (
                    product.id,
                    exact_price(product.price),
                    sparkline(self._prices[product.id], _SPARK_WIDTH).ljust(_SPARK_WIDTH),
                    f"{product.supply:,}",
                    ProgressBar(
                        self._most_lots, product.supply, 10, complete_style=colour, finished_style=colour
                    ),
                    f"{product.demand:,}",
                    "open" if product.open else "closed",
                )
            )
        name = "Sealed round" if closed.phase == "sealed" else f"Round {number}"
        headers = ("product", "price", "", "supply", "", "demand", "")
        headline = Text(f"{name}: {supply:,} lots offered for a demand of {demand:,}", style="bold")
        return Group(headline, table(headers, rows, numbers=(1, 3, 5)))

    def tables(self, result: Result) -> list[Table]:
        clock = ClockResult.model_validate(result.to_json())
        is_per_mwh = self.rules is not None and parse(ClockRules, self.rules).is_per_mwh
        payment = "payment per hour" if is_per_mwh else "payment"
        tables = [_products(clock, "price per MWh" if is_per_mwh else "price")]
        if clock.awards and len(clock.products) <= _MOST_PRODUCT_COLUMNS:
            sales = [(a.seat, a.product, a.quantity, a.payment) for a in clock.awards]
            tables.append(_by_product("seller", payment, clock, sales))
        elif clock.awards:
            tables.append(awards_table(clock, payment))
        if purchases := [(c.buyer, c.product, c.quantity, c.payment) for c in clock.contracts]:
            tables.append(_by_product("buyer", payment, clock, purchases))
        return tables


def _products(result: ClockResult, price: str) -> Table:
    products = result.products
    columns = {
        "product": [each.id for each in products],
        price: [exact_price(each.price) for each in products],
    }
    if any(each.price is not None and each.average_price != each.closing_price for each in products):
        columns["average"] = [
            exact_price(each.average_price and round(each.average_price, 4)) for each in products
        ]
        columns["clock"] = [exact_price(each.closing_price) for each in products]
    columns["lots bought"] = [exact_amount(each.quantity) for each in products]
    columns["final demand"] = [exact_amount(each.demand) for each in products]
    columns["excess supply"] = [exact_amount(each.excess) for each in products]
    return table(list(columns), zip(*columns.values(), strict=True))


def _by_product(
    party: str, heading: str, result: ClockResult, trades: Iterable[tuple[str, str, float, float]]
) -> Table:
    lots: defaultdict[str, Counter[str]] = defaultdict(Counter)
    paid: defaultdict[str, float] = defaultdict(float)
    for name, product, quantity, payment in trades:
        lots[name][product] += int(quantity)
        paid[name] += payment
    ids = [each.id for each in result.products if 1 < len(result.products) <= _MOST_PRODUCT_COLUMNS]
    rows = [
        (
            name,
            *(exact_amount(held[i]) if held[i] else "-" for i in ids),
            exact_amount(held.total()),
            exact_price(paid[name]),
        )
        for name, held in sorted(lots.items(), key=lambda item: -item[1].total())
    ]
    return table((party, *ids, "lots", heading), rows)
