"""Checks of a round's outcome: kept exits, supply, demand, cuts, price steps and the ending.

Each check also brings the standing up to date.
"""

from collections.abc import Mapping

from gridgavel_auctioneer.markets.clock.audit.checks import ClockChecks
from gridgavel_auctioneer.markets.clock.audit.rationing import check_cheapest_first
from gridgavel_auctioneer.markets.clock.audit.standing import ClockStanding, OfferedLots, ProductStanding
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, Ending, ProductOutcome
from gridgavel_shared.protocol.clock import ClockBid


def check_clock_outcome(
    checks: ClockChecks, standing: ClockStanding, bids: Mapping[str, ClockBid], outcome: ClockOutcome
) -> None:
    pairs = list(zip(standing.products, outcome.products, strict=True))
    exits = _exits(standing, bids)
    for product, stored in pairs:
        product.lots = {seat: bid.lots[product.id] for seat, bid in bids.items()}
        _check_kept(checks, product, exits[product.id], stored)
    if checks.findings:
        return

    for product, stored in pairs:
        demand = product.clock_demand(product.closing_price)
        checks.expect_money("price", f"the price of {product.id!r}", stored.price, product.price)
        checks.expect("supply", f"the supply of {product.id!r}", stored.supply, product.supply)
        checks.expect("demand", f"the demand of {product.id!r}", stored.demand, demand)

    standing.ending = _ending(standing)
    checks.expect("ending", "the ending", outcome.ending, standing.ending)
    cutting = standing.ending is None and (_has_cleared(standing) or _is_stuck_at_floor(standing))
    for product, stored in pairs:
        if cutting and product.fails_reserve and product.excess <= 0:
            product.cut = product.supply - 1
        _check_next_price(checks, product, stored, stopped=standing.ending is not None)
    standing.eligibility = {seat: sum(bid.lots.values()) for seat, bid in bids.items()}
    standing.last_clock_outcome = outcome


def check_sealed_outcome(checks: ClockChecks, standing: ClockStanding, outcome: ClockOutcome) -> None:
    checks.expect("ending", "the ending", outcome.ending, standing.ending)
    if standing.last_clock_outcome and outcome.products != standing.last_clock_outcome.products:
        checks.add("products", "the sealed round does not repeat the products of the last clock round")
    standing.sealed = True


def _has_cleared(standing: ClockStanding) -> bool:
    excesses = [product.excess for product in standing.products]
    return (sum(excesses) if standing.rules.stop == "total" else max(excesses)) <= 0


def _is_stuck_at_floor(standing: ClockStanding) -> bool:
    return all(product.price == product.floor for product in standing.products if product.excess > 0)


def _ending(standing: ClockStanding) -> Ending | None:
    if not any(product.fails_reserve for product in standing.products):
        if _has_cleared(standing):
            return "finished"
        if _is_stuck_at_floor(standing):
            return "price_floor"
    return "round_limit" if standing.rounds == standing.rules.max_rounds else None


def _check_next_price(
    checks: ClockChecks, product: ProductStanding, stored: ProductOutcome, stopped: bool
) -> None:
    product.open = product.excess > 0
    product.previous_price = product.price
    if product.open and not stopped:
        product.price = max(product.floor, product.price - product.price_step())
    checks.expect("cut", f"the cut of {product.id!r}", stored.cut_to, product.cut)
    checks.expect("open", f"whether {product.id!r} is open", stored.open, product.open)
    checks.expect_money("price_step", f"the next price of {product.id!r}", stored.next_price, product.price)


def _exits(standing: ClockStanding, bids: Mapping[str, ClockBid]) -> dict[str, dict[str, OfferedLots]]:
    """The lots that this round's bids withdraw, by product and seat."""
    exits: dict[str, dict[str, OfferedLots]] = {name: {} for name in standing.ids}
    if not standing.rules.exit_prices:
        return exits
    for seat, bid in bids.items():
        falls = [product.lots.get(seat, 0) - bid.lots[product.id] for product in standing.products]
        for product, lots in zip(standing.products, _withdrawn(falls), strict=True):
            if lots:
                named = bid.exit_prices.get(product.id)
                price = product.previous_price if named is None else standing.grid.nearest(named)
                exits[product.id][seat] = OfferedLots(lots, price)
    return exits


def _withdrawn(falls: list[int]) -> list[int]:
    """Attribute the fall in a seat's total to the products that it reduced. A rise is a negative fall."""
    total, reductions = sum(falls), [max(0, fall) for fall in falls]
    if total <= 0:
        return [0] * len(falls)
    reduced = sum(reductions)
    lots = [total * reduction // reduced for reduction in reductions]
    by_remainder = sorted(range(len(falls)), key=lambda i: (-(total * reductions[i] % reduced), i))
    for position in by_remainder[: total - sum(lots)]:
        lots[position] += 1
    return lots


def _check_kept(
    checks: ClockChecks, product: ProductStanding, exits: Mapping[str, OfferedLots], stored: ProductOutcome
) -> None:
    # A product with kept lots is closed and cannot be reduced, so no seat has both an old exit and a new one.
    offers = product.kept | {seat: offer for seat, offer in exits.items() if offer.price <= product.reserve}
    what, bid = f"the kept lots of {product.id!r}", sum(product.lots.values())
    taken = {kept.seat: kept.lots for kept in stored.kept if kept.lots > 0}
    checks.require(len(taken) == len(stored.kept), "kept", f"{what} have an empty or repeated entry")
    check_cheapest_first(checks, "kept", what, offers, taken, lambda price: product.clock_demand(price) - bid)
    for kept in stored.kept:
        if kept.seat in offers:
            exit_price = f"the kept exit price of {kept.seat!r} for {product.id!r}"
            checks.expect_money("kept", exit_price, kept.price, offers[kept.seat].price)
    product.kept = {
        seat: OfferedLots(lots, offers[seat].price) for seat, lots in taken.items() if seat in offers
    }
