"""What a seat may bid for a day."""

from collections import Counter, defaultdict
from collections.abc import Sized

import numpy as np

from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.days import Day, on_day
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.exchange import (
    MAX_CONDITIONAL_ORDERS,
    MAX_STEP_LISTS,
    MAX_STEPS,
    BlockOrder,
    ComplexOrder,
    ExchangeBid,
    StepOrders,
)
from gridgavel_shared.settings import unknown

_MW_DUST = 1e-6
_MOST_ORDERS = {
    "steps": MAX_STEP_LISTS,
    "blocks": MAX_CONDITIONAL_ORDERS,
    "complex_orders": MAX_CONDITIONAL_ORDERS,
}
_STEP_COLUMNS = ("period", "price", "quantity", "end_price")


def own_zone(rules: ExchangeRules, terms: ExchangeTerms) -> str | None:
    """The only one in which the seat may bid."""
    return terms.zone or (rules.zones[0].id if len(rules.zones) == 1 else None)


def check_size(day: Day, body: JsonObject) -> None:
    """Only lengths are read, so that a bid far beyond the limits costs no time."""
    steps = 0
    for key, most in _MOST_ORDERS.items():
        if not isinstance(orders := body.get(key), list):
            continue
        if len(orders) > most:
            raise IllegalBid("format", f"{key} has {len(orders):,} entries, and the limit is {most:,}")
        for at, order in enumerate(orders):
            fields = order if isinstance(order, dict) else {}
            lists = {name: each for name, each in fields.items() if isinstance(each, list)}
            by_period = "quantity" if key == "blocks" else "min_volume"
            if key != "steps" and len(values := lists.get(by_period, ())) > day.periods:
                _check_length(f"{key}.{at}: {by_period}", values, day)
            if key != "blocks":
                steps += max(len(lists.get(name, ())) for name in _STEP_COLUMNS)
    _check_count(steps)


def _check_count(steps: int) -> None:
    if steps > MAX_STEPS:
        raise IllegalBid("format", f"the bid has {steps:,} steps, and the limit is {MAX_STEPS:,}")


def validate(rules: ExchangeRules, terms: ExchangeTerms, day: Day, bid: ExchangeBid) -> None:
    _check_count(sum(len(each.period) for each in (*bid.steps, *bid.complex_orders)))
    check_orders(rules, terms, day, bid)


def check_orders(rules: ExchangeRules, terms: ExchangeTerms, day: Day, bid: ExchangeBid) -> None:
    """Every rule but the limit on size, from which a file's orders are free."""
    named: list[tuple[str, StepOrders | BlockOrder]] = [
        (f"steps.{at}", each) for at, each in enumerate(bid.steps)
    ]
    named += [(f"block {each.id!r}", each) for each in bid.blocks]
    named += [(f"complex order {each.id!r}", each) for each in bid.complex_orders]
    for name, order in named:
        try:
            _check_zone(rules, terms, order.zone)
            _check_block(rules, day, order) if isinstance(order, BlockOrder) else _check_steps(
                rules, day, order
            )
        except IllegalBid as illegal:
            raise IllegalBid(illegal.rule, f"{name}: {illegal}") from None
    if bid.blocks or bid.complex_orders:
        _check_names_and_links(bid)
    if terms.capacity is not None:
        excess = _offered(bid, day.periods) - on_day(terms.capacity, day)
        if excess.max() > _MW_DUST:
            where = f"in period {excess.argmax() + 1} by {excess.max():.10g} MW"
            raise IllegalBid("capacity", f"the offers exceed the capacity {where}")


def _check_zone(rules: ExchangeRules, terms: ExchangeTerms, zone: str | None) -> None:
    own = own_zone(rules, terms)
    if zone is None and own is None:
        raise IllegalBid("zones", f"needs a zone: one of {', '.join(rules.zone_numbers)}")
    if zone is not None and zone not in rules.zone_numbers:
        raise IllegalBid("zones", unknown("zone", zone, rules.zone_numbers))
    if own and zone not in (None, own):
        raise IllegalBid("zones", f"the seat may bid only in {own!r}, not in {zone!r}")


def _check_prices(rules: ExchangeRules, prices: tuple[float, ...]) -> None:
    for price in (min(prices), max(prices)) if prices else ():
        if not rules.price_floor <= price <= rules.price_cap:
            limits = f"{rules.price_floor:g} to {rules.price_cap:g}"
            raise IllegalBid("price_limits", f"the price {price:.10g} must be from {limits}")


def _check_steps(rules: ExchangeRules, day: Day, orders: StepOrders) -> None:
    if (last := max(orders.period, default=1)) > day.periods:
        raise IllegalBid("periods", f"there is no period {last}; this day has {day.periods}")
    _check_prices(rules, orders.price)
    if orders.end_price is not None:
        _check_prices(rules, orders.end_price)
        rises = np.subtract(orders.end_price, orders.price) * (1 if orders.side == "sell" else -1)
        if isinstance(orders, ComplexOrder) and rises.any():
            raise IllegalBid("interpolation", "a complex order has steps, and no interpolated orders")
        if (rises < 0).any():
            at, way = int(rises.argmin()), "above" if orders.side == "sell" else "below"
            cause = f"the end price {orders.end_price[at]:g} must be at or {way} {orders.price[at]:g}"
            raise IllegalBid("interpolation", f"to {orders.side}, {cause}")
    if isinstance(orders, ComplexOrder) and orders.min_volume:
        _check_length("min_volume", orders.min_volume, day)
        short = np.subtract(orders.min_volume, _by_period(orders, day.periods))
        if short.max() > _MW_DUST:
            cause = f"the minimum volume is {short.max():.10g} MW more than the steps"
            raise IllegalBid("min_volume", f"in period {short.argmax() + 1}, {cause}")


def _check_block(rules: ExchangeRules, day: Day, block: BlockOrder) -> None:
    _check_prices(rules, (block.price,))
    _check_length("quantity", block.quantity, day)
    if not any(block.quantity):
        raise IllegalBid("quantity", "needs a quantity above 0 in some period")


def _check_length(key: str, values: Sized, day: Day) -> None:
    if len(values) != day.periods:
        raise IllegalBid(
            "periods", f"{key} has {len(values)} entries, and this day has {day.periods} periods"
        )


def _check_names_and_links(bid: ExchangeBid) -> None:
    ((name, uses),) = Counter(
        [*(each.id for each in bid.blocks), *(each.id for each in bid.complex_orders)]
    ).most_common(1)
    if uses > 1:
        raise IllegalBid("ids", f"{name!r} names {uses} orders; each needs an id of its own")
    parents = {block.id: block.parent for block in bid.blocks}
    for block in bid.blocks:
        line = {block.id: None}
        while (parent := parents[next(reversed(line))]) is not None:
            if parent not in parents:
                raise IllegalBid(
                    "links", f"block {next(reversed(line))!r}: {unknown('parent', parent, parents)}"
                )
            if parent in line:
                circle = " > ".join(map(repr, [*line, parent][-6:]))
                raise IllegalBid("links", f"the parents run in a circle: {circle}")
            line[parent] = None


def _by_period(orders: StepOrders, periods: int) -> Floats:
    return np.bincount(np.array(orders.period, np.intp), orders.quantity, periods + 1)[1:].astype(np.float64)


def _offered(bid: ExchangeBid, periods: int) -> Floats:
    """The most that the seat could be made to sell in each period."""
    offered, groups = np.zeros(periods), defaultdict[object, list[tuple[float, ...]]](list)
    for orders in (*bid.steps, *bid.complex_orders):
        offered += _by_period(orders, periods) * (orders.side == "sell")
    for at, block in enumerate(bid.blocks):
        if block.side == "sell":
            groups[block.group or at].append(block.quantity)
    for quantities in groups.values():
        offered += np.max(quantities, axis=0)
    return offered
