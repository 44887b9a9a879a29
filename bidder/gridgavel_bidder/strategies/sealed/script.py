"""The `script` strategy in sealed-bid markets: orders by round, from the study, a table or an earlier run."""

from collections import defaultdict
from typing import Any

from pydantic import Field, JsonValue, model_validator

from gridgavel_bidder.strategies.script import (
    Scripted,
    Scripts,
    TabledScriptParams,
    as_spelled_in,
    seats_and_rounds,
)
from gridgavel_bidder.strategies.sealed.curve import require_on_grid
from gridgavel_bidder.strategies.sealed.order_sheet import all_products
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.sealed import MAX_ORDERS, Order, SealedAnnouncement, SealedBid, Side
from gridgavel_shared.settings import Name, Number, Settings, parse, unknown
from gridgavel_shared.tables import TableFile, read_table

_DUST = 1e-12
"""MW that a subtraction leaves of 0, perhaps below it."""


class WrittenOrder(Settings):
    """An order in a study. Unlike one on the wire, it may have no unknown key."""

    product: Name
    """Its id."""
    side: Side = "sell"
    """Whether the seat sells or buys."""
    price: Number
    """In the unit of the product's market."""
    quantity: Amount
    """MW."""


class WrittenBid(Settings):
    """A bid in a study. A list is short for `orders`."""

    orders: tuple[WrittenOrder, ...] = Field(max_length=MAX_ORDERS)
    """All of the round's."""
    memory: JsonValue = None
    """Comes back in the seat's next announcement."""

    @model_validator(mode="before")
    @classmethod
    def _from_orders_alone(cls, data: Any) -> Any:
        return {"orders": data} if isinstance(data, list | tuple) else data


class SealedScriptParams(TabledScriptParams):
    """Orders that were written down: give exactly one of `bids`, `table` and `run`."""

    bids: tuple[WrittenBid, ...] | None = None
    """One for each round, from round 1: a list of orders, or a whole bid."""
    table: TableFile | None = None
    """Columns `round, product, price, quantity`, and optionally `side` and `seat`. A round with no row has
    no orders."""


class Script(Scripted[SealedScriptParams, SealedAnnouncement, SealedBid]):
    announcement_model = SealedAnnouncement
    params_model = SealedScriptParams

    def read(self) -> Scripts[SealedBid]:
        return _read_orders(self.params.table) if self.params.table else super().read()

    def parse_bid(self, bid: object) -> SealedBid:
        return parse(SealedBid, bid.model_dump() if isinstance(bid, WrittenBid) else bid)

    def unscripted(self, announcement: SealedAnnouncement) -> SealedBid:
        script, nothing = self.script(announcement), SealedBid(orders=())
        past_the_end = announcement.round - (last := max(script, default=0))
        if self.params.after == "withdraw" or past_the_end < 0:
            return nothing
        # The script's last round in which the same market was open.
        return script.get(last - -past_the_end % _rounds_a_day(announcement), nothing)

    def require_fit(self, bid: SealedBid, number: int, opening: SealedAnnouncement) -> None:
        for order in bid.orders:
            _require_fit(order, number, opening)

    def respelled(self, bid: SealedBid, announcement: SealedAnnouncement) -> SealedBid:
        if not self.params.table:
            return bid
        products = {product.id for _, product in all_products(announcement)}
        orders = (
            each.model_copy(update={"product": as_spelled_in(products, each.product)}) for each in bid.orders
        )
        return bid.model_copy(update={"orders": tuple(orders)})


def _rounds_a_day(announcement: SealedAnnouncement) -> int:
    return 1 if all(market.status == "open" for market in announcement.markets) else len(announcement.markets)


def _require_fit(order: Order, number: int, announcement: SealedAnnouncement) -> None:
    markets = {product.id: market for market, product in all_products(announcement)}
    if (market := markets.get(order.product)) is None:
        raise InputError(unknown("product", order.product, markets))
    rounds = _rounds_a_day(announcement)
    if rounds > 1 and (due := announcement.markets[(number - 1) % rounds]) is not market:
        raise InputError(f"{order.product!r} is sold in {market.id!r}, but this round is for {due.id!r}")
    if order.side == "buy" and not market.takes_buy_orders:
        raise InputError(f"seats may only sell in {market.id!r}")
    require_on_grid(announcement, order.price, order.quantity)


def _read_orders(source: TableFile) -> Scripts[SealedBid]:
    table = read_table(source, ("round", "product", "price", "quantity", "side", "seat"))
    turns, side = seats_and_rounds(table), table.find("side")
    columns = {name: table.require(name) for name in ("product", "price", "quantity")}
    cells = {
        "product": table.texts(columns["product"]),
        "side": ["sell"] * len(table) if side is None else [text.lower() for text in table.texts(side)],
        "price": table.numbers(columns["price"]).tolist(),
        "quantity": [0.0 if abs(mw) < _DUST else mw for mw in table.numbers(columns["quantity"]).tolist()],
    }
    orders: dict[str | None, dict[int, list[Order]]] = defaultdict(lambda: defaultdict(list))
    for row, (name, number) in enumerate(turns):
        try:
            orders[name][number].append(parse(Order, {key: values[row] for key, values in cells.items()}))
        except InputError as error:
            raise table.error(error.cause, row, columns.get(str(error.place[0]), side)) from None
    return {
        name: {number: parse(SealedBid, {"orders": listed}) for number, listed in script.items()}
        for name, script in orders.items()
    }
