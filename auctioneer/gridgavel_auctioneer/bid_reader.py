"""The one place where JSON becomes a market's bid."""

import difflib
from contextlib import suppress
from typing import NamedTuple

from pydantic import Field, JsonValue
from pydantic_core import to_json

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.errors import InputError
from gridgavel_shared.limits import MAX_IGNORED_KEYS, MAX_MEMORY_BYTES
from gridgavel_shared.protocol.envelope import (
    DROPPED_KEYS,
    Bid,
    IgnoredKey,
    JsonObject,
    Message,
    ignored_keys,
)
from gridgavel_shared.protocol.unknown_keys import Found, Unknown, find_unknown
from gridgavel_shared.settings import parse, unknown


class ReadBid(NamedTuple):
    """A bid as it was sent, as it was parsed, and as it is stored."""

    text: bytes
    """To know the same body again by. As Python values, 1 would equal true."""
    bid: Bid
    content: JsonObject
    ignored_keys: tuple[IgnoredKey, ...]


class _Dropped(Message):
    keys: tuple[IgnoredKey, ...] = Field(max_length=MAX_IGNORED_KEYS)


class BidReader:
    """Parses bids. It keeps each seat's last, so that none is parsed twice."""

    def __init__(self, model: type[Bid]) -> None:
        self._model = model
        self._last: dict[str, ReadBid] = {}

    def sent(self, seat: str, body: JsonValue, number: int, text: bytes) -> ReadBid:
        """A bid for this round, or the `IllegalBid` that its form calls for. `text` is `to_json(body)`."""
        if not isinstance(body, dict):
            raise IllegalBid("format", "a bid is a JSON object")
        last = self._last.get(seat)
        if not last or last.text != text:
            bid = self._parse(body)
            last = self._last[seat] = ReadBid(text, bid, bid.content(), _ignored(bid, body))
        if last.bid.round not in (None, number):
            raise IllegalBid("round", f"the bid is for round {last.bid.round}, not round {number}")
        return last

    def repeated(self, seat: str, text: bytes) -> ReadBid | None:
        """The seat's last bid, if this is its text again."""
        return last if (last := self._last.get(seat)) and last.text == text else None

    def stored(self, seat: str, content: JsonObject) -> Bid:
        last = self._last.get(seat)
        if last and last.content == content:
            return last.bid.without_envelope()
        return self._model.model_validate(content)

    def _parse(self, body: JsonObject) -> Bid:
        # Unknown fields are ignored, but a near miss of a known one is a slip that would change the bid.
        fields = self._model.model_fields
        for key in list(body.keys() - fields.keys())[:20]:
            if difflib.get_close_matches(key[:50].lower(), fields, cutoff=0.85):
                raise IllegalBid("format", unknown("field", key[:50], fields))
        if (size := len(to_json(body.get("memory")))) > MAX_MEMORY_BYTES:
            raise IllegalBid("memory", f"memory takes {size:,} bytes, and the limit is {MAX_MEMORY_BYTES:,}")
        try:
            return parse(self._model, body)
        except InputError as error:
            raise IllegalBid("format", str(error)) from None


def _ignored(bid: Bid, body: JsonObject) -> tuple[IgnoredKey, ...]:
    found: Found = {}
    find_unknown(bid, body, found)
    dropped: tuple[IgnoredKey, ...] = ()
    if (from_station := Unknown(type(bid), DROPPED_KEYS)) in found:
        with suppress(InputError):  # in any other shape it is one more unknown key, and the bid stays legal
            dropped = parse(_Dropped, {"keys": body.get(DROPPED_KEYS)}).keys
            del found[from_station]
    return ignored_keys(found, dropped) if found or dropped else ()
