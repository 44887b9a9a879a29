"""The products that are still to be sold today, each with the distribution that the bidder plans on."""

from collections.abc import Mapping
from dataclasses import dataclass

from gridgavel_bidder.strategies.sealed.sequential.params import Hold, SequentialParams
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.prices.distributions import MeritOrder, PriceDistribution
from gridgavel_shared.prices.fitted import FittedMarket, read_fitted
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Direction, SealedAnnouncement, SealedProduct, SealedSession
from gridgavel_shared.settings import refuse_unknown, unknown


@dataclass(frozen=True)
class ProductBelief:
    """One product's terms, and the distribution that the bidder expects of its price."""

    market: str
    product: str
    stage: int
    """0 if it is open now, counting up through the later rounds; -1 once it has closed."""
    hours: tuple[int, ...]
    """Counted from 0."""
    paid_hours: int
    direction: Direction
    is_uniform: bool
    burns_fuel: bool
    distribution: PriceDistribution
    hold: Hold


class Beliefs:
    """The price distributions from the parameters, the fitted files and the announced backgrounds."""

    def __init__(self, params: SequentialParams) -> None:
        self._params = params
        self._fitted: dict[str, tuple[FittedMarket, tuple[int, ...]]] = {}
        given = params.distributions
        self._own: dict[str, PriceDistribution] = dict(given) if isinstance(given, dict) else {}
        for path in () if isinstance(given, dict) else given:
            with within("params", "distributions"):
                market = read_fitted(path)
                for product in market.products:
                    if product.id in self._own:
                        raise InputError(f"{path} has the product {product.id!r}, as an earlier file has")
                    self._own[product.id] = product.background
                    self._fitted[product.id] = market, product.hours

    def by_product(self, announcement: SealedAnnouncement) -> tuple[ProductBelief, ...]:
        """All of the day's products, in their order."""
        beliefs: list[ProductBelief] = []
        later = 0
        for market in announcement.markets:
            later += market.status == "later"
            stage = {"closed": -1, "open": 0, "later": later}[market.status]
            beliefs += (self._belief(market, product, stage) for product in market.products)
        return tuple(beliefs)

    def _belief(self, market: SealedSession, product: SealedProduct, stage: int) -> ProductBelief:
        distribution, energy = self._own.get(product.id, product.background), self._params.energy_markets
        if distribution is None:
            cause = f"product {product.id!r} has no background, so give its price distribution here"
            raise InputError(cause, ("distributions",))
        is_energy = not isinstance(distribution, MeritOrder) if energy is None else market.id in energy
        return ProductBelief(
            market=market.id,
            product=product.id,
            stage=stage,
            hours=tuple(hour - 1 for hour in product.hours),
            paid_hours=len(product.hours) if market.price_per == "hour" else 1,
            direction=market.direction,
            is_uniform=market.pricing == "uniform",
            burns_fuel=is_energy and market.direction == "up",
            distribution=distribution,
            hold=self._params.hold.get(product.id) or Hold(),
        )

    def check(self, announcement: SealedAnnouncement) -> None:
        markets = [market.id for market in announcement.markets]
        products = {each.id: (market, each) for market in announcement.markets for each in market.products}
        for name in self._params.energy_markets or ():
            if name not in markets:
                raise InputError(unknown("market", name, markets), ("energy_markets",))
        refuse_unknown("product", self._own, products, "distributions")
        refuse_unknown("product", self._params.hold, products, "hold")
        for name, (fitted, hours) in self._fitted.items():
            market, product = products[name]
            if set(hours) != set(product.hours):
                cause = f"{name!r} was fitted for hours {list(hours)}, and is sold for {list(product.hours)}"
                raise InputError(cause, ("distributions",))
            if len(hours) > 1 and fitted.price_per != market.price_per:
                cause = f"{name!r} was fitted per {fitted.price_per}, and is priced per {market.price_per}"
                raise InputError(cause, ("distributions",))
        _check_holds(self._params.hold, announcement)


def _check_holds(holds: Mapping[str, Hold], announcement: SealedAnnouncement) -> None:
    floor, cap = announcement.price_floor, announcement.price_cap
    for name, hold in holds.items():
        for key, step in (("price", announcement.tick), ("quantity", announcement.quantity_tick)):
            if (value := getattr(hold, key)) is not None and not Tick(step).holds(value):
                raise InputError(f"{value} is not a multiple of the tick, {step:g}", ("hold", name, key))
        if hold.price is not None and not floor <= hold.price <= cap:
            raise InputError(f"must be from {floor:g} to {cap:g}", ("hold", name, "price"))
