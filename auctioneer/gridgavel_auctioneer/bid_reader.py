"""The one place where JSON becomes a market's bid."""

import difflib
from typing import NamedTuple

from pydantic import JsonValue
from pydantic_core import to_json

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.errors import InputError
from gridgavel_shared.limits import MAX_MEMORY_BYTES
from gridgavel_shared.protocol.envelope import Bid, JsonObject
from gridgavel_shared.settings import parse, unknown


class _Read(NamedTuple):
    text: bytes
    """To know the same body again by. As Python values, 1 would equal true."""
    bid: Bid
    content: JsonObject


class BidReader:
    """Keeps each seat's last bid, so that none is read again as the round closes or when it is sent anew."""

    def __init__(self, model: type[Bid]) -> None:
        self._model = model
        self._last: dict[str, _Read] = {}

    def sent(self, seat: str, body: JsonValue, number: int) -> tuple[Bid, JsonObject]:
        """A bid for this round and its content, or the `IllegalBid` that its form calls for."""
        text, last = to_json(body), self._last.get(seat)
        if not last or last.text != text:
            bid = self._parse(body)
            last = self._last[seat] = _Read(text, bid, bid.content())
        if last.bid.round not in (None, number):
            raise IllegalBid("round", f"the bid is for round {last.bid.round}, not round {number}")
        return last.bid, last.content

    def stored(self, seat: str, content: JsonObject) -> Bid:
        last = self._last.get(seat)
        if last and last.content == content:
            return last.bid.without_envelope()
        return self._model.model_validate(content)

    def _parse(self, body: JsonValue) -> Bid:
        if not isinstance(body, dict):
            raise IllegalBid("format", "a bid is a JSON object")
        # Unknown fields are ignored, but a near miss of a known one is a slip that would change the bid.
        fields = self._model.model_fields
        for key in list(body.keys() - fields.keys())[:20]:
            if difflib.get_close_matches(key[:50].lower(), fields, cutoff=0.85):
                raise IllegalBid("format", unknown("field", key[:50], fields))
        try:
            bid = parse(self._model, body)
        except InputError as error:
            raise IllegalBid("format", str(error)) from None
        if (size := len(to_json(bid.memory))) > MAX_MEMORY_BYTES:
            raise IllegalBid("memory", f"memory takes {size:,} bytes, and the limit is {MAX_MEMORY_BYTES:,}")
        return bid
