"""A sealed bid in the making, which only ever holds legal orders."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TypeVar

from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import (
    MAX_ORDERS,
    Direction,
    Order,
    SealedAnnouncement,
    SealedBid,
    SealedProduct,
    SealedSession,
    Side,
)
from gridgavel_shared.settings import unknown

T = TypeVar("T")

grid = lru_cache(maxsize=32)(Tick)


def all_products(announcement: SealedAnnouncement) -> Iterator[tuple[SealedSession, SealedProduct]]:
    return ((market, product) for market in announcement.markets for product in market.products)


def open_products(announcement: SealedAnnouncement) -> Iterator[tuple[SealedSession, SealedProduct]]:
    return ((market, product) for market, product in all_products(announcement) if market.status == "open")


def hours_in_price(market: SealedSession, product: SealedProduct) -> int:
    """What turns a price per MW and hour into the market's price."""
    return 1 if market.price_per == "hour" else len(product.hours)


def for_product(given: T | Mapping[str, T], market: SealedSession, product: SealedProduct) -> T | None:
    """A value for all products, or else this product's, or else its market's."""
    if given is None or type(given) in (
        float,
        tuple,
    ):  # the usual case, and far quicker to test for than a mapping
        return given  # type: ignore[return-value]
    return given.get(product.id, given.get(market.id)) if isinstance(given, Mapping) else given


def require_known(given: object, announcement: SealedAnnouncement, key: str) -> None:
    """Refuse a mapping that names what is neither a market nor a product."""
    names = dict.fromkeys(each.id for pair in all_products(announcement) for each in pair)
    for name in given if isinstance(given, Mapping) else ():
        if name not in names:
            raise InputError(unknown("market or product", name, names), (key, name))


@lru_cache(maxsize=4096)
def ticks_down(step: float, value: float) -> int:
    tick = grid(step)
    return tick.count(value) if tick.holds(value) else tick.at_most(value)


def ticks_up(step: float, value: float) -> int:
    return -ticks_down(step, -value)


@lru_cache(maxsize=1024)  # a day's products often have the same blocks and room
def _offers(
    limits: tuple[float, float, int, int],
    blocks: tuple[tuple[float, float], ...],
    room: float,
    most_orders: int,
) -> tuple[tuple[tuple[float, float], ...], int]:
    """The `(price, MW)` of each legal order for these blocks, and the ticks that they offer in all."""
    step, mw_step, floor, cap = limits
    in_money, in_mw = grid(step).price, grid(mw_step).price
    offers: list[tuple[float, float]] = []
    reach, offered = 0.0, 0
    for width, price in blocks:
        if (ticks := max(ticks_up(step, price), floor)) > cap:
            continue
        # The running total is rounded, so that many narrow blocks lose no more than one tick in all.
        reach = min(reach + width, room)
        quantity = ticks_down(mw_step, reach) - offered
        if quantity > 0 and len(offers) < most_orders:
            offered += quantity
            offers.append((in_money(ticks), in_mw(quantity)))
    return tuple(offers), offered


@lru_cache(maxsize=16_384)  # even a bid that changes has many of its earlier orders
def _order(product: str, side: Side, price: float, mw: float) -> Order:
    return Order.unchecked({"product": product, "side": side, "price": price, "quantity": mw})


class OrderSheet:
    """Rounds to the ticks in the seat's favour, and keeps within the price limits and the capacity left."""

    def __init__(self, announcement: SealedAnnouncement) -> None:
        self._step, self._mw_step = announcement.tick, announcement.quantity_tick
        self._tick, self._mw = grid(self._step), grid(self._mw_step)
        self._floor = self._tick.count(announcement.price_floor)
        self._cap = self._tick.count(announcement.price_cap)
        self._limits = self._step, self._mw_step, self._floor, self._cap
        self._left: dict[Direction, list[int]] = {
            direction: [ticks_down(self._mw_step, mw) for mw in by_hour]
            for direction, by_hour in announcement.capacity_left.items()
        }
        self._orders: list[Order] = []

    def room(self, market: SealedSession, product: SealedProduct) -> float:
        """The MW that can still be offered in all of a product's hours. Infinite with no limit."""
        left = self._left.get(market.direction)
        return float("inf") if left is None else self._mw.price(min([left[h - 1] for h in product.hours]))

    def sell(
        self, market: SealedSession, product: SealedProduct, blocks: Iterable[tuple[float, float]]
    ) -> float:
        """Offer `(MW, price)` blocks while there is room, none above the cap. Returns the MW offered."""
        left, room, free = (
            self._left.get(market.direction),
            self.room(market, product),
            MAX_ORDERS - len(self._orders),
        )
        offers, offered = _offers(self._limits, tuple(blocks), room, free)
        self._orders += [_order(product.id, "sell", price, mw) for price, mw in offers]
        if left is not None:
            for hour in product.hours:
                left[hour - 1] -= offered
        return self._mw.price(offered)

    def buy(self, product: SealedProduct, blocks: Iterable[tuple[float, float]]) -> None:
        """Bid for `(MW, price)` blocks, none below the floor."""
        for width, price in blocks:
            ticks, quantity = min(ticks_down(self._step, price), self._cap), ticks_down(self._mw_step, width)
            if ticks >= self._floor and quantity > 0 and len(self._orders) < MAX_ORDERS:
                price, mw = self._tick.price(ticks), self._mw.price(quantity)
                self._orders.append(_order(product.id, "buy", price, mw))

    def bid(self) -> SealedBid:
        return SealedBid(orders=tuple(self._orders))
