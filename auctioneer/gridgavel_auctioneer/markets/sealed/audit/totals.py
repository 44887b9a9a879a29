"""The audit's own record of the calendar, and of what has traded so far."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from gridgavel_auctioneer.markets.sealed.audit.checks import ticks_within
from gridgavel_auctioneer.markets.sealed.rules import Product, SealedRules, SealedTerms, Session
from gridgavel_shared.protocol.sealed import Direction, Side


@dataclass(frozen=True)
class AuditedProduct:
    """A product in its market."""

    market: Session
    product: Product
    hours: tuple[int, ...]


class Sum:
    """A running sum of floats, with what bounds its error: the count and the size of its terms."""

    __slots__ = ("count", "size", "total")

    def __init__(self, terms: Iterable[float] = ()) -> None:
        self.total, self.size, self.count = 0.0, 0.0, 0
        for term in terms:
            self.add(term)

    def add(self, term: float) -> None:
        self.total += term
        self.size += abs(term)
        self.count += 1


@dataclass
class DayTotals:
    prices: dict[str, float | None] = field(default_factory=dict)
    quantities: dict[str, float] = field(default_factory=dict)
    payments: defaultdict[str, Sum] = field(default_factory=lambda: defaultdict(Sum))
    """By seat, with a purchase negative."""


class TradeTotals:
    """What has traded so far, and which products are open. Quantities are in ticks."""

    def __init__(self, rules: SealedRules, seats: Mapping[str, SealedTerms]) -> None:
        self.rules, self.seats = rules, seats
        markets = [
            {
                product.id: AuditedProduct(market, product, product.hours or (position,))
                for position, product in enumerate(market.products, start=1)
            }
            for market in rules.sessions()
        ]
        self.listings = {name: listing for market in markets for name, listing in market.items()}
        self._stages = [self.listings] if rules.setting == "simultaneous" else markets
        self._day_length = max(max(listing.hours) for listing in self.listings.values())
        self.rounds = rules.days * len(self._stages)
        self.open: dict[str, AuditedProduct] = {}
        self.days: list[DayTotals] = []
        self.sold_today: Counter[tuple[str, Direction, int]] = Counter()
        """By seat, direction and hour."""
        self.quantities: Counter[tuple[str, str, Side]] = Counter()
        self.payments: defaultdict[tuple[str, str, Side], Sum] = defaultdict(Sum)
        """Both by seat, product and side."""

    def open_round(self, number: int) -> None:
        stage = (number - 1) % len(self._stages)
        self.open = self._stages[stage]
        if stage == 0:
            self.days.append(DayTotals())
            self.sold_today.clear()

    def capacity_left(self, seat: str, direction: Direction, hour: int) -> float:
        terms = self.seats[seat]
        capacity = terms.capacity if direction == "up" else terms.down_capacity
        if capacity is None:
            return math.inf
        if isinstance(capacity, tuple):
            capacity = capacity[((len(self.days) - 1) * self._day_length + hour - 1) % len(capacity)]
        return ticks_within(capacity, self.rules.quantity_tick) - self.sold_today[seat, direction, hour]

    def enter_trade(self, seat: str, product: str, side: Side, quantity: int, payment: float) -> None:
        self.quantities[seat, product, side] += quantity
        self.payments[seat, product, side].add(payment)
        self.days[-1].payments[seat].add(payment if side == "sell" else -payment)
        if side == "sell":
            listing = self.listings[product]
            for hour in listing.hours:
                self.sold_today[seat, listing.market.direction, hour] += quantity
