"""A market in plain words: its name, and its rules as the console's set-up form shows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import JsonValue

from gridgavel.descriptor import market_part


@dataclass(frozen=True)
class RuleWording:
    """A rule's label, hint and choices."""

    label: str
    hint: str = ""
    choices: tuple[tuple[JsonValue, str], ...] = ()
    """Each value, with its words."""
    empty: str = ""
    """What it means to give no value, where that is allowed."""
    unset: str = ""
    """The same, where that is allowed only in a study that gives none."""
    is_series: bool = False
    is_main: bool = False
    """The others are folded away."""


def one_of(**choices: str) -> tuple[tuple[JsonValue, str], ...]:
    return tuple(choices.items())


YES_OR_NO: tuple[tuple[JsonValue, str], ...] = ((False, "No"), (True, "Yes"))

EVERY_MARKET = {
    "round_seconds": RuleWording("Seconds for each round"),
    "on_silence": RuleWording(
        "If a bid is missing",
        choices=one_of(
            withdraw="The seat withdraws", repeat="Its last bid is repeated", pause="The auction pauses"
        ),
    ),
    "time_limit": RuleWording("Seconds for the solver in each round"),
}


@dataclass(frozen=True)
class MarketWording:
    """What the console and the reference call a market, and its rules."""

    name: str
    phrase: str
    """Its name within a sentence, such as `the pool`."""
    pitch: str = ""
    """How it is played, in a sentence or two."""
    rules: Mapping[str, RuleWording] = field(default_factory=dict)
    """In the order of the form. A rule is found by its key, after the key that holds it if there is one."""
    items: Mapping[str, str] = field(
        default_factory=lambda: {
            "products": "Product “{id}”",
            "markets": "Market “{id}”",
            "demand": "Demand “{id}”",
        }
    )
    """The lists whose items have rules of their own, and what an item is called, from its keys."""
    offered: Callable[[Any, Mapping[str, Any]], dict[str, Any]] = lambda rules, written: dict(rules)
    """The values that the form offers, from the rules and from the study's `market` as it is written."""


def wording_of(market: str) -> MarketWording:
    return market_part(market, "wording", MarketWording(market, market))
