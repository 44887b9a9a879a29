"""The bodies of the host's smaller requests."""

from pydantic import Field, JsonValue

from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS
from gridgavel_auctioneer.spec import Url
from gridgavel_auctioneer.summaries import AgainstModel
from gridgavel_shared.settings import Name, Number, Settings


class Assignment(Settings):
    seat: Name
    url: Url | None
    """Null makes the seat a pulled one."""
    shadow: Url | None = None
    """The seat's shadow from now on."""


class Deadline(Settings):
    seconds_left: Number = Field(ge=0, le=MAX_ROUND_SECONDS)
    """0 closes the round now."""


class Renewal(Settings):
    seat: Name
    new_holder: bool = False
    """The token is for someone else, who is not told what the seat bid and earned before."""


class SeatComparison(Settings):
    seat: Name
    comparison: AgainstModel


class Note(Settings):
    seat: Name
    note: JsonValue
