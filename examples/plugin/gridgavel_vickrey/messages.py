"""What a study sets, what travels to and from a seat, and what is stored of a round."""

from pydantic import Field, PositiveFloat, PositiveInt

from gridgavel.plugins import Announcement, Bid, Message, Rules, Settings


class VickreyRules(Rules):
    demand: tuple[PositiveInt, ...] = Field(min_length=1)
    """MW for each year. A round buys one year."""
    price_cap: PositiveFloat
    """Per MW: the highest offer, and what the buyer pays elsewhere for any shortfall."""


class VickreyTerms(Settings):
    capacity: PositiveInt
    """MW."""


class VickreyBid(Bid):
    price: float | None
    """Per MW, for any part of the seat's capacity. Null offers nothing."""


class VickreyView(Message):
    demand: int
    price_cap: float
    capacity: int
    default_bid: VickreyBid


class VickreyAnnouncement(VickreyView, Announcement):
    """A seat's view, in the envelope that every market has."""


class Sale(Message):
    quantity: int
    payment: float


class Year(Message):
    sales: dict[str, Sale]
    """By seat, for those that sold any."""
