"""Clearing a book of orders. Prices and quantities are whole numbers of ticks, so all of it is exact."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.arrays import Flags, Indices, Ints
from gridgavel_shared.prices.ticks import exact
from gridgavel_shared.protocol.sealed import Status
from gridgavel_shared.solver import Solver

Draw = Callable[[int, int], bytes]
"""A seat's place in the drawn order, given the product's number and the seat's."""

STATUSES: tuple[Status, ...] = get_args(Status)
ACCEPTED, PARTLY_ACCEPTED, REJECTED, REJECTED_IN_THE_MONEY, OUTSIDE_BAND = range(len(STATUSES))

STUDY = -1
"""In place of a seat's number: the order is the study's own demand, which is always divisible."""


_PRODUCT_SPAN = 2**46
"""More than twice the range of prices, so that one number can sort orders by product, price and side."""
_NO_PRICE = 2**60
"""Above every price."""


class Book(NamedTuple):
    """The orders of some products that share a method. Each product is cleared as if it were alone."""

    seat: Ints
    is_buy: Flags
    price: Ints
    quantity: Ints
    product: Indices
    """Numbered from 0."""
    products: int = 1

    @classmethod
    def of_one_product(cls, seat: Ints, is_buy: Flags, price: Ints, quantity: Ints) -> "Book":
        return cls(seat, is_buy, price, quantity, np.zeros(len(seat), np.intp))

    def where(self, rows: Flags | Indices) -> "Book":
        columns = self.seat[rows], self.is_buy[rows], self.price[rows], self.quantity[rows]
        return Book(*columns, self.product[rows], self.products)

    def without(self, void: Flags) -> "Book":
        """The same orders, of which the void ones have no quantity."""
        return self._replace(quantity=np.where(void, 0, self.quantity))

    def with_demand(
        self, products: Sequence[int], prices: Sequence[int], quantities: Sequence[int]
    ) -> "Book":
        """This book, followed by the study's own buy orders."""
        count = len(prices)
        added = np.array([[STUDY] * count, prices, quantities, products], np.int64)
        seat, price, quantity, product = np.concatenate(
            [(self.seat, self.price, self.quantity, self.product), added], axis=1
        )
        return Book(
            seat, np.concatenate([self.is_buy, added[0] < 0]), price, quantity, product, self.products
        )

    def highest(self, chosen: Flags) -> list[int]:
        """By product: the highest price of the chosen orders, or else one below every price."""
        return self._by_product(np.maximum, self.price, chosen, -_NO_PRICE)

    def lowest(self, chosen: Flags) -> list[int]:
        return self._by_product(np.minimum, self.price, chosen, _NO_PRICE)

    def total(self, amounts: Ints, chosen: Flags) -> list[int]:
        return self._by_product(np.add, amounts, chosen, 0)

    def _by_product(self, combine: np.ufunc, values: Ints, chosen: Flags, start: int) -> list[int]:
        rows = chosen.nonzero()[0]
        if self.products == 1:
            return [int(combine.reduce(values[rows], initial=start))]
        found = np.full(self.products, start, np.int64)
        combine.at(found, self.product[rows], values[rows])
        return found.tolist()


class Cleared(NamedTuple):
    """A cleared book."""

    accepted: Ints
    status: NDArray[np.int8]
    """Positions in `STATUSES`."""
    volumes: list[int]
    """By product, like the prices."""
    prices: list[Fraction | None]
    """In ticks, and whole but for a midpoint. Under pay-as-bid, the dearest accepted offer."""


def clear_book(book: Book, method: Method, draw: Draw, solver: Solver) -> Cleared:
    void = outside_band(book, method.band)
    valid = book if method.band is None else book.without(void)
    accepted = allocate(valid, method, draw, solver)
    return judged(valid, accepted, void, clearing_prices(valid, accepted, method), method)


def allocate(book: Book, method: Method, draw: Draw, solver: Solver) -> Ints:
    accepted = _merit_order(book, method, draw)
    if method.all_or_nothing:
        is_split = (book.seat != STUDY) & (accepted > 0) & (accepted < book.quantity)
        for product in sorted(set(book.product[is_split].tolist())):
            from gridgavel_auctioneer.markets.sealed.indivisible import best_selection  # loads HiGHS

            rows = book.product == product
            accepted[rows] = best_selection(book.where(rows), draw, solver)
    return accepted


def judged(book: Book, accepted: Ints, void: Flags, prices: list[Fraction | None], method: Method) -> Cleared:
    """Give every order its one status."""
    status, taken = np.full(len(accepted), REJECTED, np.int8), accepted > 0
    if method.all_or_nothing:
        status[_in_the_money(book, prices)] = REJECTED_IN_THE_MONEY
    status[taken] = PARTLY_ACCEPTED
    status[taken & (accepted == book.quantity)] = ACCEPTED
    status[void] = OUTSIDE_BAND
    volumes = map(max, book.total(accepted, book.is_buy), book.total(accepted, ~book.is_buy))
    return Cleared(accepted, status, list(volumes), prices)


def outside_band(book: Book, band: float | None) -> Flags:
    """Zhang's validity band, around the plain mean of the prices of a product's offers."""
    void = np.zeros(len(book.price), np.bool_)
    if band is None:
        return void
    for product in range(book.products):
        offers = (book.product == product) & ~book.is_buy & (book.quantity > 0)
        if prices := book.price[offers].tolist():
            mean = Fraction(sum(prices), len(prices))
            reach = exact(band) * abs(mean)
            lowest, highest = max(-(2**62), -((reach - mean) // 1)), min(2**62, (mean + reach) // 1)
            void |= offers & ((book.price < lowest) | (book.price > highest))
    return void


def _merit_order(book: Book, method: Method, draw: Draw) -> Ints:
    """Trade the largest volume of each product, from the cheapest offers to the dearest bids."""
    accepted, live = np.zeros(len(book.price), np.int64), book.quantity.nonzero()[0]
    if not len(live):
        return accepted
    # A level is a product's orders of one price and side. Levels rise in price, with offers before bids.
    level = book.product * _PRODUCT_SPAN + 2 * book.price + book.is_buy
    rising = live[level[live].argsort()]
    level, size, is_buy = level[rising], book.quantity[rising], book.is_buy[rising]
    counts = np.bincount(book.product[live])
    counts = counts[counts.nonzero()]
    last = counts.cumsum() - 1
    first = last + 1 - counts

    wanted = size * is_buy
    offered = size - wanted
    supply, demand = offered.cumsum(), wanted.cumsum()
    supply -= (supply[first] - offered[first]).repeat(counts)  # of the product, up to this order
    demand = demand[last].repeat(counts) - demand + wanted  # of the product, from this order on
    volume = np.maximum.reduceat(np.minimum(supply, demand), first).repeat(counts)
    ahead = np.where(is_buy, demand, supply) - size
    accepted[rising] = traded = np.minimum(np.maximum(volume - ahead, 0), size)

    # Where the volume runs out within a level, its orders share what it has got.
    pair_traded, pair_size = traded[1:] + traded[:-1], size[1:] + size[:-1]
    within = ((level[1:] == level[:-1]) & (pair_traded > 0) & (pair_traded < pair_size)).nonzero()[0]
    for row in {level[at]: rising[at] for at in within}.values():
        tied = _tied_with(book, row)
        accepted[tied] = _share(book.where(tied), int(accepted[tied].sum()), method, draw)
    return accepted


def _tied_with(book: Book, row: int) -> Indices:
    """The orders of this one's level, as its product's own merit order ranks them.

    That rank decides between a seat's identical orders, so it must not depend on the other products.
    """
    side = ((book.product == book.product[row]) & (book.is_buy == book.is_buy[row])).nonzero()[0]
    side = side[np.argsort(-book.price[side] if book.is_buy[row] else book.price[side])]
    return side[book.price[side] == book.price[row]]  # type: ignore[no-any-return]


def _share(tied: Book, volume: int, method: Method, draw: Draw) -> Ints:
    """Split the volume among the orders at the marginal price, whatever order they came in."""
    total = int(tied.quantity.sum())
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
    """One product's orders by their seats' drawn places, and within a seat the largest first."""
    seats, of_order = np.unique(book.seat, return_inverse=True)
    places = [draw(int(book.product[0]), seat) for seat in seats.tolist()]
    rank = np.argsort(sorted(range(len(places)), key=places.__getitem__))
    return np.lexsort((-book.quantity, rank[of_order]))


def clearing_prices(book: Book, accepted: Ints, method: Method) -> list[Fraction | None]:
    taken, buys, sells = accepted > 0, book.is_buy, ~book.is_buy
    dearest_sale = book.highest(taken & sells)
    if method.pricing == "pay_as_bid":
        return [Fraction(price) if price > -_NO_PRICE else None for price in dearest_sale]
    left = accepted < book.quantity
    bounds = dearest_sale, book.lowest(taken & buys), book.highest(left & buys), book.lowest(left & sells)
    return [_uniform_price(method, *each) for each in zip(*bounds, strict=True)]


def _uniform_price(method: Method, low: int, high: int, bid_left: int, offer_left: int) -> Fraction | None:
    """From `low` to `high` nobody trades at a loss. Within the best orders left, nobody is refused a gain."""
    if low == -_NO_PRICE:
        return None
    if max(low, bid_left) <= min(high, offer_left):
        low, high = max(low, bid_left), min(high, offer_left)
    return Fraction({"lowest": 2 * low, "midpoint": low + high, "highest": 2 * high}[method.uniform_price], 2)


def _in_the_money(book: Book, prices: Sequence[Fraction | None]) -> Flags:
    """Orders that would gain at the price or, if nothing traded, against the other side's best order."""
    live = book.quantity > 0
    best = zip(prices, book.highest(live & book.is_buy), book.lowest(live & ~book.is_buy), strict=True)
    doubled = [(2 * bid, 2 * offer) if price is None else (int(2 * price),) * 2 for price, bid, offer in best]
    best_bid, best_offer = np.array(doubled, np.int64)[book.product].T
    gains: Flags = np.where(book.is_buy, 2 * book.price > best_offer, 2 * book.price < best_bid)
    return live & gains
