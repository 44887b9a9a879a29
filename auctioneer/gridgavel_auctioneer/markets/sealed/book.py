"""Clearing one product's orders. Prices and quantities are whole numbers of ticks, so all of it is exact."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.arrays import Flags, Indices, Ints
from gridgavel_shared.prices.ticks import exact
from gridgavel_shared.protocol.sealed import Status
from gridgavel_shared.solver import Solver

Draw = Callable[[int], bytes]
"""A seat's place in the drawn order, given its number."""

STATUSES: tuple[Status, ...] = get_args(Status)
ACCEPTED, PARTLY_ACCEPTED, REJECTED, REJECTED_IN_THE_MONEY, OUTSIDE_BAND = range(len(STATUSES))

STUDY = -1
"""In place of a seat's number: the order is the study's own demand, which is always divisible."""


@dataclass(frozen=True, eq=False)
class Book:
    seat: Ints
    is_buy: Flags
    price: Ints
    quantity: Ints

    def where(self, chosen: Flags | Indices) -> "Book":
        return Book(self.seat[chosen], self.is_buy[chosen], self.price[chosen], self.quantity[chosen])

    def without(self, void: Flags) -> "Book":
        """The same orders, of which the void ones have no quantity."""
        return Book(self.seat, self.is_buy, self.price, np.where(void, 0, self.quantity))

    def with_demand(self, prices: Ints, quantities: Ints) -> "Book":
        """This book, followed by the study's own buy orders."""
        count = len(prices)
        return Book(
            np.concatenate([self.seat, np.full(count, STUDY)]),
            np.concatenate([self.is_buy, np.ones(count, np.bool_)]),
            np.concatenate([self.price, prices]),
            np.concatenate([self.quantity, quantities]),
        )


@dataclass(frozen=True, eq=False)
class Cleared:
    accepted: Ints
    status: NDArray[np.int8]
    """Positions in `STATUSES`."""
    volume: int
    price: Fraction | None
    """In ticks, and whole but for a midpoint. Under pay-as-bid, the dearest accepted offer."""


def clear_book(book: Book, method: Method, draw: Draw, solver: Solver) -> Cleared:
    void = outside_band(book, method.band)
    valid = book.without(void)
    accepted = allocate(valid, method, draw, solver)
    return judged(valid, accepted, void, clearing_price(valid, accepted, method), method)


def allocate(book: Book, method: Method, draw: Draw, solver: Solver) -> Ints:
    accepted = _merit_order(book, method, draw)
    if method.all_or_nothing and ((book.seat != STUDY) & (accepted > 0) & (accepted < book.quantity)).any():
        from gridgavel_auctioneer.markets.sealed.indivisible import best_selection  # loads HiGHS

        return best_selection(book, draw, solver)
    return accepted


def judged(book: Book, accepted: Ints, void: Flags, price: Fraction | None, method: Method) -> Cleared:
    """Give every order its one status."""
    status = np.full(len(accepted), REJECTED, np.int8)
    if method.all_or_nothing:
        status[_in_the_money(book, price)] = REJECTED_IN_THE_MONEY
    status[accepted > 0] = PARTLY_ACCEPTED
    status[(accepted > 0) & (accepted == book.quantity)] = ACCEPTED
    status[void] = OUTSIDE_BAND
    volume = max(int(accepted[book.is_buy].sum()), int(accepted[~book.is_buy].sum()))
    return Cleared(accepted, status, volume, price)


def outside_band(book: Book, band: float | None) -> Flags:
    """Zhang's validity band, around the plain mean of the prices of all offers."""
    offers = ~book.is_buy & (book.quantity > 0)
    if band is None or not offers.any():
        return np.zeros(len(book.price), np.bool_)
    mean = Fraction(sum(book.price[offers].tolist()), int(offers.sum()))
    reach = exact(band) * abs(mean)
    lowest, highest = max(-(2**62), -((reach - mean) // 1)), min(2**62, (mean + reach) // 1)
    return offers & ((book.price < lowest) | (book.price > highest))


def _merit_order(book: Book, method: Method, draw: Draw) -> Ints:
    """Trade the largest volume, from the cheapest offers to the dearest bids."""
    accepted = np.zeros_like(book.quantity)
    sells, buys = np.flatnonzero(~book.is_buy), np.flatnonzero(book.is_buy)
    if not (len(sells) and len(buys)):
        return accepted
    sells, buys = sells[np.argsort(book.price[sells])], buys[np.argsort(-book.price[buys])]
    supply, demand = np.cumsum(book.quantity[sells]), np.cumsum(book.quantity[buys])
    willing = np.searchsorted(-book.price[buys], -book.price[sells], side="right")
    volume = int(np.minimum(supply, np.concatenate([[0], demand])[willing]).max())
    for side, total in ((sells, supply), (buys, demand)) if volume else ():
        prices = book.price[side]
        level = np.flatnonzero(prices == prices[np.searchsorted(total, volume)])
        ahead, tied = side[: level[0]], side[level]
        accepted[ahead] = book.quantity[ahead]
        accepted[tied] = _share(book.where(tied), volume - int(accepted[ahead].sum()), method, draw)
    return accepted


def _share(tied: Book, volume: int, method: Method, draw: Draw) -> Ints:
    """Split the volume among the orders at the marginal price, whatever order they came in."""
    total = int(tied.quantity.sum())
    if volume == total:
        return tied.quantity
    if len(tied.seat) == 1:
        return np.array([volume])
    turn = drawn_order(tied, draw)
    wanted, shares = tied.quantity[turn], np.empty_like(tied.quantity)
    if method.ties == "lot":
        shares[turn] = np.clip(volume - (np.cumsum(wanted) - wanted), 0, wanted)
        return shares
    scaled = (wanted if volume * int(wanted.max()) < 2**63 else wanted.astype(object)) * volume
    whole, remainder = (scaled // total).astype(np.int64), (scaled % total).astype(np.int64)
    whole[np.argsort(-remainder, kind="stable")[: volume - int(whole.sum())]] += 1
    shares[turn] = whole
    return shares


def drawn_order(book: Book, draw: Draw) -> Indices:
    """The orders by their seats' drawn places, and within a seat the largest first."""
    seats, of_order = np.unique(book.seat, return_inverse=True)
    places = [draw(seat) for seat in seats.tolist()]
    rank = np.argsort(sorted(range(len(places)), key=places.__getitem__))
    return np.lexsort((-book.quantity, rank[of_order]))


def clearing_price(book: Book, accepted: Ints, method: Method) -> Fraction | None:
    taken, left = accepted > 0, accepted < book.quantity
    if not taken.any():
        return None
    low, high = int(book.price[taken & ~book.is_buy].max()), int(book.price[taken & book.is_buy].min())
    if method.pricing == "pay_as_bid":
        return Fraction(low)
    # Between those two nobody trades at a loss. Between these, nobody is refused a gain either.
    lowest = int(book.price[left & book.is_buy].max(initial=low))
    highest = int(book.price[left & ~book.is_buy].min(initial=high))
    if lowest <= highest:
        low, high = lowest, highest
    return Fraction({"lowest": 2 * low, "midpoint": low + high, "highest": 2 * high}[method.uniform_price], 2)


def _in_the_money(book: Book, price: Fraction | None) -> Flags:
    """Orders that would gain at the price or, if nothing traded, against the other side's best order."""
    live = book.quantity > 0
    if price is None:
        best_bid = 2 * int(book.price[live & book.is_buy].max(initial=-(2**60)))
        best_offer = 2 * int(book.price[live & ~book.is_buy].min(initial=2**60))
    else:
        best_bid = best_offer = int(2 * price)
    return live & np.where(book.is_buy, 2 * book.price > best_offer, 2 * book.price < best_bid)
