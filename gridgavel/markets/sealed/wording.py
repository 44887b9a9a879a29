"""Sealed markets in plain words."""

from collections.abc import Mapping
from typing import Any

from gridgavel.markets.plain.wording import YES_OR_NO, MarketWording, RuleWording, one_of
from gridgavel_auctioneer.markets.sealed.rules import Method, SealedRules

_RULES = {
    "pricing": RuleWording(
        "Sellers are paid",
        choices=one_of(uniform="One price for all (uniform)", pay_as_bid="Each its own price (pay-as-bid)"),
        is_main=True,
    ),
    "days": RuleWording("Days to play", is_main=True),
    "price_floor": RuleWording("Lowest price allowed", is_main=True),
    "price_cap": RuleWording("Highest price allowed", is_main=True),
    "products.demand": RuleWording(
        "Demand in MW", "One number, or one for each day in turn.", is_series=True, is_main=True
    ),
    "demand.intercept": RuleWording("Price at which buyers want nothing"),
    "demand.slope": RuleWording("Fall in price for each MW sold"),
    "uniform_price": RuleWording(
        "A uniform price is",
        choices=one_of(
            lowest="The lowest that clears",
            midpoint="The middle of those that clear",
            highest="The highest that clears",
        ),
    ),
    "all_or_nothing": RuleWording("An order is taken whole or not at all"),
    "ties": RuleWording(
        "Orders at the same price", choices=one_of(pro_rata="Share by size", lot="Are taken by lot")
    ),
    "band": RuleWording("Widest gap from the mean offer", "A share, such as 0.5.", empty="no limit"),
    "two_sided": RuleWording("Seats may buy too", choices=((None, "Only if nobody else buys"), *YES_OR_NO)),
    "setting": RuleWording(
        "A day's markets are held",
        choices=one_of(sequential="One after another", simultaneous="All at once"),
    ),
    "direction": RuleWording(
        "What is sold", choices=one_of(up="Energy or upward reserve", down="Downward reserve")
    ),
    "price_per": RuleWording(
        "A price is for a MW over", choices=one_of(hour="One hour", product="All its hours")
    ),
    "tick": RuleWording("Prices go in steps of"),
    "quantity_tick": RuleWording("Quantities go in steps of", "MW."),
}


def _as_cleared(rules: SealedRules, written: Mapping[str, Any]) -> dict[str, Any]:
    """A sealed market's own method overrides the shared one, so only its own is offered."""
    sessions, method = rules.sessions(), (*Method.model_fields, "two_sided")
    if "markets" in written:
        return {key: value for key, value in rules if key not in method} | {"markets": sessions}
    return dict(rules) | {key: getattr(sessions[0], key) for key in method}


WORDING = MarketWording(
    name="Sealed bids",
    phrase="sealed markets",
    pitch="Everyone bids once a day, unseen. Ask for too much, and a rival sells in your place.",
    rules=_RULES,
    offered=_as_cleared,
)
