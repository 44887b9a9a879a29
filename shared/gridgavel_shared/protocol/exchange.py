"""The messages of the exchange. Periods count from 1, quantities are MW, and prices are per MWh."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from gridgavel_shared.assets.periods import MAX_PERIODS
from gridgavel_shared.protocol.envelope import Announcement, Bid, Message, optional
from gridgavel_shared.settings import MAX_MAGNITUDE, Mistake, Name

MAX_STEPS = 200_000
"""In one bid, those of complex orders included."""
MAX_STEP_LISTS = 1000
"""Entries of a bid's `steps`."""
MAX_CONDITIONAL_ORDERS = 500
"""Blocks in one bid, and likewise complex orders."""
MAX_MW = 10**7
"""Of one order, so that a day's sums stay exact to a watt."""

Side = Literal["sell", "buy"]
Status = Literal["accepted", "partly_accepted", "rejected", "paradoxically_rejected"]
Price = Annotated[float, Field(strict=True, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Mw = Annotated[float, Field(strict=True, ge=0, le=MAX_MW)]
ByZone = dict[str, tuple[float, ...]]
"""For each zone, a figure for each period."""


class StepOrders(Message):
    """Orders on one side in one zone, as columns with an entry for each order."""

    zone: Name | None = optional()
    """By default the seat's, or the only one."""
    side: Side = "sell"
    period: tuple[Annotated[int, Field(strict=True, ge=1, le=MAX_PERIODS)], ...] = Field(max_length=MAX_STEPS)
    price: tuple[Price, ...] = Field(max_length=MAX_STEPS)
    quantity: tuple[Mw, ...] = Field(max_length=MAX_STEPS)
    end_price: Annotated[tuple[Price, ...], Field(max_length=MAX_STEPS)] | None = optional()
    """An interpolated order's share grows from 0 at `price` to 1 here. A step repeats its price."""

    @model_validator(mode="after")
    def _columns_match(self) -> Self:
        for key, column in (
            ("price", self.price),
            ("quantity", self.quantity),
            ("end_price", self.end_price),
        ):
            if column is not None and len(column) != len(self.period):
                raise Mistake(f"has {len(column)} entries, and period has {len(self.period)}", key)
        return self


class BlockOrder(Message):
    """Quantities that are accepted in one ratio for all periods, if their mean price reaches a limit."""

    id: Name
    """Unique among the seat's blocks and complex orders."""
    zone: Name | None = optional()
    side: Side = "sell"
    price: Price
    quantity: tuple[Mw, ...] = Field(max_length=MAX_PERIODS)
    """For each period of the day."""
    min_ratio: Annotated[float, Field(strict=True, ge=0, le=1)] = optional(1.0)
    """The least share that may be accepted, other than none."""
    parent: Name | None = optional()
    """Another of the seat's blocks, whose ratio this one's may not exceed."""
    group: Name | None = optional()
    """The ratios of the seat's blocks in one exclusive group sum to at most 1."""


class ComplexOrder(StepOrders):
    """A scalable complex order: steps that are active or withdrawn together."""

    id: Name
    fixed_term: Annotated[float, Field(strict=True, ge=0, le=MAX_MAGNITUDE)] = optional(0.0)
    """Money that the day's income must cover, beyond the accepted steps at their own prices."""
    min_volume: tuple[Mw, ...] = Field(default=(), max_length=MAX_PERIODS)
    """For each period of the day, or empty: what it trades at any price while it is active."""


class ExchangeBid(Bid):
    """A seat's orders for one day."""

    # Without this, the published schema would take any other market's faulty bid for an empty one.
    model_config = ConfigDict(
        json_schema_extra={
            "anyOf": [
                {"required": ["steps"]},
                {"required": ["blocks"]},
                {"required": ["complex_orders"]},
                {"propertyNames": {"enum": [*Bid.model_fields]}},
            ]
        }
    )

    steps: tuple[StepOrders, ...] = Field(default=(), max_length=MAX_STEP_LISTS)
    blocks: tuple[BlockOrder, ...] = Field(default=(), max_length=MAX_CONDITIONAL_ORDERS)
    complex_orders: tuple[ComplexOrder, ...] = Field(default=(), max_length=MAX_CONDITIONAL_ORDERS)


class ConditionalFill(Message):
    """What became of a block or a complex order."""

    id: str
    ratio: float
    status: Status
    forgone: float = optional(0.0)
    """What the rejected part would have earned at the day's prices, if it was in the money."""
    accepted: tuple[float, ...] = optional(())
    """Of a complex order: MW of each step."""


class ExchangeFills(Message):
    """What became of a seat's orders, in the order of its bid."""

    steps: tuple[tuple[float, ...], ...] = ()
    """MW accepted."""
    blocks: tuple[ConditionalFill, ...] = ()
    complex_orders: tuple[ConditionalFill, ...] = ()
    sold: ByZone = Field(default_factory=dict)
    """MW in all, for each zone in which the seat sold any."""
    bought: ByZone = Field(default_factory=dict)
    payment: float = 0
    """Received less paid, at the prices before they are rounded."""


class Capacity(Message):
    """The most that may flow in one direction."""

    from_zone: str
    to_zone: str
    capacity: tuple[float, ...]
    """For each period. A negative one forces a flow the other way."""


class Flow(Message):
    from_zone: str
    to_zone: str
    flow: tuple[float, ...]
    """For each period. A negative one runs the other way."""


class SummedCurve(Message):
    """All seats' steps on one side in one zone, summed by period and price, with no names.

    Interpolated orders are summed where both their prices are the same. Steps of active complex orders are
    included beyond their minimum volumes.
    """

    zone: str
    side: Side
    period: tuple[int, ...]
    price: tuple[float, ...]
    quantity: tuple[float, ...]
    end_price: tuple[float, ...] | None = optional()
    conditional: tuple[float, ...]
    """For each period: the MW of accepted blocks and minimum volumes."""


class PublishedDay(Message):
    """What everyone is told of a cleared day."""

    day: int
    prices: ByZone
    """Rounded half up to cents."""
    flows: tuple[Flow, ...]
    curves: tuple[SummedCurve, ...]
    """Empty if the rules do not publish them."""


class ZoneDemand(Message):
    """The study's own demand in a zone, for each period."""

    fixed: tuple[float, ...] | None = optional()
    """MW that are bid at the price cap."""
    intercept: tuple[float, ...] | None = optional()
    """Of a line: the price at which nothing is bought."""
    slope: float | None = optional()
    """The fall in price for each MW."""


class ExchangeNews(Message):
    """The part of an announcement that is the same for every seat."""

    day: int
    days: int
    date: datetime.date | None
    """Local. Null if the days are only counted."""
    periods: int
    """Today's. A day of a clock change has an hour more or less."""
    period_hours: float
    first_period: int
    """How many periods the earlier days had."""
    day_periods: int
    """Those of an ordinary day."""
    clock_periods: tuple[int, ...] | None = optional()
    """On a day of a clock change: for each period, that of an ordinary day which starts at the same time."""
    zones: tuple[str, ...]
    borders: tuple[Capacity, ...]
    demand: dict[str, ZoneDemand]
    net_imports: ByZone
    """MW that zones get from outside at any price."""
    price_floor: float
    price_cap: float
    seats: int
    last_day: PublishedDay | None


class ExchangeView(Message):
    """The seat's own part."""

    zone: str | None
    """The only one in which the seat may bid. Null if it may bid in any, and must name it."""
    capacity: tuple[float, ...] | None
    """For each period, the most MW that it may offer to sell. Null is no limit."""
    last_bid: ExchangeBid | None
    last_fills: ExchangeFills | None
    default_bid: ExchangeBid


class ExchangeAnnouncement(ExchangeView, ExchangeNews, Announcement):
    """A day of the exchange."""

    recurring = ("borders", "demand", "last_day", "last_bid")

    market: Literal["exchange"] = "exchange"
