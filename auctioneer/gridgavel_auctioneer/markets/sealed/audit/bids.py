"""Whether each bid that counted was legal."""

from collections import Counter
from collections.abc import Mapping

from gridgavel_auctioneer.markets.sealed.audit.ledger import Ledger
from gridgavel_auctioneer.markets.sealed.audit.report import Report, ticks_within, whole_ticks
from gridgavel_shared.protocol.sealed import Direction, SealedBid

Offered = Counter[tuple[Direction, int]]
"""Ticks by direction and hour."""


def check_bids(report: Report, ledger: Ledger, bids: Mapping[str, SealedBid]) -> None:
    report.expect_names("seats", "the seats that bid", bids, ledger.seats)
    for seat in ledger.seats:
        if seat in bids:
            _check_capacity(report, ledger, seat, _legal_offers(report, ledger, seat, bids[seat]))


def _legal_offers(report: Report, ledger: Ledger, seat: str, bid: SealedBid) -> Offered:
    rules = ledger.rules
    floor, cap = ticks_within(rules.price_floor, rules.tick), ticks_within(rules.price_cap, rules.tick)
    offered: Offered = Counter()
    for number, order in enumerate(bid.orders, start=1):
        place, listing = f"order {number} of {seat}", ledger.open.get(order.product)
        price, size = whole_ticks(order.price, rules.tick), whole_ticks(order.quantity, rules.quantity_tick)
        if listing is None:
            report.add("products", f"{place} is for {order.product!r}, which is not open")
        elif order.side != "sell" and not listing.market.takes_buy_orders:
            report.add("side", f"{place} buys {order.product}, which seats can only sell")
        elif price is None:
            report.add("tick", f"{place} has a price of {order.price!r}, which is off the tick")
        elif size is None or size < 0:
            report.add("tick", f"{place} is for {order.quantity!r} MW, which is no count of ticks")
        elif not floor <= price <= cap:
            report.add("price_limits", f"{place} has a price of {order.price!r}, beyond the floor or the cap")
        elif order.side == "sell":
            for hour in listing.hours:
                offered[listing.market.direction, hour] += size
    return offered


def _check_capacity(report: Report, ledger: Ledger, seat: str, offered: Offered) -> None:
    step = ledger.rules.quantity_tick
    for (direction, hour), size in offered.items():
        if size > (left := ledger.capacity_left(seat, direction, hour)):
            report.add(
                "capacity",
                f"{seat} offers {size * step:.12g} MW {direction}ward in hour {hour}, "
                f"but has {left * step:.12g} left",
            )
