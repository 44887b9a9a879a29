"""A study's products, with what each needs at hand in every round."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from gridgavel_auctioneer.markets.sealed.rules import Product, SealedRules, Session
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.envelope import Award
from gridgavel_shared.protocol.sealed import LinearDemand


@dataclass(frozen=True)
class TradedProduct:
    product: Product
    session: Session
    stage: int
    hours: tuple[int, ...]

    @property
    def paid_hours(self) -> int:
        return len(self.hours) if self.session.price_per == "hour" else 1

    def demand_on(self, day: int) -> float | LinearDemand | None:
        demand = self.product.demand
        return demand[(day - 1) % len(demand)] if isinstance(demand, tuple) else demand


class TradingDay:
    def __init__(self, rules: SealedRules) -> None:
        self.sessions = rules.sessions()
        self.stages = len(self.sessions) if rules.setting == "sequential" else 1
        """Rounds in a day."""
        self.products = {
            product.id: TradedProduct(product, session, position % self.stages, session.hours_of(at))
            for position, session in enumerate(self.sessions)
            for at, product in enumerate(session.products)
        }
        self.hours = max(max(listing.hours) for listing in self.products.values())
        self.tick, self.quantity_tick = Tick(rules.tick), Tick(rules.quantity_tick)
        self.floor, self.cap = self.tick.count(rules.price_floor), self.tick.count(rules.price_cap)

    def open_in(self, stage: int) -> list[TradedProduct]:
        return [listing for listing in self.products.values() if listing.stage == stage]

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
