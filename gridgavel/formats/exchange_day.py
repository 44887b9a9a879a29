"""A day of the exchange as outside files give it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.exchange import ExchangeBid


@dataclass(frozen=True)
class ExchangeDay:
    rules: JsonObject
    """As a study's `market`."""
    bids: Mapping[str, ExchangeBid]
    """By seat, earliest first. Every order names its zone."""
    notes: tuple[str, ...] = ()
    """What was taken as an input, or left out."""
    published: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """By zone: the real prices, to be shown and never to be cleared with."""
