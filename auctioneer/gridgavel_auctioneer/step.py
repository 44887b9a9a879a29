"""One round of any market: announce, take bids, close. The service and `Simulation` both drive these."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import cache
from itertools import chain
from typing import Any, Literal, NamedTuple, Self

from pydantic import JsonValue, ValidationError

from gridgavel_auctioneer.bid_reader import BidReader, ReadBid
from gridgavel_auctioneer.events import Defaulted, Ended, MarketJson, SeatIgnoredKey
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.limits import LARGE_BODY_BYTES, MAX_IGNORED_KEYS_PER_SEAT
from gridgavel_shared.protocol.envelope import (
    PROTOCOL,
    Announcement,
    Bid,
    IgnoredKey,
    JsonObject,
    Message,
    Result,
)
from gridgavel_shared.settings import parse_message
from gridgavel_shared.solver import Solver

DefaultReason = Literal["silent", "illegal_bid", "call_failed"]
Bidder = tuple[str, bool]
"""A seat, and whether it is its shadow."""


class Carried(NamedTuple):
    """What a legal bid brings into the bidder's next announcement."""

    memory: JsonValue = None
    ignored_keys: tuple[IgnoredKey, ...] = ()


class AuctionState:
    """An auction as its closed rounds leave it. Only `advance` changes it."""

    def __init__(self, auction: str, spec: AuctionSpec) -> None:
        self.id = auction
        self.spec = spec
        self.kind = str(spec.market.get("kind"))
        self.market = spec.build_market()
        self.state = self.market.open()
        self.seats = {seat.id: seat for seat in spec.seats}
        self.defaults: list[Defaulted] = []
        self.reader = BidReader(self.market.bid_model)
        self._carried: dict[Bidder, Carried] = {}
        self._named: dict[str, tuple[SeatIgnoredKey, ...]] = {}
        """By seat: the unknown keys that closed rounds have named."""

    def copy(self) -> Self:
        twin = copy(self)
        twin.defaults, twin._carried, twin._named = self.defaults[:], dict(self._carried), dict(self._named)
        return twin

    def addressed(
        self, kind: str, seat: str, body: Mapping[str, Any], for_shadow: bool = False
    ) -> JsonObject:
        """A message to a seat. A shadow is told the same as its seat, but has a memory of its own."""
        memory, ignored = self._carried.get((seat, for_shadow)) or (None, ())
        return {
            "protocol": PROTOCOL,
            "type": kind,
            "auction": self.id,
            "seat": seat,
            "market": self.kind,
            **body,
            **({"ignored_keys": [each.to_json() for each in ignored]} if ignored else {}),
            "brief": self.seats[seat].brief,
            "memory": memory,
        }

    def typed_announcement(
        self,
        model: type[Announcement],
        seat: str,
        number: int,
        seconds_left: float,
        news: Message,
        view: Message,
    ) -> Announcement:
        """An announcement as the seat would read it off the wire, but sharing the market's objects."""
        timing: JsonObject = {"round": number, "seconds_left": seconds_left}
        try:
            return model.model_validate(self.addressed("round", seat, timing | vars(news) | vars(view)))
        except ValidationError:  # the model has classes of its own for the market's parts
            return parse_message(
                model, self.addressed("round", seat, timing | news.to_json() | view.to_json())
            )

    def shared_announcement(
        self,
        model: type[Announcement],
        seat: str,
        number: int,
        seconds_left: float,
        news: Message,
        view: Message,
    ) -> Announcement:
        """As `typed_announcement`, for a reader that changes nothing in it. Nothing is checked or copied."""
        if defaults := _defaults_of(model, type(news), type(view)):
            envelope = self.addressed("round", seat, {"round": number, "seconds_left": seconds_left})
            if "ignored_keys" not in envelope:
                return model.unchecked({**defaults, **envelope, **vars(news), **vars(view)})
        return self.typed_announcement(model, seat, number, seconds_left, news, view)

    def read_bid(self, seat: str, number: int, body: JsonValue, text: bytes) -> ReadBid:
        """Parse a bid, or raise the `IllegalBid` for its size or form. `text` is `to_json(body)`."""
        if len(text) > LARGE_BODY_BYTES and isinstance(body, dict):
            self.market.check_bid_size(self.state, seat, body)
        return self.reader.sent(seat, body, number, text)

    def validate(self, seat: str, read: ReadBid) -> None:
        try:
            self.market.validate(self.state, seat, read.bid)
        except IllegalBid as illegal:  # a misspelt key may be the cause
            slips = [str(each) for each in read.ignored_keys if each.did_you_mean]
            raise IllegalBid(illegal.rule, "; ".join([str(illegal), *slips[:1]])) from None

    def default(
        self, seat: str, number: int, reason: DefaultReason = "silent", detail: str = "no bid came in time"
    ) -> Defaulted:
        return Defaulted(round=number, seat=seat, bid=self.default_bid(seat), reason=reason, detail=detail)

    def default_bid(self, seat: str) -> JsonObject:
        bid: Bid = self.market.default_bid(self.state, seat)
        return bid.content()

    def clear(self, bids: Mapping[str, Bid], solver: Solver) -> ClosedRound[Any, Any]:
        """Clear the round on these bids. This may be slow."""
        return ClosedRound(bids, self.market.close(self.state, bids, solver))

    def newly_ignored(self, number: int, carried: Mapping[Bidder, Carried]) -> tuple[SeatIgnoredKey, ...]:
        """The unknown keys that the host has yet to be told of, up to the limit for each seat."""
        new = []
        for (seat, is_shadow), (_, ignored) in carried.items():
            named = {each.key for each in self._named.get(seat, ())} if ignored else set()
            for each in () if is_shadow else ignored:
                if each.key not in named and len(named) < MAX_IGNORED_KEYS_PER_SEAT:
                    named.add(each.key)
                    new.append(SeatIgnoredKey(round=number, seat=seat, **each.model_dump()))
        return tuple(new)

    def advance(
        self,
        state: object,
        active: Collection[str],
        carried: Mapping[Bidder, Carried],
        defaults: Iterable[Defaulted],
        named: Iterable[SeatIgnoredKey],
    ) -> None:
        """Go on to the market's state after a round."""
        self.state = state
        for bidder, earlier in self._carried.items():
            if earlier.ignored_keys and bidder[0] in active:
                self._carried[bidder] = Carried(earlier.memory)
        self._carried.update(carried)
        self.defaults += defaults
        for each in named:
            self._named[each.seat] = (*self._named.get(each.seat, ()), each)

    def ending(
        self,
        result: Result,
        last_defaults: Sequence[Defaulted] = (),
        last_ignored: Sequence[SeatIgnoredKey] = (),
    ) -> Ended:
        """The event that ends the auction with this result, which gains a flag for every default."""
        flags: list[JsonValue] = [
            {"round": each.round, "seat": each.seat, "reason": each.reason}
            for each in (*self.defaults, *last_defaults)
        ]
        prices = [{"id": product.id, "price": product.price} for product in result.products]
        alike = {"status": result.status, "rounds": result.rounds, "products": prices}
        told: dict[str, MarketJson] = {seat: alike | {"awards": []} for seat in self.seats}
        for award in result.awards:
            if award.seat in told:
                told[award.seat]["awards"].append(award.to_json())
        if result.status != "cancelled":
            told = {seat: own | self.market.seat_result(result, seat) for seat, own in told.items()}
        whole = result.to_json() | {"defaults": flags}
        if ignored := [*chain.from_iterable(self._named.values()), *last_ignored]:
            whole["ignored_keys"] = [
                each.to_json() for each in sorted(ignored, key=lambda k: (k.round, k.seat))
            ]
        return Ended(result=whole, seat_results=told)


@cache
def _defaults_of(model: type[Announcement], *parts: type[Message]) -> dict[str, object]:
    """The model's defaults, in its fields' order. Empty unless it is the envelope and these very parts."""
    own = {name for part in parts for name in part.model_fields} | Announcement.model_fields.keys()
    if own != model.model_fields.keys() or not all(issubclass(model, part) for part in parts):
        return {}
    model.model_rebuild()
    return {name: field.default for name, field in model.model_fields.items()}
