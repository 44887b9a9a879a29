"""An orders table: a row for each order."""

from gridgavel.formats.importers.orders import Names, Numbers, Orders, is_second_word
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import folded_without_unit

COLUMNS = ("seat", "product", "side", "price", "quantity")


def read_orders_table(table: InputTable) -> Orders:
    seat, product, side, price, quantity = used = [table.require(name) for name in COLUMNS]
    others = ", ".join(repr(name) for column, name in enumerate(table.names) if column not in used)
    notes = [f"these columns are not read: {others}"] if others else []
    if {"zone", "block"} & set(map(folded_without_unit, table.names)):
        notes.append(
            "each product is cleared by itself; to clear zones and blocks as an exchange, "
            "number the periods from 1 in a column 'period' in place of 'product', and give any --borders"
        )
    return Orders(
        file=table.source.file,
        seats=Names.of(*table.ids(seat)),
        products=Names.of(*table.ids(product)),
        is_buy=is_second_word(table, side, "side", "sell", "buy"),
        price=Numbers.of(table, price),
        quantity=Numbers.of(table, quantity),
        notes=tuple(notes),
    )
