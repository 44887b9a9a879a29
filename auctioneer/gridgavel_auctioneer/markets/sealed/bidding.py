"""What a seat may bid in a sealed round, and the capacity that it has left."""

import functools
from collections.abc import Mapping

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.sealed.rules import MAX_TICKS, SealedTerms
from gridgavel_auctioneer.markets.sealed.state import SealedState
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Direction, Order, SealedBid
from gridgavel_shared.settings import unknown

Capacity = dict[Direction, list[int]]
"""Ticks by hour, for each direction in which there is a limit."""


def capacity_left(trading_day: TradingDay, terms: SealedTerms, state: SealedState, seat: str) -> Capacity:
    hours, count = trading_day.hours, trading_day.quantity_tick.count
    left: Capacity = {}
    limits: dict[Direction, float | tuple[float, ...] | None] = {
        "up": terms.capacity,
        "down": terms.down_capacity,
    }
    for direction, limit in limits.items():
        if isinstance(limit, tuple):
            left[direction] = list(map(count, by_period(limit, (state.day - 1) * hours, hours)))
        elif limit is not None:
            left[direction] = [count(limit)] * hours
    _take(trading_day, left, state.sold.get(seat, {}))
    return left


def validate(
    trading_day: TradingDay, terms: SealedTerms, state: SealedState, seat: str, bid: SealedBid
) -> None:
    offered: dict[str, int] = {}
    total = 0
    for number, order in enumerate(bid.orders, start=1):
        try:
            quantity = _checked_quantity(trading_day, state.stage, order)
        except IllegalBid as illegal:
            raise IllegalBid(illegal.rule, f"order {number}: {illegal}") from None
        total += quantity
        if order.side == "sell":
            offered[order.product] = offered.get(order.product, 0) + quantity
    if total > MAX_TICKS:
        raise IllegalBid(
            "quantity", f"the orders come to more than {trading_day.quantity_tick.price(MAX_TICKS):g} MW"
        )
    left = capacity_left(trading_day, terms, state, seat)
    _take(trading_day, left, offered)
    for direction, by_hour in left.items():
        if min(by_hour) < 0:
            in_mw = trading_day.quantity_tick.price
            short = [
                f"hour {hour} by {in_mw(-mw):.10g} MW" for hour, mw in enumerate(by_hour, start=1) if mw < 0
            ]
            which = "downward capacity" if direction == "down" else "capacity"
            raise IllegalBid("capacity", f"the offers exceed the {which} left in {', '.join(short)}")


def _take(trading_day: TradingDay, left: Capacity, quantities: Mapping[str, int]) -> None:
    for product, quantity in quantities.items():
        listing = trading_day.products[product]
        if (by_hour := left.get(listing.session.direction)) is not None:
            for hour in listing.hours:
                by_hour[hour - 1] -= quantity


def _checked_quantity(trading_day: TradingDay, stage: int, order: Order) -> int:
    tick, quantity_tick = trading_day.tick, trading_day.quantity_tick
    if not (listing := trading_day.products.get(order.product)):
        open_now = [each.product.id for each in trading_day.open_in(stage)]
        raise IllegalBid("products", unknown("product", order.product[:200], open_now))
    if listing.stage != stage:
        raise IllegalBid(
            "products", f"{order.product!r} is sold in {listing.session.id!r}, which is not open"
        )
    if order.side == "buy" and not listing.session.takes_buy_orders:
        raise IllegalBid("side", f"seats may only sell in {listing.session.id!r}")
    if (price := _ticks(tick, order.price)) is None:
        raise IllegalBid("tick", f"the price {order.price} is not a multiple of the tick, {tick.price(1)}")
    if not trading_day.floor <= price <= trading_day.cap:
        limits = f"{tick.price(trading_day.floor):g} to {tick.price(trading_day.cap):g}"
        raise IllegalBid("price_limits", f"the price {order.price} must be from {limits}")
    if (quantity := _ticks(quantity_tick, order.quantity)) is None:
        raise IllegalBid(
            "tick", f"the quantity {order.quantity} is not a multiple of {quantity_tick.price(1)}"
        )
    return quantity


@functools.lru_cache(maxsize=65_536)
def _ticks(tick: Tick, value: float) -> int | None:
    """Seats bid the same few figures day after day."""
    return tick.count(value) if tick.holds(value) else None
