"""Checks of one cleared book. They test the conditions that the outcome must meet, and clear nothing."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.audit.orders import (
    STATUSES,
    FilledOrders,
    Mask,
    Ticks,
    greatest,
    least,
    total,
)
from gridgavel_auctioneer.markets.sealed.audit.selection import check_every_choice, check_exchanges
from gridgavel_auctioneer.markets.sealed.rules import Method


def check_book(
    method: Method,
    is_buy: Mask | Ticks,
    price: Ticks,
    quantity: Ticks,
    accepted: Ticks,
    status: Ticks,
    clearing_price: Fraction | None,
) -> list[Finding]:
    """What is wrong with a cleared two-sided book.

    Prices and quantities are in ticks, and so is `clearing_price`, which under pay-as-bid is the marginal
    price. `status` holds positions in the protocol's `Status`.
    """
    if len({len(each) for each in (is_buy, price, quantity, accepted, status)}) > 1:
        return [Finding(None, "fills", "there is not exactly one outcome for each order")]
    orders = FilledOrders(is_buy.astype(bool), price, quantity, accepted, status, method.band)
    findings = list(check_fills(method, orders)) or list(check_trade(method, orders))
    if findings:
        return findings
    due = price_due(method, orders)
    if clearing_price != due:
        stored, right = ("none" if at is None else f"{float(at):.15g} ticks" for at in (clearing_price, due))
        return [Finding(None, "price", f"the price is {stored}, but should be {right}")]
    return list(check_statuses(method, orders, due))


def check_fills(method: Method, orders: FilledOrders) -> Iterator[Finding]:
    """Each order by itself."""
    outside = (orders.accepted < 0) | (orders.accepted > orders.quantity)
    yield from orders.name("fills", outside, "is not filled between 0 and its quantity")
    yield from orders.name("band", orders.void & orders.taken, "is outside the band, but trades")
    if method.all_or_nothing:
        split = orders.of_seats & orders.taken & orders.unfilled
        yield from orders.name("all_or_nothing", split, "is accepted in part")


def check_trade(method: Method, orders: FilledOrders) -> Iterator[Finding]:
    """The two sides against each other."""
    if orders.sold != orders.bought:
        yield Finding(None, "balance", f"{orders.sold} ticks are sold, but {orders.bought} are bought")
    losing = ~orders.is_buy & orders.taken & (orders.price > orders.cheapest_accepted_bid)
    yield from orders.name("no_loss", losing, "is dearer than an accepted bid")
    if method.all_or_nothing:
        yield from check_exchanges(orders)
        yield from check_every_choice(orders)
        return
    yield from check_merit_order(method, orders)
    wanted = ~orders.is_buy & orders.unfilled & (orders.price <= orders.dearest_unfilled_bid)
    yield from orders.name("volume", wanted, "could trade more with a bid that is left unfilled")


def check_merit_order(method: Method, orders: FilledOrders) -> Iterator[Finding]:
    offer, bid = orders.dearest_accepted_offer, orders.cheapest_accepted_bid
    passed_over = orders.unfilled & np.where(orders.is_buy, orders.price > bid, orders.price < offer)
    yield from orders.name("merit_order", passed_over, "is left unfilled while a worse order trades")
    for side, margin in ((~orders.is_buy, offer), (orders.is_buy, bid)):
        tied = side & orders.valid & (orders.price == margin)
        if not (tied & orders.unfilled).any():
            continue
        if method.ties == "pro_rata":
            yield from _check_pro_rata(orders, tied)
        elif (split := tied & orders.taken & orders.unfilled).sum() > 1:
            yield from orders.name("ties", split, "is accepted in part, which a lot leaves to one order")


def _check_pro_rata(orders: FilledOrders, tied: Mask) -> Iterator[Finding]:
    sizes, fills = orders.quantity[tied], orders.accepted[tied]
    offered, shared = total(sizes), total(fills)
    scaled = sizes.astype(np.int64 if offered * shared < 2**63 else object) * shared
    extra, remainder = fills - scaled // offered, scaled % offered
    wrong = np.zeros_like(tied)
    wrong[tied] = (extra < 0) | (extra > 1)
    yield from orders.name("ties", wrong, "is more than a tick from its share pro rata")
    if not wrong.any() and (extra == 1).any():
        wrong[tied] = (extra == 0) & (remainder > remainder[extra == 1].min())
        yield from orders.name("ties", wrong, "loses the last tick to an order with a smaller remainder")


def price_due(method: Method, orders: FilledOrders) -> Fraction | None:
    if not orders.sold or not orders.bought:
        return None
    if method.pricing == "pay_as_bid":
        return Fraction(orders.dearest_accepted_offer)
    low = max(orders.dearest_accepted_offer, orders.dearest_unfilled_bid)
    high = min(orders.cheapest_accepted_bid, orders.cheapest_unfilled_offer)
    if low > high:
        low, high = orders.dearest_accepted_offer, orders.cheapest_accepted_bid
    ends = {"lowest": (low, low), "midpoint": (low, high), "highest": (high, high)}[method.uniform_price]
    return Fraction(sum(ends)) / 2


def check_statuses(
    method: Method, orders: FilledOrders, price: Fraction | None, best_bid: float | None = None
) -> Iterator[Finding]:
    """`best_bid` is that of a buyer who has no order in the book."""
    due = np.full(orders.price.size, STATUSES.index("rejected"))
    if method.all_or_nothing:
        best_offer = least(orders.price[orders.valid & ~orders.is_buy])
        if price is not None:
            best_offer, best_bid = math.floor(price), math.ceil(price)
        elif best_bid is None:
            best_bid = greatest(orders.price[orders.valid & orders.is_buy])
        gains = np.where(orders.is_buy, orders.price > best_offer, orders.price < best_bid)
        due[orders.valid & gains] = STATUSES.index("rejected_in_the_money")
    due[orders.taken] = STATUSES.index("accepted")
    due[orders.taken & orders.unfilled] = STATUSES.index("partly_accepted")
    due[orders.void] = STATUSES.index("outside_band")
    due = due[: orders.status.size]
    wrong = due != orders.status
    for position in np.unique(due[wrong]):
        yield from orders.name("status", wrong & (due == position), f"should be {STATUSES[position]}")
