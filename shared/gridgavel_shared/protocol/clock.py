"""The messages of the descending clock."""

from typing import Literal

from gridgavel_shared.protocol.envelope import Announcement, Bid, Message, optional
from gridgavel_shared.settings import Lots, Number


class ClockBid(Bid):
    """The lots that a seat offers at the announced prices."""

    lots: dict[str, Lots]
    """A whole number for every product, 0 included."""
    exit_prices: dict[str, Number] = optional({})
    """For a product whose lots this bid reduces: the lowest price, from `price` to `previous_price`, at
    which the seat would still sell them. Left out, it is `previous_price`."""
    offer_prices: dict[str, Number] = optional({})
    """In the sealed round: the price asked for the seat's lots of a product. Left out, it is `price_cap`."""


class Delivery(Message):
    """The first and last month of a contract, as `2005-01`."""

    start: str
    end: str


class KeptLots(Message):
    """Lots that the seat withdrew and the auctioneer holds to meet demand, at their exit price or more."""

    lots: int
    price: float


class ClockProduct(Message):
    """One product, as one seat sees it."""

    id: str
    price: float
    restricted_lots: int = 0
    """The seat must bid at least this many."""
    previous_price: float | None = None
    """Last round's price; null in round 1."""
    previous_lots: int = 0
    """What the seat bid last round."""
    delivery: Delivery | None = optional()
    kept: KeptLots | None = optional()
    """Apart from the seat's bid and its eligibility."""
    price_cap: float | None = optional()
    """In the sealed round: the highest price that may be asked."""
    excess: int | None = optional()
    """Last round's excess supply, rounded up, if the study discloses it."""
    supply: int | None = optional()
    """Last round's total supply, if the study discloses it."""
    demand: int | None = optional()
    """Demand at this price, if the study publishes it."""
    reserve_price: float | None = optional()
    """If the study publishes it."""


class ClockView(Message):
    """The clock's part of an announcement."""

    products: tuple[ClockProduct, ...]
    eligibility: int
    """The most lots that the seat may bid in all."""
    default_bid: ClockBid
    """What applies if no legal bid arrives in time."""
    first_eligibility: int | None = None
    """The seat's eligibility in round 1: its firm energy."""
    phase: Literal["clock", "sealed"] = "clock"
    tick: float = 0.01
    """Every price is a multiple of this."""
    price_floor: float = 0.0
    takes_exit_prices: bool = False


class ClockAnnouncement(ClockView, Announcement):
    """A round of the descending clock."""

    market: Literal["clock"] = "clock"
