"""The messages of the sealed-bid markets."""

from typing import Annotated, Literal

from pydantic import Field

from gridgavel_shared.prices.distributions import PriceDistribution
from gridgavel_shared.protocol.envelope import Announcement, Bid, Message, optional
from gridgavel_shared.settings import MAX_MAGNITUDE, Number, Settings

MAX_ORDERS = 10_000
"""In one bid."""

Side = Literal["sell", "buy"]
Direction = Literal["up", "down"]
Status = Literal["accepted", "partly_accepted", "rejected", "rejected_in_the_money", "outside_band"]


class Order(Message):
    """An offer to sell, or a bid to buy, up to a quantity of one product."""

    product: str
    side: Side = "sell"
    price: Annotated[float, Field(strict=True, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
    quantity: Annotated[float, Field(strict=True, ge=0, le=MAX_MAGNITUDE)]
    """MW."""


class SealedBid(Bid):
    """A seat's orders for the markets that are open."""

    orders: tuple[Order, ...] = Field(max_length=MAX_ORDERS)
    """Any number for each open product, or none."""


class LinearDemand(Settings):
    """Buyers pay `intercept - slope * quantity`."""

    intercept: Number
    """The price at which nothing is bought."""
    slope: Number = Field(gt=0)
    """The fall in price for each MW."""


class SealedProduct(Message):
    """A product of one of the day's markets."""

    id: str
    hours: tuple[int, ...]
    """Counted from 1."""
    demand: float | LinearDemand | None = optional()
    """Today's."""
    background: PriceDistribution | None = optional()


class SealedSession(Message):
    """One market of the day's sequence."""

    id: str
    status: Literal["closed", "open", "later"]
    pricing: Literal["uniform", "pay_as_bid"]
    all_or_nothing: bool
    takes_buy_orders: bool
    band: float | None
    direction: Direction
    """Which of the seat's two capacities its products draw on."""
    price_per: Literal["hour", "product"]
    products: tuple[SealedProduct, ...]


class ProductOutcome(Message):
    """What everyone is told of a cleared product."""

    price: float | None
    """Under pay-as-bid, the marginal price. Null if nothing traded."""
    quantity: float
    lowest_price: float | None = optional()
    """Under pay-as-bid."""
    accepted_offers: tuple[tuple[float, float], ...] = optional(())
    """Under pay-as-bid: the seats' `[price, MW]`, cheapest first, with no names."""


class Fills(Message):
    """What became of a seat's orders: each list has an entry for each order, in the order of the bid."""

    status: tuple[Status, ...]
    quantity: tuple[float, ...]
    payment: tuple[float, ...]
    """Received for a sale, or paid for a purchase."""


class LastRound(Message):
    """What everyone is told of the round before."""

    day: int
    products: dict[str, ProductOutcome]


class SealedNews(Message):
    """The part of an announcement that is the same for every seat."""

    day: int
    days: int
    markets: tuple[SealedSession, ...]
    """All of today's, in their order."""
    seats: int
    tick: float
    quantity_tick: float
    price_floor: float
    price_cap: float
    last_round: LastRound | None


class SealedView(Message):
    """The part of an announcement that is the seat's own."""

    capacity_left: dict[Direction, tuple[float, ...]]
    """MW for each hour of the day. A direction in which the seat has no limit is left out."""
    sold_today: dict[str, float]
    """MW of each product of today's closed markets, where it sold any."""
    last_orders: tuple[Order, ...]
    last_fills: Fills | None
    default_bid: SealedBid


class SealedAnnouncement(SealedView, SealedNews, Announcement):
    """A round of sealed bids."""

    recurring = ("markets", "last_round", "last_orders")

    market: Literal["sealed"] = "sealed"
