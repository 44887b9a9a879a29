"""A table of clock bids: long, with a row for each product, or wide, with a column for each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridgavel_bidder.strategies.script import Scripts
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.tables import Table, TableFile, read_table

_PRICE_HEADING = re.compile(r"(exit|offer)[ _]price[ _]+(.+)", re.IGNORECASE)
_FIELDS = ("lots", "exit_prices", "offer_prices")


class _Entry(NamedTuple):
    row: int
    field: str
    product: str
    value: float


def read_scripts(source: TableFile) -> Scripts[ClockBid]:
    table = read_table(source, ("round", "product", "lots", "seat"))
    round_column, seat_column = table.require("round"), table.find("seat")
    rounds = table.whole_numbers(round_column, least=1).tolist()
    seats: Sequence[str | None] = [None] * len(table) if seat_column is None else table.texts(seat_column)
    _refuse_gaps(table, seats, rounds)
    is_long = table.find("product", "lots") is not None
    entries = _long_entries(table) if is_long else _wide_entries(table, {round_column, seat_column})
    bids: dict[tuple[str | None, int], dict[str, dict[str, float]]] = defaultdict(lambda: {"lots": {}})
    for row, field, product, value in entries:
        values = bids[seats[row], rounds[row]].setdefault(field, {})
        if product in values:
            raise table.error(f"round {rounds[row]} already has {product!r}; give it once", row)
        values[product] = value
    scripts: dict[str | None, dict[int, ClockBid]] = {}
    for (seat, number), fields in bids.items():
        scripts.setdefault(seat, {})[number] = ClockBid.model_validate(fields)
    return scripts


def match_headings(bid: ClockBid, products: Sequence[str]) -> ClockBid:
    """Give each product the auction's spelling, where the table's differs only in case."""

    def spelled(name: str, written: Sequence[str]) -> str:
        alike = [each for each in products if each.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 and alike[0] not in written else name

    fields: dict[str, dict[str, float]] = {field: getattr(bid, field) for field in _FIELDS}
    return bid.model_copy(
        update={
            field: {spelled(name, list(values)): value for name, value in values.items()}
            for field, values in fields.items()
        }
    )


def _refuse_gaps(table: Table, seats: Sequence[str | None], rounds: Sequence[int]) -> None:
    present = set(zip(seats, rounds, strict=True))
    for row, (seat, number) in enumerate(zip(seats, rounds, strict=True)):
        if number > 1 and (seat, number - 1) not in present:
            raise table.error(f"round {number} has no round {number - 1} before it; add that round", row)


def _long_entries(table: Table) -> Iterator[_Entry]:
    products = table.texts(table.require("product"))
    for row, lots in enumerate(table.whole_numbers(table.require("lots", "quantity")).tolist()):
        yield _Entry(row, "lots", products[row], lots)
    for field in _FIELDS[1:]:
        if (column := table.find(field.removesuffix("s"), field)) is not None:
            yield from (_Entry(row, field, products[row], price) for row, price in _prices(table, column))


def _wide_entries(table: Table, keys: set[int | None]) -> Iterator[_Entry]:
    columns = [column for column in range(len(table.names)) if column not in keys]
    if not columns:
        raise table.error("there are no lots; add the columns 'product' and 'lots', or one for each product")
    for column in columns:
        if priced := _PRICE_HEADING.fullmatch(table.names[column]):
            field = f"{priced[1].lower()}_prices"
            yield from (_Entry(row, field, priced[2], price) for row, price in _prices(table, column))
        else:
            for row, lots in enumerate(table.whole_numbers(column).tolist()):
                yield _Entry(row, "lots", table.names[column], lots)


def _prices(table: Table, column: int) -> Iterator[tuple[int, float]]:
    """An empty cell names no price."""
    rows = table.filled(column)
    return zip(rows, table.only(rows).numbers(column).tolist(), strict=True)
