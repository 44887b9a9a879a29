"""What keeps a strategy's bid legal: its restricted and free lots, its exit prices and its sealed offers."""

from collections.abc import Callable, Iterable, Mapping

from pydantic import Field

from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid, ClockProduct
from gridgavel_shared.settings import Number, Settings, refuse_unknown

Asking = Callable[[ClockProduct, int, float, float], float]
"""The price asked for some lots of a product, given the lowest and the highest that the rules allow."""


class MarkupParams(Settings):
    sealed_markup: Number = Field(default=0, ge=0, le=1)
    """In the sealed round, how far to ask from the seat's own lowest price (0) towards the cap (1)."""


def priced_bid(
    announcement: ClockAnnouncement, lots: Mapping[str, int], asking: Asking, markup: float = 0
) -> ClockBid:
    """A bid of `lots`, with each price that the round takes, inside its range and rounded up to the tick."""
    tick = Tick(announcement.tick)

    def price(product: ClockProduct, quantity: int, lowest: float, highest: float, share: float) -> float:
        own = min(max(asking(product, quantity, lowest, highest), lowest), highest)
        return tick.price(min(tick.at_least(own + share * (highest - own)), tick.count(highest)))

    if announcement.phase == "sealed":
        offers = {
            product.id: price(product, held, announcement.price_floor, product.price_cap, markup)
            for product in announcement.products
            if (held := product.restricted_lots + (product.kept.lots if product.kept else 0))
            and product.price_cap is not None
        }
        return ClockBid(lots=restricted_lots(announcement), offer_prices=offers)
    exits = {}
    if announcement.takes_exit_prices and sum(lots.values()) < announcement.eligibility:
        exits = {
            product.id: price(product, product.previous_lots, product.price, product.previous_price, 0)
            for product in announcement.products
            if lots[product.id] < product.previous_lots and product.previous_price is not None
        }
    return ClockBid(lots=dict(lots), exit_prices=exits)


def restricted_lots(announcement: ClockAnnouncement) -> dict[str, int]:
    return {product.id: product.restricted_lots for product in announcement.products}


def free_lots(announcement: ClockAnnouncement) -> int:
    return announcement.eligibility - sum(product.restricted_lots for product in announcement.products)


def refuse_unknown_products(names: Iterable[str], announcement: ClockAnnouncement, *place: str) -> None:
    refuse_unknown("product", names, [product.id for product in announcement.products], *place)
