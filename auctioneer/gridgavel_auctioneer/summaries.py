"""What the host and a seat are told about where an auction stands."""

from gridgavel_auctioneer.events import BidPlaced, MarketJson, Paused, Status
from gridgavel_shared.protocol.envelope import Message


class Listed(Message):
    id: str
    title: str
    market: str
    status: Status
    round: int
    """The last round that was opened; 0 before the first."""


class SeatSummary(Message):
    id: str
    url: str | None
    joined: bool
    """Whether the seat has asked for a message with its token."""
    awaited: bool
    """Whether the open round still waits for its final bid."""


class Clearing(Message):
    """How far the solver has come with the round that is closing."""

    seconds: float
    gap: float | None
    """Null until it has a solution and a bound."""


class Summary(Listed):
    seconds_left: float | None
    clearing: Clearing | None
    pause: Paused | None
    seats: tuple[SeatSummary, ...]
    result: MarketJson | None


class OwnSeat(Message):
    auction: str
    seat: str
    market: str
    status: Status
    round: int
    seconds_left: float | None
    bid: BidPlaced | None
    """The seat's standing bid in the open round."""
