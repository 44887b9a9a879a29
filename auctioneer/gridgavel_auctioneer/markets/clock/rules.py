"""What a study may say about a descending clock."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridgavel_auctioneer.markets.market import Rules
from gridgavel_shared.errors import Place
from gridgavel_shared.months import Window
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, refuse_duplicates

MAX_PRODUCTS = 500

DemandSteps = tuple[tuple[Number, Lots], ...]


class Product(Settings):
    """One contract that the clock buys, in lots."""

    id: Name
    """Any text."""
    demand: Lots | DemandSteps | None = None
    """Lots, or steps `[price, lots]`, each wanted at that price or less. By default, the buyers' total."""
    start_price: Number
    """The price in round 1."""
    reserve_price: Number | None = None
    """The most that buyers will pay. By default, the start price."""
    delivery: Window | None = None
    """The months in which it is delivered. Bidders are told."""
    buyers: dict[Name, Lots] = Field(default_factory=dict, max_length=1000)
    """Each buyer's declared demand, in proportion to which every award is split."""

    @model_validator(mode="after")
    def _has_a_demand_curve(self) -> Self:
        if self.buyers and not any(self.buyers.values()):
            raise Mistake("at least one buyer must declare some demand", "buyers")
        if self.demand == () or (self.demand is None and not self.buyers):
            raise Mistake("is required: a number of lots, or steps [price, lots]", "demand")
        if isinstance(self.demand, tuple):
            for (low, many), (high, few) in pairwise(sorted(self.demand)):
                if low == high:
                    raise Mistake(f"has two steps at the price {low:g}", "demand")
                if few > many:
                    cause = f"may not rise with the price, but is {many} at {low:g} and {few} at {high:g}"
                    raise Mistake(cause, "demand")
        return self


class Decrement(Settings):
    """The price step, which grows in a straight line with the excess supply."""

    min: Number = Field(gt=0)
    """At an excess of one lot."""
    max: Number = Field(gt=0)
    """At the largest excess."""
    max_at: Number = Field(default=1, gt=0)
    """The excess, as a share of demand, from which `max` applies."""

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.max < self.min:
            raise Mistake(f"{self.max:g} is below min, {self.min:g}", "max")
        return self


class Margin(Settings):
    """The supply, beyond demand, that the clock keeps for the sealed round."""

    share: Number = Field(default=0, ge=0, le=1)
    """Of each product's demand, rounded up to lots."""
    lots: Lots = 0
    """For each product."""


class ClockRules(Rules):
    """The rules of a descending clock."""

    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)
    """What is bought. All are auctioned at once."""
    tick: Number = Field(default=0.01, ge=1e-6)
    """Every price is a multiple of this."""
    decrement: Decrement | None = None
    """A number means a constant step. By default, 1% of the way from a product's start price to the floor,
    rounded down, and at least a tick."""
    stop: Literal["total", "each_product"] = "total"
    """Whether supply must fall to demand in the sum over products, or in each. Under `total` a product can
    end oversupplied, as in the paper's Table IV."""
    excess: Literal["award", "ration"] = "award"
    """Buy all the supply of an oversupplied product, or only its demand. The result shows the excess."""
    exit_prices: bool = False
    """Whether a seat may name the price, within the last step, at which it withdraws lots."""
    sealed_round: Margin | None = None
    """`off`, or a margin: a share of demand (`0.1` or `10%`), or `{lots: 20}`."""
    disclose: Literal["prices", "excess", "supply"] = "prices"
    """A seat sees prices and its own lots. `excess` adds each product's excess supply over its clock demand
    (margin and cuts included), rounded up; `supply` adds its total supply instead."""
    excess_rounding: Lots = Field(default=10, ge=1)
    """A disclosed excess is rounded up to a multiple of this."""
    publish: tuple[Literal["demand", "reserve_price"], ...] = ()
    """The secrets that bidders are told."""
    price_floor: Number = 0
    """No price falls below it."""
    max_rounds: Lots = Field(default=1000, ge=1)
    """Clock rounds; a sealed round comes on top."""

    @field_validator("decrement", mode="before")
    @classmethod
    def _constant_step(cls, value: Any) -> Any:
        if isinstance(value, str | list):
            raise ValueError(f"should be a price step such as 0.5, or {{min: 0.5, max: 2}}, not {value!r}")
        return {"min": value, "max": value} if isinstance(value, int | float) else value

    @field_validator("sealed_round", mode="before")
    @classmethod
    def _margin_in_short(cls, value: Any) -> Any:
        if value is False or value == "off":
            return None
        if isinstance(value, str) and value.removesuffix("%").strip().replace(".", "", 1).isdecimal():
            value = round(float(value[:-1]) / 100, 12) if value.endswith("%") else value
        if value is None or isinstance(value, dict | Margin):
            return value
        if type(value) in (int, float) and 0 <= value <= 1:
            return {"share": value}
        raise ValueError(
            f"should be off, a share of demand up to 1 (0.1 or 10%) or {{lots: 20}}, not {value}"
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse_duplicates("product", (product.id for product in self.products), "products")
        tick = Tick(self.tick)
        for place, price in self._prices():
            if not tick.holds(price) or (price and not tick.count(price)):
                raise Mistake(f"{price} is not a multiple of the tick, {self.tick:g}", *place)
            if place[-1] in ("start_price", "reserve_price") and price < self.price_floor:
                raise Mistake(f"{price:g} is below the price floor, {self.price_floor:g}", *place)
        return self

    @property
    def is_per_mwh(self) -> bool:
        """Whether prices are per MWh: with months of delivery, a lot is an average MW."""
        return all(product.delivery for product in self.products)

    def _prices(self) -> Iterator[tuple[Place, float]]:
        yield ("price_floor",), self.price_floor
        if self.decrement:
            yield ("decrement", "min"), self.decrement.min
            yield ("decrement", "max"), self.decrement.max
        for position, product in enumerate(self.products):
            yield ("products", position, "start_price"), product.start_price
            if product.reserve_price is not None:
                yield ("products", position, "reserve_price"), product.reserve_price
            if isinstance(product.demand, tuple):
                for step, (price, _) in enumerate(product.demand):
                    yield ("products", position, "demand", step), price


class ClockTerms(Settings):
    """What a seat registers for the clock."""

    eligibility: Lots
    """The most lots that the seat may bid in round 1: its firm energy."""
