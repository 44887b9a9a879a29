"""An orders table: a row for each order."""

from gridgavel.formats.importers.orders import Names, Numbers, Orders, is_second_word
from gridgavel_shared.tables import InputTable

COLUMNS = ("seat", "product", "side", "price", "quantity")


def read_orders_table(table: InputTable) -> Orders:
    seat, product, side, price, quantity = used = [table.require(name) for name in COLUMNS]
    others = ", ".join(repr(name) for column, name in enumerate(table.names) if column not in used)
    return Orders(
        file=table.source.file,
        seats=Names.of(*table.ids(seat)),
        products=Names.of(*table.ids(product)),
        is_buy=is_second_word(table, side, "side", "sell", "buy"),
        price=Numbers.of(table, price),
        quantity=Numbers.of(table, quantity),
        notes=(f"these columns are not read: {others}",) if others else (),
    )
