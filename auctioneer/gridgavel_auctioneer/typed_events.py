"""The large events of a live round, holding the market's messages as objects.

Each has the attributes of the event that it is stored as. Its text is made once, straight from the objects.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

from pydantic_core import to_json

from gridgavel_auctioneer.events import BidPlaced, Event, MarketJson, RoundClosed, SeatIgnoredKey
from gridgavel_shared.protocol.envelope import Bid, Message

PLAIN_BID_END = ',"memory":null,"final":true,"counted":true}'
"""How the text of a `BidPlaced` ends if its other fields have their defaults."""


class _AsJson(Mapping[str, MarketJson]):
    def __init__(self, messages: Mapping[str, Message]) -> None:
        self._messages = messages

    def __getitem__(self, seat: str) -> MarketJson:
        return self._messages[seat].to_json()

    def __contains__(self, seat: object) -> bool:
        return seat in self._messages

    def __iter__(self) -> Iterator[str]:
        return iter(self._messages)

    def __len__(self) -> int:
        return len(self._messages)


class TypedOpening:
    """A `RoundOpened`."""

    type = "round_opened"

    def __init__(self, number: int, news: Message, views: Mapping[str, Message]) -> None:
        self.round, self.news, self.views = number, news, views
        self.announcements: Mapping[str, MarketJson] = _AsJson(views)
        self.news_text = news.model_dump_json()
        self.view_texts = {seat: view.model_dump_json() for seat, view in views.items()}
        own = ",".join([f"{to_json(seat).decode()}:{text}" for seat, text in self.view_texts.items()])
        to_all = "" if self.news_text == "{}" else f',"to_all":{self.news_text}'
        self.text = f'{{"type":"{self.type}","round":{number},"announcements":{{{own}}}{to_all}}}'

    @cached_property
    def to_all(self) -> MarketJson:
        return self.news.to_json()


class TypedBid:
    """A `BidPlaced` that is final and counted, and has no memory."""

    type = "bid_placed"
    memory, final, counted, by_shadow, ignored_keys = None, True, True, False, ()

    def __init__(self, number: int, seat: str, message: Bid, earlier: object = None) -> None:
        """`earlier` is the seat's event of the round before, whose text serves again for the same object."""
        self.round, self.seat, self.message = number, seat, message
        self.bid_text: str = (
            earlier.bid_text
            if isinstance(earlier, TypedBid) and earlier.message is message
            else message.model_dump_json()
        )

    @property
    def bid(self) -> MarketJson:
        return self.message.to_json()

    @property
    def text(self) -> str:
        head = f'{{"type":"{self.type}","round":{self.round},"seat":{to_json(self.seat).decode()}'
        return f'{head},"bid":{self.bid_text}{PLAIN_BID_END}'


class TypedClosing:
    """A `RoundClosed`, with the market's state after it."""

    type = "round_closed"

    def __init__(
        self, number: int, outcome: Message, ignored_keys: tuple[SeatIgnoredKey, ...], after: object
    ) -> None:
        self.round, self.ignored_keys, self.after = number, ignored_keys, after
        ignored = f',"ignored_keys":{to_json(ignored_keys).decode()}' if ignored_keys else ""
        self.text = (
            f'{{"type":"{self.type}","round":{number},"outcome":{outcome.model_dump_json()}{ignored}}}'
        )


AnyEvent = Event | TypedOpening | TypedBid | TypedClosing
AnyBid = BidPlaced | TypedBid
AnyClosing = RoundClosed | TypedClosing


def text_of(event: AnyEvent) -> str:
    """The event's JSON."""
    return (
        event.text if isinstance(event, TypedOpening | TypedBid | TypedClosing) else event.model_dump_json()
    )


def as_stored(placed: AnyBid | None) -> BidPlaced | None:
    return BidPlaced.model_validate_json(placed.text) if isinstance(placed, TypedBid) else placed
