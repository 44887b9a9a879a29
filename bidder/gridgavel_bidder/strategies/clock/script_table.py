"""A table of clock bids: long, with a row for each product, or wide, with a column for each."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridgavel_bidder.strategies.script import Scripts, as_spelled_in, seats_and_rounds
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.tables import InputTable, TableFile, read_table
from gridgavel_shared.tables.wide import refuse_remarks

_PRICE_HEADING = re.compile(r"(exit|offer)[\s_]+price[\s_]+(.+)", re.IGNORECASE)
_FIELDS = ("lots", "exit_prices", "offer_prices")


class _Entry(NamedTuple):
    row: int
    field: str
    product: str
    value: float


def read_scripts(source: TableFile) -> Scripts[ClockBid]:
    table = read_table(source, ("round", "product", "lots", "seat"))
    turns = seats_and_rounds(table)
    _refuse_gaps(table, turns)
    entries = _wide_entries(table) if table.find("product", "lots") is None else _long_entries(table)
    bids: dict[tuple[str | None, int], dict[str, dict[str, float]]] = defaultdict(lambda: {"lots": {}})
    for row, field, product, value in entries:
        values = bids[turns[row]].setdefault(field, {})
        if product in values:
            raise table.error(f"round {turns[row][1]} already has {product!r}; give it once", row)
        values[product] = value
    scripts: dict[str | None, dict[int, ClockBid]] = {}
    for (seat, number), fields in bids.items():
        scripts.setdefault(seat, {})[number] = ClockBid.model_validate(fields)
    return scripts


def match_headings(bid: ClockBid, products: Sequence[str]) -> ClockBid:
    """Give each product the auction's spelling, where the table's differs only in case."""

    def spelled(name: str, written: Sequence[str]) -> str:
        return name if (own := as_spelled_in(products, name)) in written else own

    fields: dict[str, dict[str, float]] = {field: getattr(bid, field) for field in _FIELDS}
    return bid.model_copy(
        update={
            field: {spelled(name, list(values)): value for name, value in values.items()}
            for field, values in fields.items()
        }
    )


def _refuse_gaps(table: InputTable, turns: Sequence[tuple[str | None, int]]) -> None:
    present = set(turns)
    for row, (seat, number) in enumerate(turns):
        if number > 1 and (seat, number - 1) not in present:
            raise table.error(f"round {number} has no round {number - 1} before it; add that round", row)


def _long_entries(table: InputTable) -> Iterator[_Entry]:
    products = table.texts(table.require("product"))
    for row, lots in enumerate(table.whole_numbers(table.require("lots", "quantity")).tolist()):
        yield _Entry(row, "lots", products[row], lots)
    for field in _FIELDS[1:]:
        if (column := table.find(field.removesuffix("s"), field)) is not None:
            yield from (_Entry(row, field, products[row], price) for row, price in _prices(table, column))


def _wide_entries(table: InputTable) -> Iterator[_Entry]:
    keys = {table.find("round"), table.find("seat")}
    columns = [column for column in range(len(table.names)) if column not in keys]
    if not columns:
        raise table.error("there are no lots; add the columns 'product' and 'lots', or one for each product")
    for column in columns:
        if priced := _PRICE_HEADING.fullmatch(table.names[column]):
            field = f"{priced[1].lower()}_prices"
            yield from (_Entry(row, field, priced[2], price) for row, price in _prices(table, column))
        else:
            refuse_remarks(table, column, "product")
            for row, lots in enumerate(table.whole_numbers(column).tolist()):
                yield _Entry(row, "lots", table.names[column], lots)


def _prices(table: InputTable, column: int) -> Iterator[tuple[int, float]]:
    """A column's prices by row, leaving out the empty cells."""
    prices = table.numbers_with_gaps(column).tolist()
    return ((row, price) for row, price in enumerate(prices) if not math.isnan(price))
