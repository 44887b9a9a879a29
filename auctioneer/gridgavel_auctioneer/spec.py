"""What the auctioneer is told about an auction: rules and seats, and nothing about how seats choose bids."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, JsonValue, model_validator

from gridgavel_auctioneer.markets import AnyMarket, find_market
from gridgavel_shared.errors import within
from gridgavel_shared.limits import MAX_SEATS
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Lots, Name, Settings, parse, refuse_duplicates


def _callable(url: str) -> str:
    parts = urlsplit(url)
    if parts.username is not None:
        raise ValueError("may not hold a user name or password, since it is stored with the auction")
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or " " in url:
        raise ValueError(f"should be an address such as http://127.0.0.1:9001/, not {url!r}")
    return url


Url = Annotated[str, Field(max_length=2000), AfterValidator(_callable)]


class SeatSpec(Settings):
    id: Name
    url: Url | None = None
    """Where the seat is called. With none, it pulls its announcements."""
    shadow: Url | None = None
    """A model that is called with the seat's announcements. Its bids are stored, and never counted."""
    advice: bool = False
    """Whether the seat may ask for its shadow's bid."""
    brief: JsonValue = None
    """Shown to this seat alone, and never interpreted."""
    terms: JsonObject = Field(default_factory=dict)
    """What the market registers about the seat, such as `eligibility`."""


class AuctionSpec(Settings):
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$")] | None = None
    """Drawn at random if left out."""
    title: Annotated[str, Field(max_length=500)] = ""
    seed: Lots = 0
    market: JsonObject
    """The market's settings, as in a study."""
    seats: tuple[SeatSpec, ...] = Field(min_length=1, max_length=MAX_SEATS)

    @model_validator(mode="after")
    def _seats_differ(self) -> Self:
        refuse_duplicates("seat", (seat.id for seat in self.seats), "seats")
        return self

    def build_market(self) -> AnyMarket:
        """The market that these settings describe, or an `InputError` with the place of their fault."""
        with within("market"):
            kind = find_market(self.market.get("kind"))
            rules = parse(kind.rules_model, self.market)
        terms = {}
        for position, seat in enumerate(self.seats):
            with within("seats", position):
                terms[seat.id] = parse(kind.terms_model, seat.terms)
        return kind(rules, terms, self.seed)
