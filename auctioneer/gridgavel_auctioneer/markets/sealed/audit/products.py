"""A round's outcome, product by product: fills, payments and what was published."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.auditing import as_written
from gridgavel_auctioneer.markets.sealed.audit.book import check_fills
from gridgavel_auctioneer.markets.sealed.audit.buyers import DueTrade, ProductChecks
from gridgavel_auctioneer.markets.sealed.audit.checks import SealedChecks, ticks_within, whole_ticks
from gridgavel_auctioneer.markets.sealed.audit.orders import STATUSES, FilledOrders, least
from gridgavel_auctioneer.markets.sealed.audit.totals import AuditedProduct, TradeTotals
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_shared.prices.distributions import EmpiricalPrice, MeritOrder, PriceDistribution
from gridgavel_shared.protocol.sealed import LinearDemand, ProductOutcome, SealedBid, Side


class FilledOrder(NamedTuple):
    """An order and its fill, in ticks."""

    price: int
    quantity: int
    accepted: int
    status: int
    side: Side
    payment: float
    seat: str
    number: int


def check_outcome(
    checks: SealedChecks, totals: TradeTotals, bids: Mapping[str, SealedBid], outcome: SealedOutcome
) -> None:
    drawing = sorted(name for name, listing in totals.open.items() if listing.product.background)
    checks.expect("day", "the day", outcome.day, len(totals.days))
    checks.expect("products", "the list of products", sorted(outcome.products), sorted(totals.open))
    checks.expect("background", "the list of products with a draw", sorted(outcome.drawn), drawing)
    books = _books(checks, totals, bids, outcome)
    if checks.findings:
        return
    for name, listing in totals.open.items():
        table = np.array([entry[:4] for entry in books[name]], dtype=np.int64).reshape(-1, 4)
        is_buy = np.array([entry.side == "buy" for entry in books[name]], dtype=bool)
        price, quantity, accepted, status = table.T
        orders = FilledOrders(is_buy, price, quantity, accepted, status, listing.market.band)
        cleared = ProductChecks(checks, name, totals.rules, listing.market, orders)
        if due := _check_clearing(cleared, listing, outcome):
            _check_published(cleared, due, outcome.products[name])
            _settle(checks, totals, listing, books[name], due)
            totals.days[-1].prices[name] = outcome.products[name].price
            totals.days[-1].quantities[name] = outcome.products[name].quantity


def _books(
    checks: SealedChecks, totals: TradeTotals, bids: Mapping[str, SealedBid], outcome: SealedOutcome
) -> dict[str, list[FilledOrder]]:
    tick, quantity_tick = totals.rules.tick, totals.rules.quantity_tick
    books: dict[str, list[FilledOrder]] = {name: [] for name in totals.open}
    for seat in sorted(outcome.fills.keys() - bids.keys()):
        checks.add("fills", f"there are fills for {seat!r}, which is no seat")
    for seat, bid in bids.items():
        fills = outcome.fills.get(seat)
        columns = (fills.status, fills.quantity, fills.payment) if fills else ((), (), ())
        if any(len(column) != len(bid.orders) for column in columns):
            checks.add("fills", f"{seat} does not have one outcome for each of its {len(bid.orders)} orders")
            continue
        rows = zip(bid.orders, *columns, strict=True)
        for number, (order, status, filled, payment) in enumerate(rows, start=1):
            accepted = whole_ticks(filled, quantity_tick)
            if accepted is None or status not in STATUSES:
                checks.add("fills", f"order {number} of {seat} cannot be {status!r} with {filled!r} MW")
                continue
            price, size = ticks_within(order.price, tick), ticks_within(order.quantity, quantity_tick)
            books[order.product].append(
                FilledOrder(price, size, accepted, STATUSES.index(status), order.side, payment, seat, number)
            )
    return books


def _check_clearing(
    cleared: ProductChecks, listing: AuditedProduct, outcome: SealedOutcome
) -> DueTrade | None:
    day, drawn = outcome.day, outcome.drawn.get(listing.product.id, ())
    demand, background = listing.product.demand, listing.product.background
    if not cleared.checks.passes(cleared.place, check_fills(cleared.method, cleared.orders)):
        return None
    if background and not _could_draw(background, drawn):
        cleared.checks.add("background", f"{cleared.place}: its background cannot draw {drawn}")
        return None
    if isinstance(background, MeritOrder):
        return cleared.against_merit_order(background, *drawn)
    if background:
        return cleared.against_spot_price(drawn[0], outcome.products[listing.product.id].price)
    if isinstance(demand, LinearDemand):
        return cleared.against_linear_demand(demand)
    return cleared.among_seats(demand[(day - 1) % len(demand)] if isinstance(demand, tuple) else demand)


def _could_draw(background: PriceDistribution, drawn: tuple[float, ...]) -> bool:
    if len(drawn) != 1 + isinstance(background, MeritOrder) or not all(map(math.isfinite, drawn)):
        return False
    if isinstance(background, MeritOrder):
        return drawn[0] <= drawn[1]
    if isinstance(background, EmpiricalPrice):
        return background.quantiles[0] <= drawn[0] <= background.quantiles[-1]
    return background.shift <= drawn[0]


def _check_published(cleared: ProductChecks, due: DueTrade, published: ProductOutcome) -> None:
    checks, name, orders = cleared.checks, cleared.place, cleared.orders
    tick, step = as_written(cleared.rules.tick), as_written(cleared.rules.quantity_tick)
    price = None if due.price is None else float(due.price * tick)
    checks.expect_near("price", f"the price of {name}", published.price, price)
    checks.expect_near("published", f"the quantity of {name}", published.quantity, float(due.quantity * step))

    lowest, offers = None, []
    if cleared.method.pricing == "pay_as_bid":
        sold = orders.taken & ~orders.is_buy
        offers = sorted(zip(orders.price[sold].tolist(), orders.accepted[sold].tolist(), strict=True))
        if math.isfinite(ticks := min(least(orders.price[sold]), due.rivals_lowest)):
            lowest = float(ticks * tick)
    checks.expect_near("published", f"the lowest price of {name}", published.lowest_price, lowest)
    # In any other order, offers at one price would give away whose they are.
    grids = float(tick), float(step)
    shown = [
        tuple(map(whole_ticks, offer, grids)) if len(offer) == len(grids) else offer
        for offer in published.accepted_offers
    ]
    checks.expect("published", f"the list of accepted offers of {name}, in ticks,", shown, offers)


def _settle(
    checks: SealedChecks, totals: TradeTotals, listing: AuditedProduct, book: list[FilledOrder], due: DueTrade
) -> None:
    hours = len(listing.hours) if listing.market.price_per == "hour" else 1
    unit = float(as_written(totals.rules.tick) * as_written(totals.rules.quantity_tick) * hours)
    uniform = float(due.price or 0)
    for entry in book:
        payment = (uniform if listing.market.pricing == "uniform" else entry.price) * entry.accepted * unit
        what = f"the payment for order {entry.number} of {entry.seat}"
        checks.expect_near("payment", what, entry.payment, payment)
        if entry.accepted:
            totals.enter_trade(entry.seat, listing.product.id, entry.side, entry.accepted, payment)
