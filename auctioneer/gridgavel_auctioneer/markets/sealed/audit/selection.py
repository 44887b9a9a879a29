"""Whether a better choice of all-or-nothing orders exists, as far as that shows without a solver."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.audit.orders import FilledOrders

MAX_ENUMERATED = 10
"""Every choice is tried in a book of at most this many orders."""


class _Choice(NamedTuple):
    welfare: int = 0
    sold: int = 0
    bought: int = 0
    offer: float = -math.inf
    """The dearest that is accepted."""
    bid: float = math.inf
    """The cheapest that is accepted."""

    def adding(self, is_buy: bool, price: int, size: int) -> "_Choice":
        welfare, sold, bought, offer, bid = self
        if is_buy:
            return _Choice(welfare + price * size, sold, bought + size, offer, min(bid, price))
        return _Choice(welfare - price * size, sold + size, bought, max(offer, price), bid)


def check_exchanges(orders: FilledOrders) -> Iterator[Finding]:
    """No rejected order has a better price than an accepted one of its side and size."""
    rows = np.flatnonzero(orders.valid & orders.of_seats)
    sign = np.where(orders.is_buy[rows], -1, 1)
    kinds, kind = np.unique(sign * orders.quantity[rows], return_inverse=True)
    cost, taken = sign * orders.price[rows], orders.taken[rows]
    worst = np.full(kinds.size, np.iinfo(np.int64).min)
    np.maximum.at(worst, kind[taken], cost[taken])
    better = np.zeros_like(orders.valid)
    better[rows] = ~taken & (cost < worst[kind])
    yield from orders.name("welfare", better, "is rejected for a worse order of the same size")


def check_every_choice(orders: FilledOrders) -> Iterator[Finding]:
    whole = orders.valid & orders.of_seats
    if whole.sum() > MAX_ENUMERATED:
        return
    choices = [_Choice()]
    for at in np.flatnonzero(whole):
        order = bool(orders.is_buy[at]), int(orders.price[at]), int(orders.quantity[at])
        choices += [choice.adding(*order) for choice in choices]
    cap, demand = (int(column[~orders.of_seats].sum()) for column in (orders.price, orders.quantity))
    best = max(
        (choice.welfare + cap * (choice.sold - choice.bought), choice.sold)
        for choice in choices
        if 0 <= choice.sold - choice.bought <= demand and choice.offer <= choice.bid
    )
    values = np.where(orders.is_buy, orders.price, -orders.price)[orders.taken].tolist()
    welfare = sum(a * b for a, b in zip(values, orders.accepted[orders.taken].tolist(), strict=True))
    if welfare < best[0]:
        yield Finding(None, "welfare", f"the welfare is {welfare} in ticks, but {best[0]} is possible")
    elif orders.sold < best[1]:
        yield Finding(None, "volume", f"{orders.sold} ticks trade, but {best[1]} could at the same welfare")
