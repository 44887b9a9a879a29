"""Closing a sealed round: each open product is cleared by itself, and every order gets its fill."""

import functools
from collections.abc import Mapping
from fractions import Fraction
from random import Random

import numpy as np

from gridgavel_auctioneer.markets.sealed.book import STATUSES, STUDY, Book, Cleared
from gridgavel_auctioneer.markets.sealed.counterparts import Clearing
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_auctioneer.markets.sealed.state import SealedState
from gridgavel_auctioneer.markets.sealed.trading_day import TradedProduct, TradingDay
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.prices.shares import drawn_place
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Fills, LinearDemand, ProductOutcome, SealedBid
from gridgavel_shared.solver import Solver


def close(
    trading_day: TradingDay, state: SealedState, bids: Mapping[str, SealedBid], seed: int, solver: Solver
) -> SealedOutcome:
    tick, quantity_tick, seats = trading_day.tick, trading_day.quantity_tick, list(bids)
    listings = trading_day.open_in(state.stage)
    everything, product_of = _one_book(trading_day, listings, bids)
    status, quantity, payment = np.zeros(len(product_of), np.int8), *np.zeros((2, len(product_of)))
    products, drawn = {}, {}

    def place(product: str, seat: int) -> bytes:
        name = "" if seat == STUDY else seats[seat]  # the study's demand ties with bids at the cap
        return drawn_place(seed, f"{state.day}:{product}:{name}")

    for position, listing in enumerate(listings):
        name, rows = listing.product.id, np.flatnonzero(product_of == position)
        book, draw = everything.where(rows), functools.partial(place, name)
        if background := listing.product.background:
            prices = background.draw(Random(f"{seed}:{state.day}:{name}"))
            drawn[name] = prices if isinstance(prices, tuple) else (prices,)
        clearing = Clearing(
            book, listing.session, tick, quantity_tick, trading_day.floor, trading_day.cap, draw, solver
        )
        cleared = _clear(clearing, listing, state.day, drawn.get(name, ()))
        status[rows], quantity[rows] = cleared.status, quantity_tick.values(cleared.accepted)
        payment[rows] = payments(book, cleared, listing.session, tick, quantity_tick, listing.paid_hours)
        products[name] = _published(clearing, cleared, drawn.get(name, ()))

    names = [STATUSES[each] for each in status.tolist()]
    ends = np.cumsum([len(bid.orders) for bid in bids.values()]).tolist()
    fills = {
        seat: Fills(status=tuple(names[a:b]), quantity=quantity[a:b].tolist(), payment=payment[a:b].tolist())
        for seat, a, b in zip(seats, [0, *ends], ends, strict=False)
    }
    return SealedOutcome(day=state.day, products=products, fills=fills, drawn=drawn)


def payments(
    book: Book, cleared: Cleared, method: Method, tick: Tick, quantity_tick: Tick, hours: int = 1
) -> Floats:
    """Whole ticks are multiplied first and scaled last, so that 0.1 MW at 0.3 is paid 0.03 with no dust."""
    price = book.price.astype(np.float64) if method.pricing == "pay_as_bid" else float(cleared.price or 0)
    scale = tick.step * quantity_tick.step * hours
    return cleared.accepted * price * float(scale.numerator) / float(scale.denominator) + 0.0


def _one_book(
    trading_day: TradingDay, listings: list[TradedProduct], bids: Mapping[str, SealedBid]
) -> tuple[Book, Indices]:
    """All orders, and the position of each one's product."""
    orders = [order for bid in bids.values() for order in bid.orders]
    positions = {listing.product.id: position for position, listing in enumerate(listings)}
    book = Book(
        seat=np.repeat(np.arange(len(bids)), [len(bid.orders) for bid in bids.values()]),
        is_buy=np.array([order.side == "buy" for order in orders], np.bool_),
        price=trading_day.tick.counts(np.array([order.price for order in orders])),
        quantity=trading_day.quantity_tick.counts(np.array([order.quantity for order in orders])),
    )
    return book, np.array([positions[order.product] for order in orders], np.intp)


def _clear(clearing: Clearing, listing: TradedProduct, day: int, drawn: tuple[float, ...]) -> Cleared:
    demand, background = listing.demand_on(day), listing.product.background
    if isinstance(background, MeritOrder):
        return clearing.against_merit_order(background, *drawn)
    if background:
        return clearing.at_price(*drawn)
    if isinstance(demand, LinearDemand):
        return clearing.against_curve(demand)
    return clearing.among_seats() if demand is None else clearing.against_fixed(demand)


def _published(clearing: Clearing, cleared: Cleared, drawn: tuple[float, ...]) -> ProductOutcome:
    book, tick, in_mw = clearing.book, clearing.tick, clearing.quantity_tick.price
    price = None if cleared.price is None else float(cleared.price * tick.step)
    if clearing.method.pricing == "uniform":
        return ProductOutcome(price=price, quantity=in_mw(cleared.volume))
    sold = ~book.is_buy & (cleared.accepted > 0)
    offers = sorted(zip(book.price[sold].tolist(), cleared.accepted[sold].tolist(), strict=True))
    cheapest = [offer_price for offer_price, _ in offers[:1]]
    if drawn and cleared.accepted.sum() < cleared.volume:  # some rivals were accepted
        cheapest.append(
            min(clearing.within_limits(tick.at_most(drawn[0])), int(cleared.price or Fraction(0)))
        )
    return ProductOutcome(
        price=price,
        quantity=in_mw(cleared.volume),
        lowest_price=tick.price(min(cheapest)) if cheapest else None,
        accepted_offers=tuple((tick.price(offer_price), in_mw(mw)) for offer_price, mw in offers),
    )
