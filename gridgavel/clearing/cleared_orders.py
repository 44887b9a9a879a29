"""What came of a file's orders, and the ways to take it away."""

import csv
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from gridgavel.clearing.rules import OrderRules
from gridgavel.importers.orders import Orders
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.book import STATUSES, Flags, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.sealed import Side, Status

_SIDES: tuple[Side, Side] = ("sell", "buy")
_ROWS_AT_ONCE = 10_000


class Trade(NamedTuple):
    """An award, light enough to make a million of."""

    seat: str
    product: str
    side: Side
    quantity: float
    payment: float


class OrderOutcome(NamedTuple):
    line: int
    """In the file, or the row of the sheet."""
    seat: str
    product: str
    side: Side
    price: float
    quantity: float
    status: Status
    accepted: float
    clearing_price: float | None
    payment: float


@dataclass(frozen=True, eq=False)
class Awards:
    """A row for each seat, product and side that traded. Seats and products are numbered as in `Orders`."""

    seat: Ints
    product: Ints
    is_buy: Flags
    quantity: NDArray[np.float64]
    payment: NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class ClearedOrders:
    orders: Orders
    rules: OrderRules
    """With the ticks that were used."""
    prices: Mapping[str, float | None]
    quantities: Mapping[str, float]
    """By product."""
    awards: Awards
    status: Ints
    accepted: NDArray[np.float64]
    payment: NDArray[np.float64]
    """For each order, in the order of the file. A status is a position in `STATUSES`."""
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    """The audit's. There are none if it passed."""

    def __repr__(self) -> str:
        return f"<ClearedOrders of {self.orders.file}: {len(self.orders):,} orders>"

    @cached_property
    def result(self) -> Result:
        """In the shape of a run's. It has an object for each award, so it is made only when asked for."""
        return Result.model_validate(self._products_json() | self._awards_json())

    def to_json(self) -> JsonObject:
        return self._products_json() | self._awards_json() | self._remarks_json()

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
        audit: JsonObject = {"passed": not self.findings, "findings": list(map(asdict, self.findings))}
        rules = self.rules.model_dump(mode="json")
        return {"rules": rules, "notes": list(self.notes), "audit": audit}

    def trades(self) -> Iterator[Trade]:
        awards, seats, products = self.awards, self.orders.seats.distinct, self.orders.products.distinct
        for seat, product, is_buy, quantity, payment in _rows(
            awards.seat, awards.product, awards.is_buy, awards.quantity, awards.payment
        ):
            yield Trade(seats[seat], products[product], _SIDES[is_buy], quantity, payment)

    def outcomes(self) -> Iterator[OrderOutcome]:
        """Every order's, in the order of the file. `pandas.DataFrame` takes these as they are."""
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

    def write_outcomes(self, file: str | Path) -> None:
        path = self._apart_from_the_orders(file)
        if path.suffix.lower() != ".csv":
            raise InputError(f"the outcomes are a CSV table, so its name should end in .csv, unlike {path}")
        try:
            # With the byte-order mark, Excel reads accents right.
            with path.open("w", encoding="utf-8-sig", newline="") as stream:
                writer = csv.writer(stream)
                writer.writerow(OrderOutcome._fields)
                writer.writerows(
                    (row.line, _as_text(row.seat), _as_text(row.product), *row[3:]) for row in self.outcomes()
                )
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def plot(self, file: str | Path) -> None:
        """Write the supply and demand curves as a web page."""
        from gridgavel.clearing.chart import write_chart

        write_chart(self, self._apart_from_the_orders(file))

    def _apart_from_the_orders(self, file: str | Path) -> Path:
        if Path(file).resolve() == self.orders.file.resolve():
            raise InputError(f"{file} holds the orders, and would be overwritten; name another file")
        return Path(file)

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


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
