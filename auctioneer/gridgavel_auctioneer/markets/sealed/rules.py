"""What a study may say about sealed-bid markets."""

import functools
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gridgavel_auctioneer.markets.market import Rules
from gridgavel_shared.assets.periods import AmountSeries
from gridgavel_shared.errors import Place
from gridgavel_shared.prices.distributions import MeritOrder, PriceDistribution
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Direction, LinearDemand
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, refuse_duplicates

MAX_HOURS = 1000
MAX_PRODUCTS = 1000
MAX_TICKS = 10**13
"""In a price or a quantity, so that a hundred thousand of the largest still add up in 64 bits."""

_grid = functools.lru_cache(maxsize=32)(Tick)


def _hours(value: Any) -> Any:
    """`7`, `[7, 8]` or `1-6, 23-24`."""
    if isinstance(value, int):
        return [value]
    if not isinstance(value, str):
        return value
    spans = [re.fullmatch(r"\s*([0-9]{1,4})\s*(?:-\s*([0-9]{1,4})\s*)?", part) for part in value.split(",")]
    if not all(span and int(span[2] or span[1]) >= int(span[1]) for span in spans):
        raise ValueError(f"should be hours counted from 1, such as 7-22 or '1-6, 23-24', not {value!r}")
    return [hour for span in spans if span for hour in range(int(span[1]), int(span[2] or span[1]) + 1)]


Hours = Annotated[
    tuple[Annotated[Lots, Field(ge=1, le=MAX_HOURS)], ...], Field(min_length=1), BeforeValidator(_hours)
]


class Product(Settings):
    id: Name
    """Unique across the markets."""
    hours: Hours | None = None
    """Counted from 1: `7`, `[7, 8]`, `7-22` or `"1-6, 23-24"`. By default, the one hour that is the product's
    position in its market. Products may overlap."""
    demand: AmountSeries | LinearDemand | None = None
    """MW, bid at the price cap; a list has a value for each day, and starts again at its end."""
    background: PriceDistribution | None = None
    """Rivals whose prices are drawn anew each day."""

    @model_validator(mode="after")
    def _has_one_counterpart(self) -> Self:
        if self.demand is not None and self.background:
            raise Mistake("a background brings its own demand; give one or the other", "demand")
        if self.hours and len(set(self.hours)) < len(self.hours):
            raise Mistake("names an hour twice", "hours")
        return self


class Method(Settings):
    """How one product's orders are cleared."""

    pricing: Literal["uniform", "pay_as_bid"] = "uniform"
    """One price for all, or each order's own."""
    uniform_price: Literal["lowest", "midpoint", "highest"] = "lowest"
    """Which of the prices that clear the book is taken."""
    all_or_nothing: bool = False
    """Whether each of the seats' orders is accepted whole or not at all."""
    band: Number | None = Field(default=None, ge=0)
    """An offer further from the mean offer than this share of its absolute value is void. The mean is over
    the product's sell orders that have a quantity, unweighted."""
    ties: Literal["pro_rata", "lot"] = "pro_rata"
    """Orders at the marginal price share what is left, or are taken in a drawn order."""


class Session(Method):
    """One market of the day's sequence, which sells its products together."""

    id: Name = "spot"
    """Unique among the markets."""
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)
    """They are sold together."""
    two_sided: bool | None = None
    """Whether seats may buy. By default, they may if no product has a demand or a background."""
    direction: Direction = "up"
    """`down` draws on the seats' `down_capacity`."""
    price_per: Literal["hour", "product"] = "hour"
    """A price is for one MW, over one hour or over all of the product's hours."""

    def require_buyers(self, *place: str | int) -> None:
        for position, product in enumerate(self.products):
            at = (*place, "products", position)
            is_curve = isinstance(product.demand, LinearDemand) or isinstance(product.background, MeritOrder)
            if self.takes_buy_orders and is_curve:
                raise Mistake(
                    "a demand curve or a merit order is the only buyer, so it is not two_sided", *at
                )
            if not self.takes_buy_orders and product.demand is None and not product.background:
                raise Mistake("nobody could buy it: give it a demand or a background, or set two_sided", *at)
            if (
                product.background
                and not isinstance(product.background, MeritOrder)
                and self.pricing != "uniform"
            ):
                raise Mistake("a spot price is uniform; under pay_as_bid use a merit_order", *at)

    @property
    def takes_buy_orders(self) -> bool:
        if self.two_sided is None:
            return all(product.demand is None and not product.background for product in self.products)
        return self.two_sided

    def hours_of(self, position: int) -> tuple[int, ...]:
        return self.products[position].hours or (position + 1,)


class SealedRules(Rules, Method):
    """With `products` and no `markets`, a study has one market. A market inherits the method given here."""

    markets: tuple[Session, ...] = Field(default=(), max_length=100)
    """The day's markets, in their order. Each inherits the keys that it shares with this table."""
    products: tuple[Product, ...] = ()
    """In place of `markets`, for a single one."""
    two_sided: bool | None = None
    """Whether seats may buy. By default, they may if no product has a demand or a background."""
    setting: Literal["sequential", "simultaneous"] = "sequential"
    """Under `simultaneous` all markets share one round, so capacity can be offered in only one."""
    days: Lots = Field(default=1, ge=1, le=1_000_000)
    """How often the sequence is played."""
    tick: Number = Field(default=0.01, ge=1e-9)
    """Every price is a multiple of this. Finer input is refused, never rounded."""
    quantity_tick: Number = Field(default=0.001, ge=1e-9)
    """The same for quantities, in MW."""
    price_floor: Number = -10_000
    """The lowest price of any order. Negative prices are ordinary."""
    price_cap: Number = 10_000
    """The highest."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if bool(self.markets) == bool(self.products):
            raise Mistake(
                "give either products, for one market, or markets", "markets" if self.markets else "products"
            )
        if self.price_cap <= self.price_floor:
            raise Mistake(f"must be above the price floor, {self.price_floor:g}", "price_cap")
        refuse_duplicates("market", (session.id for session in self.markets), "markets")
        seen: set[str] = set()
        for place, product in self._products():
            if product.id in seen:
                raise Mistake(f"duplicate product {product.id!r}; each needs an id of its own", *place, "id")
            seen.add(product.id)
            if isinstance(product.demand, float | tuple):
                self.require_on_tick(product.demand, "quantity_tick", *place, "demand")
            if isinstance(product.background, MeritOrder) and product.background.volume < self.quantity_tick:
                cause = f"must be at least the quantity_tick, {self.quantity_tick:g}"
                raise Mistake(cause, *place, "background", "volume")
        for position, session in enumerate(self.sessions()):
            session.require_buyers(*(("markets", position) if self.markets else ()))
        for key in ("price_floor", "price_cap"):
            self.require_on_tick(getattr(self, key), "tick", key)
        return self

    def require_on_tick(self, values: float | tuple[float, ...], key: str, *place: str | int) -> None:
        tick = _grid(getattr(self, key))
        for value in dict.fromkeys(values) if isinstance(values, tuple) else (values,):
            if not tick.holds(value):
                raise Mistake(f"{value} is not a multiple of the {key}, {getattr(self, key):g}", *place)
            if abs(tick.count(value)) > MAX_TICKS:
                raise Mistake(f"{value:g} is more than {MAX_TICKS:.0e} times the {key}", *place)

    def _products(self) -> Iterator[tuple[Place, Product]]:
        for at, product in enumerate(self.products):
            yield ("products", at), product
        for position, session in enumerate(self.markets):
            for at, product in enumerate(session.products):
                yield ("markets", position, "products", at), product

    def sessions(self) -> tuple[Session, ...]:
        """The markets, each with the method that it inherits."""
        shared = {key: getattr(self, key) for key in (*Method.model_fields, "two_sided")}
        own = [{key: getattr(each, key) for key in each.model_fields_set} for each in self.markets]
        return tuple(
            Session.model_construct(**shared | each) for each in own or [{"products": self.products}]
        )


class SealedTerms(Settings):
    capacity: AmountSeries | None = None
    """MW that the seat can sell in each hour; None is no limit. A list runs through the days' hours."""
    down_capacity: AmountSeries | None = None
    """The same, for markets of downward reserve."""
