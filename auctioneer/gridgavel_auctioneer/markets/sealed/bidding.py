"""What a seat may bid in a sealed round, and its orders as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.sealed.rules import MAX_TICKS
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.protocol.sealed import Order
from gridgavel_shared.settings import unknown

_SURE_TICKS, _SURE_DUST = 2**27, 1e-7
"""A figure below so many ticks, and this near to one, is on the grid whatever the error of floats."""
_SMALL_BID, _SMALL_BIDS_KEPT = 8, 12


class CheckedOrders(NamedTuple):
    """A bid's orders, which break no rule but perhaps that of capacity."""

    orders: tuple[Order, ...]
    columns: Ints
    """Four rows: the product's position, whether it buys, and the price and quantity in ticks."""
    offered: Floats
    """Ticks of capacity, by direction and hour."""


class OrderChecker:
    """Turns a bid into arrays once. It keeps a seat's latest, to clear them and in case they come again."""

    def __init__(self, trading_day: TradingDay) -> None:
        self._day = day = trading_day
        self._latest: dict[tuple[str, int], tuple[CheckedOrders, ...]] = {}
        self._per_tick = np.array([[1], [1], [float(1 / day.tick.step)], [float(1 / day.quantity_tick.step)]])
        self._lowest = np.array([[0], [0], [max(day.floor, -_SURE_TICKS)], [0]], np.float64)
        self._highest = np.array([[np.inf], [1], [min(day.cap, _SURE_TICKS)], [_SURE_TICKS]])
        self._stage = np.array(
            [
                (each.stage, each.stage if each.session.takes_buy_orders else -1)
                for each in day.products.values()
            ]
        )
        """By product and side: the round of the day that takes such an order."""

    def checked(self, seat: str, stage: int, orders: tuple[Order, ...]) -> CheckedOrders:
        """Raises `IllegalBid` for the first order that breaks a rule."""
        latest = self._latest.get((seat, stage), ())
        for earlier in latest:
            if earlier.orders is orders:
                return earlier
        columns = self._columns(stage, orders)
        checked = CheckedOrders(orders, columns, self._day.by_hour(columns[0], columns[3] * (1 - columns[1])))
        # Only small bids are worth keeping for long, as a learner has a few that it chooses from.
        kept = _SMALL_BIDS_KEPT // self._day.stages if len(orders) <= _SMALL_BID else 0
        self._latest[seat, stage] = checked, *latest[:kept]
        return checked

    def _columns(self, stage: int, orders: Sequence[Order]) -> Ints:
        """The arrays pass what is clearly legal. `_check_each` has the last word on anything else."""
        position = self._day.positions.get
        figures = self._per_tick * np.array(
            [
                [position(order.product, -1) for order in orders],
                [order.side == "buy" for order in orders],
                [order.price for order in orders],
                [order.quantity for order in orders],
            ],
            np.float64,
        )
        ticks = np.rint(figures)
        if np.count_nonzero(
            (abs(figures - ticks) > _SURE_DUST) | (ticks < self._lowest) | (ticks > self._highest)
        ):
            _check_each(self._day, stage, orders)
        columns: Ints = ticks.astype(np.int64)
        if np.count_nonzero(self._stage[columns[0], columns[1]] != stage):
            _check_each(self._day, stage, orders)
        return columns


def _check_each(trading_day: TradingDay, stage: int, orders: Sequence[Order]) -> None:
    total = 0
    for number, order in enumerate(orders, start=1):
        try:
            _check(trading_day, stage, order)
        except IllegalBid as illegal:
            raise IllegalBid(illegal.rule, f"order {number}: {illegal}") from None
        total += trading_day.quantity_tick.count(order.quantity)
    if total > MAX_TICKS:
        most = trading_day.quantity_tick.price(MAX_TICKS)
        raise IllegalBid("quantity", f"the orders come to more than {most:g} MW")


def _check(trading_day: TradingDay, stage: int, order: Order) -> None:
    tick, quantity_tick = trading_day.tick, trading_day.quantity_tick
    if not (traded := trading_day.products.get(order.product)):
        open_now = [each.product.id for each in trading_day.open_in(stage)]
        raise IllegalBid("products", unknown("product", order.product[:200], open_now))
    if traded.stage != stage:
        raise IllegalBid("products", f"{order.product!r} is sold in {traded.session.id!r}, which is not open")
    if order.side == "buy" and not traded.session.takes_buy_orders:
        raise IllegalBid("side", f"seats may only sell in {traded.session.id!r}")
    if not tick.holds(order.price):
        raise IllegalBid("tick", f"the price {order.price} is not a multiple of the tick, {tick.price(1)}")
    if not trading_day.floor <= tick.count(order.price) <= trading_day.cap:
        limits = f"{tick.price(trading_day.floor):g} to {tick.price(trading_day.cap):g}"
        raise IllegalBid("price_limits", f"the price {order.price} must be from {limits}")
    if not quantity_tick.holds(order.quantity):
        raise IllegalBid(
            "tick", f"the quantity {order.quantity} is not a multiple of {quantity_tick.price(1)}"
        )
