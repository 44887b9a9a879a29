"""An auction's state, as a fold over its log. A live auction and a resumed one go through the same code."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from pydantic import JsonValue

from gridgavel_auctioneer import events
from gridgavel_auctioneer.bid_reader import BidReader, ReadBid
from gridgavel_auctioneer.events import (
    BidPlaced,
    Defaulted,
    Ended,
    Event,
    MarketJson,
    Paused,
    RoundClosed,
    RoundOpened,
    SeatFailed,
    SeatIgnoredKey,
    Status,
)
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.limits import LARGE_BODY_BYTES, MAX_IGNORED_KEYS_PER_SEAT
from gridgavel_shared.protocol.envelope import PROTOCOL, Bid, IgnoredKey, JsonObject, Result
from gridgavel_shared.solver import Solver


@dataclass
class Round:
    number: int
    announcements: dict[str, JsonObject]
    awaited: set[str]
    """The active seats with no final bid."""
    to_all: JsonObject = field(default_factory=dict)
    bids: dict[str, BidPlaced] = field(default_factory=dict)
    """Each seat's last counted bid."""
    uncounted: dict[str, BidPlaced] = field(default_factory=dict)
    shadow_bids: dict[str, BidPlaced] = field(default_factory=dict)
    advised: set[str] = field(default_factory=set)
    failures: dict[tuple[str, bool], SeatFailed] = field(default_factory=dict)
    """By seat, and whether it is the shadow's."""
    defaults: list[Defaulted] = field(default_factory=list)
    writes: Counter[str] = field(default_factory=Counter)
    """By seat: its own bids and refusals."""
    is_open: bool = True

    def place(self, placed: BidPlaced) -> None:
        self._like(placed)[placed.seat] = placed
        if placed.counted:
            (self.awaited.discard if placed.final else self.awaited.add)(placed.seat)

    def counted(self, defaults: Iterable[Defaulted]) -> dict[str, JsonObject]:
        """The bid that counts for each active seat, in the order of seats and not of arrival."""
        counted = self.bids | {default.seat: default for default in defaults}
        return {seat: counted[seat].bid for seat in self.announcements}

    def holds(self, placed: BidPlaced) -> bool:
        """Whether this is the seat's last bid of its kind."""
        return self._like(placed).get(placed.seat) == placed

    def _like(self, placed: BidPlaced) -> dict[str, BidPlaced]:
        return self.shadow_bids if placed.by_shadow else self.bids if placed.counted else self.uncounted


class Ledger:
    def __init__(self, auction: str, spec: AuctionSpec) -> None:
        self.id = auction
        self.spec = spec
        self.kind = str(spec.market.get("kind"))
        self.market = spec.build_market()
        self.state = self.market.open()
        self.status: Status = "created"
        self.pause: Paused | None = None
        self.urls = {seat.id: seat.url for seat in spec.seats}
        self.shadows = {seat.id: seat.shadow for seat in spec.seats}
        self.seats = {seat.id: seat for seat in spec.seats}
        self.joined: set[str] = set()
        self.renewals: Counter[str] = Counter()
        """Of each seat's token."""
        self.first_rounds: dict[str, int] = {}
        """Of each seat that has a new holder: the first round whose bid is theirs."""
        self.round = self.previous = Round(0, {}, set(), is_open=False)
        self.defaults: list[Defaulted] = []
        self.ended: Ended | None = None
        self.reader = BidReader(self.market.bid_model)
        self._foreseen: tuple[RoundClosed | None, Any] = None, None
        """The last that `closing` made, and the state that it leads to."""
        self._memories: dict[tuple[str, bool], JsonValue] = {}
        """By seat, and whether it is the shadow's."""
        self._last_ignored: dict[tuple[str, bool], tuple[IgnoredKey, ...]] = {}
        """Likewise: the unknown keys of its bid in its last round."""
        self._named: defaultdict[str, list[SeatIgnoredKey]] = defaultdict(list)
        """By seat: the unknown keys that closed rounds have named."""

    def apply(self, event: Event) -> None:
        current = self.round
        match event:
            case BidPlaced():
                current.place(event)
                if event.counted and not self.is_holders(event.seat, event.round):
                    self.first_rounds[event.seat] = event.round
            case RoundOpened():
                self.previous = current
                self.round = Round(event.round, event.announcements, set(event.announcements), event.to_all)
            case events.AdviceSeen():
                current.advised.add(event.seat)
            case SeatFailed():
                current.failures[event.seat, event.by_shadow] = event
            case Defaulted():
                current.defaults.append(event)
                self.defaults.append(event)
            case RoundClosed():
                self._close(event)
            case _:
                self._apply_to_auction(event)

    def _apply_to_auction(self, event: Event) -> None:
        if status := events.status_after(event):
            self.status = status
            self.pause = event if isinstance(event, Paused) else None
        match event:
            case events.SeatAssigned():
                self.urls[event.seat], self.shadows[event.seat] = event.url, event.shadow
            case events.TokenRenewed():
                self.renewals[event.seat] += 1
                if event.new_holder:
                    has_no_bid = self.round.is_open and event.seat not in self.round.bids
                    self.first_rounds[event.seat] = self.round.number + (not has_no_bid)
            case events.SeatJoined():
                self.joined.add(event.seat)
            case Ended():
                self.ended = event
                self.round.is_open = False

    def _close(self, closed: RoundClosed) -> None:
        current, (foreseen, after) = self.round, self._foreseen
        self.state = (
            after if closed is foreseen else self.market.advance(self.state, self.closed_round(closed))
        )
        self._last_ignored = {
            who: keys for who, keys in self._last_ignored.items() if who[0] not in current.announcements
        }
        for placed in (*current.bids.values(), *current.shadow_bids.values()):
            self._memories[placed.seat, placed.by_shadow] = placed.memory
            if placed.ignored_keys:
                self._last_ignored[placed.seat, placed.by_shadow] = placed.ignored_keys
        for each in closed.ignored_keys:
            self._named[each.seat].append(each)
        for seat, first in self.first_rounds.items():
            if first == current.number and seat not in current.announcements:
                self.first_rounds[seat] += 1
        current.is_open = False

    @property
    def closed_rounds(self) -> int:
        return self.ended.result["rounds"] if self.ended else self.round.number - self.round.is_open

    def is_holders(self, seat: str, number: int) -> bool:
        """Whether the seat's bid in this round is its present holder's to see."""
        return number >= self.first_rounds.get(seat, 0)

    def without_past(self, seat: str, number: int) -> JsonObject:
        """What replaces fields of this round's announcement, for a holder who came after round 1."""
        if (first := self.first_rounds.get(seat, 1)) == 1:
            return {}
        return self.market.without_past(seat, max(0, number - first))

    def default_bid(self, seat: str) -> JsonObject:
        """An earlier holder's bid is not repeated for a new one."""
        told = {} if self.urls[seat] else self.without_past(seat, self.round.number)
        bid: Bid = self.market.default_bid(self.state, seat)
        return (bid.model_validate(told["default_bid"]) if "default_bid" in told else bid).content()

    def read_bid(self, seat: str, number: int, body: JsonValue, text: bytes) -> ReadBid:
        """Raises the `IllegalBid` that its size or form calls for. `text` is `to_json(body)`."""
        if len(text) > LARGE_BODY_BYTES and isinstance(body, dict):
            self.market.check_bid_size(self.state, seat, body)
        return self.reader.sent(seat, body, number, text)

    def validate(self, seat: str, read: ReadBid) -> None:
        try:
            self.market.validate(self.state, seat, read.bid)
        except IllegalBid as illegal:  # a misspelt key may be the cause
            slips = [str(each) for each in read.ignored_keys if each.did_you_mean]
            raise IllegalBid(illegal.rule, "; ".join([str(illegal), *slips[:1]])) from None

    def bids(self, defaults: Iterable[Defaulted]) -> dict[str, Bid]:
        return {seat: self.reader.stored(seat, bid) for seat, bid in self.round.counted(defaults).items()}

    def opening(self) -> RoundOpened:
        """The event that opens the next round."""
        market, state = self.market, self.state
        announcements = {seat: market.announce(state, seat).to_json() for seat in market.active_seats(state)}
        to_all = market.announce_to_all(state).to_json()
        return RoundOpened(round=self.round.number + 1, announcements=announcements, to_all=to_all)

    def closing(self, defaults: Sequence[Defaulted], solver: Solver) -> list[Event]:
        """The events that close the round, and after the last, the auction. This may be slow.

        They are stored together, so a crash leaves the round open or closed. The market is advanced here,
        from the outcome as the log will give it back, so that what cannot be applied is never stored.
        """
        market, state, number, bids = self.market, self.state, self.round.number, self.bids(defaults)
        outcome, ignored = market.close(state, bids, solver).to_json(), tuple(self._newly_ignored())
        closed = RoundClosed(round=number, outcome=outcome, ignored_keys=ignored)
        after = market.advance(state, ClosedRound(bids, market.outcome_model.model_validate(closed.outcome)))
        self._foreseen = closed, after
        result = market.result(after)
        return [*defaults, closed, *([self.ending(result, defaults, ignored)] if result else [])]

    def _newly_ignored(self) -> Iterator[SeatIgnoredKey]:
        """The host is told of each key once, and of only so many for one seat."""
        for seat in self.round.announcements:
            if (placed := self.round.bids.get(seat)) and placed.ignored_keys:
                named = {each.key for each in self._named.get(seat, ())}
                for each in placed.ignored_keys:
                    if each.key not in named and len(named) < MAX_IGNORED_KEYS_PER_SEAT:
                        named.add(each.key)
                        yield SeatIgnoredKey(round=self.round.number, seat=seat, **each.model_dump())

    def closed_round(self, closed: RoundClosed) -> ClosedRound[Any, Any]:
        return ClosedRound(
            self.bids(self.round.defaults), self.market.outcome_model.model_validate(closed.outcome)
        )

    def announcement(self, seat: str, seconds_left: float, for_shadow: bool = False) -> JsonObject:
        """A shadow is told the same as its seat, but has a memory of its own."""
        timing: JsonObject = {"round": self.round.number, "seconds_left": round(seconds_left, 3)}
        body = timing | self.round.to_all | self.round.announcements[seat]
        return self._addressed("round", seat, body, for_shadow)

    def result_message(self, seat: str) -> JsonObject:
        """A new holder is told no total that takes in an earlier holder's rounds."""
        assert self.ended
        told, first = self.ended.seat_results[seat], self.first_rounds.get(seat, 1)
        if first > 1 and not self.urls[seat]:
            hidden = set(self.market.running_totals)
            if first > self.closed_rounds:
                hidden = told.keys() - {"status", "rounds", "products"}
            if hidden:
                told = {key: told[key] for key in told if key not in hidden}
                told |= {"awards": [], "first_round": first}
        return self._addressed("result", seat, told)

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

    def _addressed(self, kind: str, seat: str, body: JsonObject, for_shadow: bool = False) -> JsonObject:
        if ignored := self._last_ignored.get((seat, for_shadow)):
            body = body | {"ignored_keys": [each.to_json() for each in ignored]}
        return {
            "protocol": PROTOCOL,
            "type": kind,
            "auction": self.id,
            "seat": seat,
            "market": self.kind,
            **body,
            "brief": self.seats[seat].brief,
            "memory": self._memories.get((seat, for_shadow)),
        }
