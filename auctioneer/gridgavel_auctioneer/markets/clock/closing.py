"""Closing a clock round: exits, cuts, the stopping rule and the next prices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gridgavel_auctioneer.markets.clock.outcome import Ending
from gridgavel_auctioneer.markets.clock.rules import ClockRules
from gridgavel_auctioneer.markets.clock.state import ClockBook, ClockState, Offer, cheapest_first
from gridgavel_shared.prices.shares import largest_remainder
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockBid


def enter_bids(state: ClockState, bids: Mapping[str, ClockBid]) -> list[ClockBook]:
    """Each product's book at this round's price, with this round's lots."""
    return [
        replace(
            each.book, price=each.price, lots={seat: bid.lots[each.book.id] for seat, bid in bids.items()}
        )
        for each in state.products
    ]


def keep_exits(
    books: Sequence[ClockBook], state: ClockState, bids: Mapping[str, ClockBid], tick: Tick, seed: int
) -> list[ClockBook]:
    """Fill each product's shortfall with its cheapest exits, those of earlier rounds included."""
    exits = {book.id: list(book.kept) for book in books}
    for seat, bid in bids.items():
        for product, offer in _exits(state, seat, bid, tick):
            exits[product].append(offer)

    def keeping(book: ClockBook) -> ClockBook:
        affordable = (offer for offer in exits[book.id] if offer.price <= book.rules.reserve)
        kept = cheapest_first(affordable, book.clock_demand_at, seed, supplied=sum(book.lots.values()))
        return replace(book, kept=kept)

    return [keeping(book) for book in books]


def _exits(state: ClockState, seat: str, bid: ClockBid, tick: Tick) -> Iterator[tuple[str, Offer]]:
    before = {each.book.id: each.book for each in state.products}
    changes = {name: book.lots.get(seat, 0) - bid.lots[name] for name, book in before.items()}
    reductions = {name: change for name, change in changes.items() if change > 0}
    withdrawn = max(0, sum(changes.values()))
    for name, lots in largest_remainder(withdrawn, reductions).items():
        if lots:
            price = tick.count(bid.exit_prices[name]) if name in bid.exit_prices else before[name].price
            yield name, Offer(seat, lots, price)


def has_cleared(rules: ClockRules, books: Sequence[ClockBook]) -> bool:
    if rules.stop == "each_product":
        return not any(book.is_open for book in books)
    return sum(book.supply for book in books) <= sum(book.clock_demand for book in books)


def is_stuck(books: Sequence[ClockBook]) -> bool:
    return all(book.is_at_floor for book in books if book.is_open)


def ending(rules: ClockRules, books: Sequence[ClockBook], round_number: int) -> Ending | None:
    if not any(book.is_above_reserve for book in books):
        if has_cleared(rules, books):
            return "finished"
        if is_stuck(books):
            return "price_floor"
    return "round_limit" if round_number >= rules.max_rounds else None


def cut_demand(rules: ClockRules, books: Sequence[ClockBook]) -> list[ClockBook]:
    """Once supply has cleared, or never can, open each closed product that is above its reserve price."""
    if not (has_cleared(rules, books) or is_stuck(books)):
        return list(books)
    return [
        replace(book, cut_to=book.supply - 1) if book.is_above_reserve and not book.is_open else book
        for book in books
    ]


def next_price(book: ClockBook) -> int:
    if not book.is_open:
        return book.price
    step = book.rules.step(book.supply - book.clock_demand, book.clock_demand)
    return max(book.rules.floor, book.price - step)
