"""The exchange's rules in plain words. They say nothing of another seat."""

from collections.abc import Iterator

from gridgavel_auctioneer.markets.exchange.bidding import own_zone
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.markets.wording import counted, deadline, figure, span
from gridgavel_shared.words import listed


def explain(rules: ExchangeRules, terms: ExchangeTerms) -> Iterator[str]:
    yield _days(rules)
    yield _own_orders(rules, terms)
    yield (
        "Each period has one price in a zone, and all energy there trades at it, whatever was asked. A step "
        "to sell is accepted in full if it asks less than that price, and rejected if it asks more. For a "
        "step to buy it is the other way round. Steps at exactly the price share what is left pro rata."
    )
    yield (
        "A block covers several periods, and is accepted for all of them or for none, unless you allow a "
        "part. It is accepted only if its mean price reaches your limit, or if the blocks linked below it "
        "make up its loss. A complex order has steps that count only if the day's income covers them and a "
        "fixed sum. Either kind can be rejected even though it would have gained at the day's prices."
    )
    yield (
        "Within these rules, the exchange accepts the orders that give the most welfare: what buyers bid, "
        "less what sellers ask."
    )
    if len(rules.zones) > 1:
        yield (
            "Power flows from cheaper zones to dearer ones, up to each border's capacity. Neighbouring "
            "zones have different prices only while their border is full."
            if rules.borders
            else "No power flows between the zones, so each has its own prices."
        )
    yield _demand(rules)
    curves = ", all orders summed without names" * rules.publish_curves
    flows = ", the flows" * bool(rules.borders)
    yield f"After each day you see the prices{flows}{curves}, and what became of your own orders."
    yield deadline(
        rules,
        withdraw="you trade nothing that day",
        repeat="your last bid is sent again; if there is none, or it is no longer allowed, you trade nothing",
    )


def _days(rules: ExchangeRules) -> str:
    periods = f"{counted(rules.day(1).day_periods, 'period')} of {counted(rules.period_minutes, 'minute')}"
    words = (
        f"This is a day-ahead power exchange, played for {counted(rules.days, 'day')}. Each round is one "
        f"day, with {periods}."
    )
    if rules.start:
        words += f" The first day is {rules.start}. When the clocks change, a day has an hour more or less."
    return words


def _own_orders(rules: ExchangeRules, terms: ExchangeTerms) -> str:
    zone = own_zone(rules, terms) or f"any of {listed(rules.zone_numbers)}"
    words = (
        f"You may sell and buy{f' in {zone}' * (len(rules.zones) > 1)}. Each order has MW and a price per "
        f"MWh, from {figure(rules.price_floor)} to {figure(rules.price_cap)}."
    )
    if terms.capacity is not None:
        capacity = terms.capacity if isinstance(terms.capacity, tuple) else (terms.capacity,)
        words += f" Your offers to sell may add up to your capacity in each period: {span(*capacity)} MW."
    return words


def _demand(rules: ExchangeRules) -> str:
    if all(zone.demand is None for zone in rules.zones):
        return "All demand comes from the buyers' bids."
    return (
        "Each day's demand is announced before you bid. Fixed demand pays up to "
        f"{figure(rules.price_cap)} per MWh, and demand on a line buys less as the price rises."
    )
