"""Whether the stored bids were legal."""

from collections.abc import Iterator, Mapping

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import POWER, ArrayChecks, floats, totals
from gridgavel_auctioneer.markets.exchange.audit.stored_day import todays
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.days import Day
from gridgavel_shared.protocol.exchange import BlockOrder, ComplexOrder, ExchangeBid, StepOrders


def check_bids(
    checks: ArrayChecks,
    rules: ExchangeRules,
    seats: Mapping[str, ExchangeTerms],
    day: Day,
    bids: Mapping[str, ExchangeBid],
) -> None:
    if not checks.expect_names("bids", "the seats that bid", bids, seats):
        return
    for seat, terms in seats.items():
        if fault := next(_faults(rules, terms, day.periods, bids[seat]), None):
            checks.add("bids", f"{seat!r} bid {fault}")
        elif terms.capacity is not None:
            offered, capacity = _most_sold(bids[seat], day.periods), todays(terms.capacity, day)
            checks.at_most("bids", None, f"what {seat!r} offered", offered, capacity, POWER)


def _faults(rules: ExchangeRules, terms: ExchangeTerms, periods: int, bid: ExchangeBid) -> Iterator[str]:
    """Each check rests on those before it, so only the first fault may be read."""
    allowed = {terms.zone} if terms.zone else set(rules.zone_numbers)
    orders: list[StepOrders | BlockOrder] = [*bid.steps, *bid.blocks, *bid.complex_orders]
    for order in orders:
        if order.zone not in allowed and (order.zone or len(allowed) > 1):
            yield f"in the zone {order.zone!r}, which is not open to it"
        prices = [order.price] if isinstance(order, BlockOrder) else [*order.price, *(order.end_price or ())]
        if prices and not rules.price_floor <= min(prices) <= max(prices) <= rules.price_cap:
            yield "a price outside the limits"
        if isinstance(order, StepOrders):
            yield from _step_faults(order, periods)
        elif len(order.quantity) != periods or not any(order.quantity):
            yield f"the block {order.id!r}, which needs {periods} quantities, not all 0"
    parents = {block.id: block.parent for block in bid.blocks}
    if len({*parents, *(each.id for each in bid.complex_orders)}) < len(orders) - len(bid.steps):
        yield "two orders with one id"
    rooted: set[str | None] = {None}
    while children := {name for name, parent in parents.items() if parent in rooted} - rooted:
        rooted |= children
    if rest := parents.keys() - rooted:
        yield f"the block {min(rest)!r}, whose parents are unknown or run in a circle"


def _step_faults(order: StepOrders, periods: int) -> Iterator[str]:
    if max(order.period, default=0) > periods:
        yield f"for period {max(order.period)}, of {periods}"
    if order.end_price:
        rise = floats(order.end_price) - order.price
        if (rise < 0 if order.side == "sell" else rise > 0).any():
            yield "an interpolated order that slopes the wrong way"
        if isinstance(order, ComplexOrder) and rise.any():
            yield f"an interpolated order within the complex order {order.id!r}"
    least = order.min_volume if isinstance(order, ComplexOrder) else ()
    if least and (len(least) != periods or (least > _summed(order, periods) + POWER.absolute).any()):
        yield "a complex order whose minimum volumes do not fit its steps"


def _summed(order: StepOrders, periods: int) -> Floats:
    return totals(np.array(order.period, np.intp) - 1, floats(order.quantity), periods)


def _most_sold(bid: ExchangeBid, periods: int) -> Floats:
    largest: dict[tuple[str | None, str | None], Floats] = {}
    for block in bid.blocks:
        if block.side == "sell":
            key = (block.group, None if block.group else block.id)
            largest[key] = np.maximum(largest.get(key, 0), block.quantity)
    steps = (_summed(each, periods) for each in (*bid.steps, *bid.complex_orders) if each.side == "sell")
    return sum((*steps, *largest.values()), np.zeros(periods))
