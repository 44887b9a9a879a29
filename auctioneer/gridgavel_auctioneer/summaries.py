"""What the host and a seat are told about where an auction stands."""

from typing import Literal

from pydantic import JsonValue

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
    shadow: str | None
    joined: bool
    """Whether the seat has asked for a message with its token, or has said that it is ready."""
    connected: bool
    """Whether it has a live connection open now."""
    awaited: bool
    """Whether the open round still waits for its final bid."""
    renewals: int = 0
    """How often its token has been renewed."""
    result_unseen: bool = False
    """Whether the auction has ended, and a page may have yet to show the seat its result."""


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
    store_failure: str | None = None
    """Why a running auction waits for its store, as on a full disk."""


class OwnSeat(Message):
    auction: str
    seat: str
    market: str
    status: Status
    round: int
    seconds_left: float | None
    bid: BidPlaced | None
    """The seat's standing bid in the open round."""
    is_asked: bool
    """Whether a round is open in which the seat has a part."""
    is_called: bool
    """Whether a model or a service plays the seat."""
    advice: Literal["off", "awaited", "ready"]
    """Whether the seat may ask for its shadow's bid, and if so, whether that has come."""
    is_ready: bool = True
    """Whether the seat has joined."""
    others_not_ready: int = 0
    """Before the start: how many other pulled seats have yet to join."""


class PastRound(Message):
    round: int
    announcement: MarketJson
    """The market's part of it."""
    bid: MarketJson
    """The bid that counted."""
    defaulted: bool


class AgainstModel(Message):
    """How a seat did beside a model. The host works it out, since the auctioneer knows no costs."""

    profit: float
    model_profit: float
    value: float | None = None
    """Adjusted for risk."""
    model_value: float | None = None
    note: str = ""


class Update(Message):
    """What a live connection is sent whenever its seat's state changes."""

    seat: OwnSeat
    message: MarketJson | None
    """The open round's announcement, or the result. Null if there is none, or it was sent already."""
    closed_rounds: int
    last_round: PastRound | None
    """The seat's part, if any, in the last of those. It is sent once, and spares asking for the history."""
    comparison: AgainstModel | None = None
    """It may come after the result, to a client that confirms."""


class Briefing(Message):
    """What a seat may know before round 1."""

    auction: str
    seat: str
    market: str
    title: str
    rules: tuple[str, ...]
    """In plain words."""
    brief: JsonValue
    pauses_on_silence: bool = False
    """Whether a missing bid pauses the auction, so that no default bid applies."""
