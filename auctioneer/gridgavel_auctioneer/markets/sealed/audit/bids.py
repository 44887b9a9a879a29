"""Whether each bid that counted was legal."""

from collections import Counter
from collections.abc import Mapping

from gridgavel_auctioneer.markets.sealed.audit.checks import SealedChecks, ticks_within, whole_ticks
from gridgavel_auctioneer.markets.sealed.audit.totals import TradeTotals
from gridgavel_shared.protocol.sealed import Direction, SealedBid

Offered = Counter[tuple[Direction, int]]
"""Ticks by direction and hour."""


def check_bids(checks: SealedChecks, totals: TradeTotals, bids: Mapping[str, SealedBid]) -> None:
    checks.expect_names("seats", "the seats that bid", bids, totals.seats)
    for seat in totals.seats:
        if seat in bids:
            _check_capacity(checks, totals, seat, _legal_offers(checks, totals, seat, bids[seat]))


def _legal_offers(checks: SealedChecks, totals: TradeTotals, seat: str, bid: SealedBid) -> Offered:
    rules = totals.rules
    floor, cap = ticks_within(rules.price_floor, rules.tick), ticks_within(rules.price_cap, rules.tick)
    offered: Offered = Counter()
    for number, order in enumerate(bid.orders, start=1):
        place, listing = f"order {number} of {seat}", totals.open.get(order.product)
        price, size = whole_ticks(order.price, rules.tick), whole_ticks(order.quantity, rules.quantity_tick)
        if listing is None:
            checks.add("products", f"{place} is for {order.product!r}, which is not open")
        elif order.side != "sell" and not listing.market.takes_buy_orders:
            checks.add("side", f"{place} buys {order.product}, which seats can only sell")
        elif price is None:
            checks.add("tick", f"{place} has a price of {order.price!r}, which is off the tick")
        elif size is None or size < 0:
            checks.add("tick", f"{place} is for {order.quantity!r} MW, which is no count of ticks")
        elif not floor <= price <= cap:
            checks.add("price_limits", f"{place} has a price of {order.price!r}, beyond the floor or the cap")
        elif order.side == "sell":
            for hour in listing.hours:
                offered[listing.market.direction, hour] += size
    return offered


def _check_capacity(checks: SealedChecks, totals: TradeTotals, seat: str, offered: Offered) -> None:
    step = totals.rules.quantity_tick
    for (direction, hour), size in offered.items():
        if size > (left := totals.capacity_left(seat, direction, hour)):
            checks.add(
                "capacity",
                f"{seat} offers {size * step:.12g} MW {direction}ward in hour {hour}, "
                f"but has {left * step:.12g} left",
            )
