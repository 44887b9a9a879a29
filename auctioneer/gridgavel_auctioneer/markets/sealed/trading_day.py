"""A day's sealed-bid markets: their products, hours and ticks, and the round in which each is open."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from gridgavel_auctioneer.markets.sealed.rules import Product, SealedRules, Session
from gridgavel_shared.arrays import Floats, Indices, Ints
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.envelope import Award
from gridgavel_shared.protocol.sealed import Direction, LinearDemand

DIRECTIONS: tuple[Direction, ...] = ("up", "down")


@dataclass(frozen=True)
class TradedProduct:
    """A product with its market, its round of the day and its hours."""

    product: Product
    session: Session
    stage: int
    hours: tuple[int, ...]
    hourly_tick_value: Fraction

    @property
    def paid_hours(self) -> int:
        return len(self.hours) if self.session.price_per == "hour" else 1

    @cached_property
    def tick_value(self) -> Fraction:
        """What a tick of quantity is paid at a tick of price."""
        return self.hourly_tick_value * self.paid_hours

    def demand_on(self, day: int) -> float | LinearDemand | None:
        demand = self.product.demand
        return demand[(day - 1) % len(demand)] if isinstance(demand, tuple) else demand


class TradingDay:
    """The markets that are played each day, as the rules give them."""

    def __init__(self, rules: SealedRules) -> None:
        self.sessions = rules.sessions()
        self.stages = len(self.sessions) if rules.setting == "sequential" else 1
        """Rounds in a day."""
        self.tick, self.quantity_tick = Tick(rules.tick), Tick(rules.quantity_tick)
        self.floor, self.cap = self.tick.count(rules.price_floor), self.tick.count(rules.price_cap)
        value = self.tick.step * self.quantity_tick.step
        self.products = {
            product.id: TradedProduct(product, session, position % self.stages, session.hours_of(at), value)
            for position, session in enumerate(self.sessions)
            for at, product in enumerate(session.products)
        }
        self.positions = {name: position for position, name in enumerate(self.products)}
        self.hours = max(max(each.hours) for each in self.products.values())
        self.hour_counts = np.array([len(each.hours) for each in self.products.values()])
        self._cells = np.array(
            [
                DIRECTIONS.index(each.session.direction) * self.hours + hour - 1
                for each in self.products.values()
                for hour in each.hours
            ]
        )
        self._group_products()

    def _group_products(self) -> None:
        """A market's products are cleared in one book, but for those with a demand curve or a background."""
        by_stage: list[dict[tuple[str, str | None], list[TradedProduct]]] = [{} for _ in range(self.stages)]
        for name, each in self.products.items():
            is_alone = each.product.background or isinstance(each.product.demand, LinearDemand)
            by_stage[each.stage].setdefault((each.session.id, name if is_alone else None), []).append(each)
        self.cleared_together = [list(groups.values()) for groups in by_stage]
        """By stage: the groups of products."""
        self.group, self.place_in_group = np.zeros((2, len(self.products)), np.intp)
        for groups in self.cleared_together:
            for number, group in enumerate(groups):
                members = [self.positions[each.product.id] for each in group]
                self.group[members], self.place_in_group[members] = number, range(len(group))

    def open_in(self, stage: int) -> list[TradedProduct]:
        return [each for each in self.products.values() if each.stage == stage]

    def by_hour(self, product: Indices, quantity: Ints) -> Floats:
        """The capacity that these sales take, by direction and hour."""
        by_product = np.bincount(product, quantity, len(self.products))
        taken = np.bincount(self._cells, by_product.repeat(self.hour_counts), len(DIRECTIONS) * self.hours)
        return taken.reshape(len(DIRECTIONS), -1)  # type: ignore[return-value]

    def prices_paid(self, awards: Iterable[Award]) -> dict[str, float | None]:
        """Each product's payments over its quantity: of the seats' sales, or else of their purchases."""
        mw, paid = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
        for award in awards:
            mw[award.product, award.side] += award.quantity
            paid[award.product, award.side] += award.payment

        def mean(name: str) -> float | None:
            key = name, "sell" if mw[name, "sell"] else "buy"
            return round(paid[key] / mw[key] / self.products[name].paid_hours, 9) if mw[key] else None

        return {name: mean(name) for name in self.products}
