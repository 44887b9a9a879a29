"""Checks that the right seats bid, and that each bid was legal."""

from collections.abc import Mapping, Set

from gridgavel_auctioneer.markets.clock.audit.checks import ClockChecks
from gridgavel_auctioneer.markets.clock.audit.standing import ClockStanding
from gridgavel_shared.protocol.clock import ClockBid


def check_clock_bids(checks: ClockChecks, standing: ClockStanding, bids: Mapping[str, ClockBid]) -> None:
    active = {seat for seat, lots in standing.eligibility.items() if lots}
    for seat, bid in _whole_bids(checks, standing, bids, active).items():
        total, eligibility = sum(bid.lots.values()), standing.eligibility[seat]
        if total > eligibility:
            checks.add("eligibility", f"{seat!r} bids {total} lots with an eligibility of {eligibility}")
        if bid.offer_prices:
            checks.add("offer_price", f"{seat!r} names offer prices outside the sealed round")
        for product in standing.products:
            lots, before = bid.lots[product.id], product.lots.get(seat, 0)
            if lots < before and not product.open:
                cause = f"{seat!r} bids {lots} lots of {product.id!r}, where {before} are restricted"
                checks.add("restricted_lots", cause)
            if product.id in bid.exit_prices:
                what, price = f"the exit price of {seat!r} for {product.id!r}", bid.exit_prices[product.id]
                checks.require(standing.rules.exit_prices, "exit_price", f"{what} is not taken by this study")
                checks.require(lots < before, "exit_price", f"{what} goes with no reduction")
                checks.expect_between("exit_price", what, price, product.price, product.previous_price)


def check_sealed_bids(checks: ClockChecks, standing: ClockStanding, bids: Mapping[str, ClockBid]) -> None:
    holdings = {product.id: product.holdings for product in standing.products}
    active = {seat for held in holdings.values() for seat in held}
    for seat, bid in _whole_bids(checks, standing, bids, active).items():
        if bid.exit_prices:
            checks.add("exit_price", f"{seat!r} names exit prices in the sealed round")
        for product in standing.products:
            what = f"the sealed bid of {seat!r} for {product.id!r}"
            checks.expect("sealed_lots", what, bid.lots[product.id], product.lots.get(seat, 0))
            if product.id in bid.offer_prices:
                price = bid.offer_prices[product.id]
                checks.require(seat in holdings[product.id], "offer_price", f"{what} has a price but no lots")
                checks.expect_between("offer_price", what, price, product.floor, product.closing_price)


def _whole_bids(
    checks: ClockChecks, standing: ClockStanding, bids: Mapping[str, ClockBid], active: Set[str]
) -> dict[str, ClockBid]:
    """If the active seats bid, those bids that give lots for every product. The rest are reported."""
    if not checks.expect_names("seats", "the seats that bid", bids, active):
        return {}
    ids, whole = set(standing.ids), {}
    for seat, bid in bids.items():
        if bid.lots.keys() != ids or not ids >= {*bid.exit_prices, *bid.offer_prices}:
            checks.add("products", f"{seat!r} must bid for {standing.ids} and for nothing else")
        elif not all(isinstance(lots, int) and lots >= 0 for lots in bid.lots.values()):
            checks.add("lots", f"{seat!r} bids {bid.lots}, but lots are whole and not negative")
        else:
            whole[seat] = bid
    return whole
