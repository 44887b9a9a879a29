"""The entries of an auction's log. The log is the truth: every other view of an auction is read from it."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, JsonValue

from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import IgnoredKey, Message, optional

Status = Literal["created", "running", "paused", "finished", "cancelled"]

MarketJson = dict[str, Any]
"""Checked by the market that reads it. Checking it as JSON as well would take longer than storing it."""


class Created(Message):
    type: Literal["created"] = "created"
    spec: AuctionSpec


class Started(Message):
    type: Literal["started"] = "started"


class Paused(Message):
    type: Literal["paused"] = "paused"
    reason: Literal["host", "silence", "failure", "restart"]
    detail: str = ""


class Resumed(Message):
    """The open round has its full time again."""

    type: Literal["resumed"] = "resumed"
    reason: Literal["host", "restart"]


class DeadlineMoved(Message):
    type: Literal["deadline_moved"] = "deadline_moved"
    round: int
    seconds_left: float


class SeatAssigned(Message):
    type: Literal["seat_assigned"] = "seat_assigned"
    seat: str
    url: str | None
    shadow: str | None = optional()


class TokenRenewed(Message):
    """The seat has a new token, and its earlier ones are refused."""

    type: Literal["token_renewed"] = "token_renewed"
    seat: str
    new_holder: bool = optional(False)
    """The token is for someone else, who is not told what the seat bid and earned before."""


class SeatJoined(Message):
    """A seat has asked for a message for the first time, or said that it is ready."""

    type: Literal["seat_joined"] = "seat_joined"
    seat: str


class SeatUnreachable(Message):
    """A called seat accepted no connection as the auction started. It is called all the same."""

    type: Literal["seat_unreachable"] = "seat_unreachable"
    seat: str
    url: str
    detail: str


class SeatNoted(Message):
    type: Literal["seat_noted"] = "seat_noted"
    seat: str
    note: JsonValue


class RoundOpened(Message):
    type: Literal["round_opened"] = "round_opened"
    round: int
    announcements: dict[str, MarketJson]
    """The market's part, for each active seat."""
    to_all: MarketJson = optional({})
    """Further fields of every announcement."""


class BidPlaced(Message):
    """A legal bid. Of a seat's counted bids in a round, the last applies."""

    type: Literal["bid_placed"] = "bid_placed"
    round: int
    seat: str
    bid: MarketJson
    memory: JsonValue = None
    final: bool = True
    counted: bool = True
    by_shadow: bool = optional(False)
    ignored_keys: tuple[IgnoredKey, ...] = optional(())


class AdviceSeen(Message):
    """A seat was shown its shadow's bid."""

    type: Literal["advice_seen"] = "advice_seen"
    round: int
    seat: str


class SeatFailed(Message):
    """A bid was refused, or a call to the seat brought none."""

    type: Literal["seat_failed"] = "seat_failed"
    round: int
    seat: str
    reason: Literal["illegal_bid", "call_failed"]
    detail: str
    rule: str | None = None
    by_shadow: bool = optional(False)


class Defaulted(Message):
    type: Literal["defaulted"] = "defaulted"
    round: int
    seat: str
    bid: MarketJson
    reason: Literal["silent", "illegal_bid", "call_failed"]
    detail: str


class SeatIgnoredKey(IgnoredKey):
    """An unknown key, with the first round in which a seat's counted bid had it."""

    round: int
    seat: str

    def __str__(self) -> str:
        return f"round {self.round}, seat {self.seat!r}: {super().__str__()}"


class RoundClosed(Message):
    type: Literal["round_closed"] = "round_closed"
    round: int
    outcome: MarketJson
    ignored_keys: tuple[SeatIgnoredKey, ...] = optional(())
    """Those that no earlier round has named."""


class Ended(Message):
    type: Literal["ended"] = "ended"
    result: MarketJson
    seat_results: dict[str, MarketJson]


Event = Annotated[
    Created
    | Started
    | Paused
    | Resumed
    | DeadlineMoved
    | SeatAssigned
    | TokenRenewed
    | SeatJoined
    | SeatUnreachable
    | SeatNoted
    | RoundOpened
    | BidPlaced
    | AdviceSeen
    | SeatFailed
    | Defaulted
    | RoundClosed
    | Ended,
    Field(discriminator="type"),
]


EVENT_TYPES = tuple(kind.model_fields["type"].default for kind in get_args(get_args(Event)[0]))


class Entry(Message):
    seq: int
    """Counts from 1 in each auction, with no gaps."""
    at: float
    """Seconds since 1970, UTC."""
    event: Event


def status_after(event: Event) -> Status | None:
    """The status that an event brings, if it changes it."""
    match event:
        case Started() | Resumed():
            return "running"
        case Paused():
            return "paused"
        case Ended():
            return "cancelled" if event.result["status"] == "cancelled" else "finished"
    return None
