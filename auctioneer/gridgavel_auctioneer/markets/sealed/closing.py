"""Closing a sealed round: the open products are cleared, and every order gets its fill."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from random import Random

import numpy as np

from gridgavel_auctioneer.markets.sealed.book import STATUSES, STUDY, Book, Cleared
from gridgavel_auctioneer.markets.sealed.counterparts import Clearing
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_auctioneer.markets.sealed.trades import TradedOrders, keep_traded
from gridgavel_auctioneer.markets.sealed.trading_day import TradedProduct, TradingDay
from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.prices.shares import drawn_place
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Fills, LinearDemand, ProductOutcome
from gridgavel_shared.solver import Solver

_STATUS_NAMES = np.array(STATUSES, object)


def close(
    trading_day: TradingDay, day: int, stage: int, bids: Mapping[str, Ints], seed: int, solver: Solver
) -> SealedOutcome:
    """Clear a round, given each seat's `CheckedOrders.columns`."""
    tick, quantity_tick, seats = trading_day.tick, trading_day.quantity_tick, list(bids)
    sizes = [columns.shape[1] for columns in bids.values()]
    product, side, price, quantity = np.concatenate(list(bids.values()), axis=1)
    seat, is_buy = np.arange(len(seats)).repeat(sizes), side == 1
    status, mw, payment = np.zeros(len(seat), np.int8), np.zeros(len(seat)), np.zeros(len(seat))
    open_now = trading_day.open_in(stage)
    published: dict[str, ProductOutcome] = {}
    drawn = {}
    for each in open_now:
        if background := each.product.background:
            prices = background.draw(Random(f"{seed}:{day}:{each.product.id}"))
            drawn[each.product.id] = prices if isinstance(prices, tuple) else (prices,)

    def place(names: Sequence[str], product: int, seat: int) -> bytes:
        name = "" if seat == STUDY else seats[seat]  # the study's demand ties with bids at the cap
        return drawn_place(seed, f"{day}:{names[product]}:{name}")

    groups = trading_day.cleared_together[stage]
    for number, group in enumerate(groups):
        rows = (trading_day.group[product] == number).nonzero()[0] if len(groups) > 1 else slice(None)
        names, session = [each.product.id for each in group], group[0].session
        in_group = trading_day.place_in_group[product[rows]]
        book = Book(seat[rows], is_buy[rows], price[rows], quantity[rows], in_group, len(group))
        draw, rivals = functools.partial(place, names), drawn.get(names[0], ())
        clearing = Clearing(
            book, session, tick, quantity_tick, trading_day.floor, trading_day.cap, draw, solver
        )
        cleared = _clear(clearing, group, day, rivals)
        status[rows], mw[rows] = cleared.status, quantity_tick.values(cleared.accepted)
        payment[rows] = payments(book, cleared, session, [each.tick_value for each in group])
        published.update(zip(names, _published(clearing, cleared, rivals), strict=True))

    statuses, mws, paid = (tuple(column.tolist()) for column in (_STATUS_NAMES[status], mw, payment))
    ends = list(accumulate(sizes))
    fills = {
        name: Fills.unchecked({"status": statuses[a:b], "quantity": mws[a:b], "payment": paid[a:b]})
        for name, a, b in zip(seats, [0, *ends], ends, strict=False)
    }
    products = {each.product.id: published[each.product.id] for each in open_now}
    outcome = SealedOutcome.unchecked({"day": day, "products": products, "fills": fills, "drawn": drawn})
    keep_traded(outcome, TradedOrders(seat, product, is_buy, mw, payment))
    return outcome


def payments(book: Book, cleared: Cleared, method: Method, tick_values: Sequence[Fraction]) -> Floats:
    """Each order's payment, given by product what a tick of quantity is paid at a tick of price.

    Whole ticks are multiplied first and scaled last, so that 0.1 MW at 0.3 is paid 0.03 with no dust.
    """
    by_product = [
        (float(price or 0), float(value.numerator), float(value.denominator))
        for price, value in zip(cleared.prices, tick_values, strict=True)
    ]
    uniform, top, bottom = np.array(by_product).T.take(book.product, axis=1)
    price = book.price.astype(np.float64) if method.pricing == "pay_as_bid" else uniform
    paid: Floats = cleared.accepted * price * top / bottom + 0.0
    return paid


def _clear(clearing: Clearing, group: Sequence[TradedProduct], day: int, drawn: tuple[float, ...]) -> Cleared:
    demands, background = [each.demand_on(day) for each in group], group[0].product.background
    if isinstance(background, MeritOrder):
        return clearing.against_merit_order(background, *drawn)
    if background:
        return clearing.at_price(*drawn)
    if isinstance(demands[0], LinearDemand):
        return clearing.against_curve(demands[0])
    return clearing.against_fixed({at: mw for at, mw in enumerate(demands) if isinstance(mw, float | int)})


def _published(clearing: Clearing, cleared: Cleared, drawn: tuple[float, ...]) -> Iterator[ProductOutcome]:
    tick, in_mw, is_as_bid = clearing.tick, clearing.quantity_tick.price, clearing.method.pricing != "uniform"
    sales = _sales(clearing.book, cleared) if is_as_bid else [[]] * len(cleared.prices)
    for price, volume, offers in zip(cleared.prices, cleared.volumes, sales, strict=True):
        cheapest = [offer_price for offer_price, _ in offers[:1]]
        if is_as_bid and drawn and cleared.accepted.sum() < volume:  # some rivals were accepted
            cheapest.append(min(clearing.within_limits(tick.at_most(drawn[0])), int(price or 0)))
        yield ProductOutcome.unchecked(
            {
                "price": None if price is None else _in_money(tick, price),
                "quantity": in_mw(volume),
                "lowest_price": tick.price(min(cheapest)) if cheapest else None,
                "accepted_offers": tuple([(tick.price(asked), in_mw(mw)) for asked, mw in offers]),
            }
        )


def _in_money(tick: Tick, price: Fraction) -> float:
    return tick.price(price.numerator) / price.denominator  # the denominator is 1 or 2, so this is exact


def _sales(book: Book, cleared: Cleared) -> list[list[tuple[int, int]]]:
    """By product: the price and quantity of each accepted offer, cheapest first."""
    sold = ((cleared.accepted > 0) & ~book.is_buy).nonzero()[0]
    sales: list[list[tuple[int, int]]] = [[] for _ in range(book.products)]
    columns = (column[sold].tolist() for column in (book.product, book.price, cleared.accepted))
    for product, price, quantity in zip(*columns, strict=True):
        sales[product].append((price, quantity))
    return [sorted(each) for each in sales]
