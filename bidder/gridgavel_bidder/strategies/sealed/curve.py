"""The `curve` strategy in sealed-bid markets: the same orders every day."""

from typing import Self

from pydantic import Field, model_validator

from gridgavel_bidder.strategies.sealed.order_sheet import (
    OrderSheet,
    all_products,
    for_product,
    grid,
    open_products,
    require_known,
)
from gridgavel_bidder.strategy import SealedStrategy
from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid
from gridgavel_shared.settings import Mistake, Name, Settings


class CurveParams(Settings):
    sell: dict[Name, Blocks] = Field(default_factory=dict)
    """Blocks `[MW, price]` by product or market, in the market's own prices."""
    buy: dict[Name, Blocks] = Field(default_factory=dict)
    """The same for purchases, in a two-sided market."""

    @model_validator(mode="after")
    def _has_orders(self) -> Self:
        if not (self.sell or self.buy):
            raise Mistake("is required, or else buy: {product: [[MW, price]]}", "sell")
        return self


class Curve(SealedStrategy[CurveParams]):
    """A seat that sends the same orders every day. Where capacity is short, the dearest are cut."""

    params_model = CurveParams

    def check(self, announcement: SealedAnnouncement) -> None:
        for side, curves in self.params:
            require_known(curves, announcement, side)
            for name, blocks in curves.items():
                for position, (mw, price) in enumerate(blocks):
                    with within(side, name, position):
                        require_on_grid(announcement, price, mw)
        for market, product in all_products(announcement):
            if self.params.buy.keys() & {market.id, product.id} and not market.takes_buy_orders:
                raise InputError(f"seats may only sell in {market.id!r}; make it two_sided", ("buy",))

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        sheet = OrderSheet(announcement)
        for market, product in open_products(announcement):
            offers: Blocks = for_product(self.params.sell, market, product) or ()
            sheet.sell(market, product, sorted(offers, key=lambda block: block[1]))
            sheet.buy(product, for_product(self.params.buy, market, product) or ())
        return sheet.bid()


def require_on_grid(announcement: SealedAnnouncement, price: float, mw: float) -> None:
    """Refuse an order that is off the ticks or outside the price limits. It is never rounded."""
    for noun, value, step in (
        ("price", price, announcement.tick),
        ("quantity", mw, announcement.quantity_tick),
    ):
        if not grid(step).holds(value):
            raise InputError(f"the {noun} {value} is not a multiple of its tick, {step:g}")
    if not announcement.price_floor <= price <= announcement.price_cap:
        limits = f"{announcement.price_floor:g} to {announcement.price_cap:g}"
        raise InputError(f"the price {price} must be from {limits}")
