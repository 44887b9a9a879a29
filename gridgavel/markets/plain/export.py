"""The layout that fits any market."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from pydantic import JsonValue

from gridgavel.descriptor import market_part
from gridgavel.output.export_rows import Price, Slot
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_shared.errors import Place, spell

Values = Iterator[tuple[Slot, float | str]]


def total(amounts: Iterable[float]) -> float:
    """A sum, cleared of the dust of adding floats."""
    return round(math.fsum(amounts), 9)


class Volume(NamedTuple):
    """A bid in two numbers."""

    quantity: float | None = None
    mean_price: float | None = None

    @classmethod
    def of(cls, blocks: Iterable[tuple[float, float]]) -> Self:
        """From pairs of quantity and price."""
        listed = list(blocks)
        quantity = total(size for size, _ in listed)
        money = math.fsum(size * price for size, price in listed)
        return cls(quantity, round(money / quantity, 9) if quantity else None)


class Traded(NamedTuple):
    sold: float | None = None
    bought: float | None = None
    revenue: float | None = None


class PlainLayout:
    """One closed round. A market's own layout overrides what it knows better."""

    def __init__(self, played: PlayedRound) -> None:
        self.played = played

    def values(self, seat: str, bid: MarketJson) -> Values:
        """Every value in a bid, in a slot of its own. Here `field` is its path, as in `offers.0.price`."""
        for place, value in _leaves(bid, ()):
            yield Slot(None, None, None, None, spell(place), None), value

    def volume(self, seat: str, bid: MarketJson) -> Volume:
        return Volume()

    def traded(self, seat: str) -> Traded:
        return Traded()

    def announced_price(self, seat: str, slot: Slot) -> float | None:
        return None

    def clearing_price(self, seat: str, slot: Slot) -> float | None:
        return None

    def prices(self) -> Iterable[Price]:
        return ()


def _leaves(value: JsonValue, place: Place) -> Iterator[tuple[Place, float | str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(inner, (*place, key))
    elif value is not None:
        yield place, value


def layout_of(market: str) -> type[PlainLayout]:
    return market_part(market, "export", PlainLayout)
