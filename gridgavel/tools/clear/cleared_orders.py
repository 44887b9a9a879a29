"""What came of a file's orders, and the ways to take it away."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TextIO

from numpy.typing import NDArray

from gridgavel.formats.importers.orders import Orders
from gridgavel.output.results import (
    LazyTables,
    Trade,
    audit_json,
    awards_table,
    findings_table,
    products_table,
)
from gridgavel.output.tidy import Means, Table, Tabular, columns_of, excel_lines, write_csv
from gridgavel.tools.clear.rules import OrderRules
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.book import STATUSES
from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.sealed import Side

_SIDES: tuple[Side, Side] = ("sell", "buy")
_ROWS_AT_ONCE = 10_000


class OrderOutcome(NamedTuple):
    line: Annotated[int, Means("In the file, or the row of the sheet.")]
    seat: Annotated[str, Means("Whose order it is.")]
    product: Annotated[str, Means("The product's id.")]
    side: Annotated[str, Means("sell or buy.")]
    price: Annotated[float, Means("As offered or bid.")]
    quantity: Annotated[float, Means("As offered or bid.")]
    status: Annotated[str, Means("What became of the order.")]
    accepted: Annotated[float, Means("The part of its quantity that traded.")]
    clearing_price: Annotated[float | None, Means("The product's. Missing if it traded nothing.")]
    payment: Annotated[float, Means("Received for a sale, or paid for a purchase.", "money")]


@dataclass(frozen=True, eq=False)
class Awards:
    """A row for each seat, product and side that traded. Seats and products are numbered as in `Orders`."""

    seat: Ints
    product: Ints
    is_buy: Flags
    quantity: Floats
    payment: Floats


@dataclass(frozen=True, eq=False, repr=False)
class ClearedOrders(Tabular):
    """A cleared book of orders. Tables: `awards`, `products`, `orders` and `findings`."""

    orders: Orders
    rules: OrderRules
    """With the ticks that were used."""
    prices: Mapping[str, float | None]
    quantities: Mapping[str, float]
    """By product."""
    awards: Awards
    status: Ints
    accepted: Floats
    payment: Floats
    """For each order, in the order of the file. A status is a position in `STATUSES`."""
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        """Whether the audit found nothing."""
        return not self.findings

    def __repr__(self) -> str:
        return f"<ClearedOrders of {self.orders.file}: {len(self.orders):,} orders>"

    @cached_property
    def result(self) -> Result:
        """In the shape of a run's. It has an object for each award, so it is made only when asked for."""
        return Result.model_validate(self._products_json() | self._awards_json())

    def to_json(self) -> JsonObject:
        return self._products_json() | self._awards_json() | self._remarks_json()

    def tables(self) -> Mapping[str, Table]:
        return LazyTables(
            awards=lambda: awards_table(self.trades()),
            products=lambda: products_table(Result.model_validate(self._products_json()).products),
            orders=lambda: Table("orders", "one order", columns_of(OrderOutcome), list(self._outcomes())),
            findings=lambda: findings_table(self.findings),
        )

    def write_json(self, stream: TextIO) -> None:
        """`to_json` as one line, without ever holding all the awards as objects."""
        stream.write(json.dumps(self._products_json())[:-1] + ', "awards": [')
        trades, comma = self.trades(), ""
        while some := [trade._asdict() for trade in islice(trades, _ROWS_AT_ONCE)]:
            stream.write(comma + json.dumps(some)[1:-1])
            comma = ", "
        stream.write(f"], {json.dumps(self._remarks_json())[1:]}\n")

    def _awards_json(self) -> JsonObject:
        return {"awards": [trade._asdict() for trade in self.trades()]}

    def _remarks_json(self) -> JsonObject:
        rules = self.rules.model_dump(mode="json")
        return {"rules": rules, "notes": list(self.notes), **audit_json(self.findings)}

    def trades(self) -> Iterator[Trade]:
        awards, seats, products = self.awards, self.orders.seats.distinct, self.orders.products.distinct
        for seat, product, is_buy, quantity, payment in _rows(
            awards.seat, awards.product, awards.is_buy, awards.quantity, awards.payment
        ):
            yield Trade(seats[seat], products[product], _SIDES[is_buy], quantity, payment)

    def _outcomes(self) -> Iterator[OrderOutcome]:
        orders = self.orders
        for line, seat, product, is_buy, price, quantity, status, accepted, payment in _rows(
            orders.price.lines,
            orders.seats.of_order,
            orders.products.of_order,
            orders.is_buy,
            orders.price.values,
            orders.quantity.values,
            self.status,
            self.accepted,
            self.payment,
        ):
            name = orders.products.distinct[product]
            order = (line, orders.seats.distinct[seat], name, _SIDES[is_buy], price, quantity)
            yield OrderOutcome(*order, STATUSES[status], accepted, self.prices[name], payment)

    def write(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write the table `orders` as CSV."""
        path = Path(file)
        if path.resolve() == self.orders.file.resolve():
            raise InputError(f"{file} holds the orders, and would be overwritten; name another file")
        lines = excel_lines(columns_of(OrderOutcome), self._outcomes())
        write_csv(path, "outcomes", lines, overwrite=overwrite)

    def plot(self, file: str | Path) -> None:
        """Write the supply and demand curves as a web page."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.clear.chart import page

        write_plot(page(self), Path(file))

    def _products_json(self) -> JsonObject:
        return {
            "status": "finished",
            "rounds": 1,
            "products": [
                {"id": name, "price": price, "quantity": self.quantities[name]}
                for name, price in self.prices.items()
            ],
        }


def _rows(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        yield from zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in columns), strict=True)
