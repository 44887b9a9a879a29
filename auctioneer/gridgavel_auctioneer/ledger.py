"""An auction's state, as a fold over its log. A live auction and a resumed one go through the same code."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import (
    BidPlaced,
    Defaulted,
    Ended,
    Event,
    Paused,
    RoundClosed,
    RoundOpened,
    SeatFailed,
    Status,
)
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.step import AuctionState, Bidder, Carried
from gridgavel_auctioneer.typed_events import (
    AnyBid,
    AnyClosing,
    AnyEvent,
    TypedBid,
    TypedClosing,
    TypedOpening,
    as_stored,
)
from gridgavel_shared.protocol.envelope import Bid, JsonObject
from gridgavel_shared.solver import Solver


@dataclass
class Round:
    """What the log holds of one round so far."""

    opening: RoundOpened | TypedOpening
    bids: dict[str, AnyBid] = field(default_factory=dict)
    """Each seat's last counted bid."""
    uncounted: dict[str, AnyBid] = field(default_factory=dict)
    shadow_bids: dict[str, AnyBid] = field(default_factory=dict)
    advised: set[str] = field(default_factory=set)
    failures: dict[tuple[str, bool], SeatFailed] = field(default_factory=dict)
    """By seat, and whether it is the shadow's."""
    defaults: list[Defaulted] = field(default_factory=list)
    writes: Counter[str] = field(default_factory=Counter)
    """By seat: its own bids and refusals."""
    is_open: bool = True

    def __post_init__(self) -> None:
        self.number = self.opening.round
        self.announcements: Mapping[str, JsonObject] = self.opening.announcements
        self.awaited = set(self.announcements)
        """The active seats with no final bid."""

    def told(self, seat: str) -> JsonObject:
        """The market's part of the seat's announcement."""
        return self.opening.to_all | self.announcements[seat]

    def place(self, placed: AnyBid) -> None:
        self._like(placed)[placed.seat] = placed
        if placed.counted:
            (self.awaited.discard if placed.final else self.awaited.add)(placed.seat)

    def carried(self) -> dict[Bidder, Carried]:
        """What each bidder's last bid carries into the next round, in the order of seats."""
        sent = (
            bids[seat]
            for bids in (self.bids, self.shadow_bids)
            for seat in self.announcements
            if seat in bids
        )
        return {(each.seat, each.by_shadow): Carried(each.memory, each.ignored_keys) for each in sent}

    def holds(self, placed: BidPlaced) -> bool:
        """Whether this is the seat's last bid of its kind."""
        return as_stored(self._like(placed).get(placed.seat)) == placed

    def _like(self, placed: AnyBid) -> dict[str, AnyBid]:
        return self.shadow_bids if placed.by_shadow else self.bids if placed.counted else self.uncounted


class Ledger(AuctionState):
    """An auction's status, seats and open round, as the events so far leave them."""

    def __init__(self, auction: str, spec: AuctionSpec) -> None:
        super().__init__(auction, spec)
        self.status: Status = "created"
        self.pause: Paused | None = None
        self.urls = {seat.id: seat.url for seat in spec.seats}
        self.shadows = {seat.id: seat.shadow for seat in spec.seats}
        self.joined: set[str] = set()
        self.renewals: Counter[str] = Counter()
        """Of each seat's token."""
        self.first_rounds: dict[str, int] = {}
        """Of each seat that has a new holder: the first round whose bid is theirs."""
        self.round = self.previous = Round(RoundOpened(round=0, announcements={}), is_open=False)
        self.ended: Ended | None = None

    def apply(self, event: AnyEvent) -> None:
        current = self.round
        match event:
            case TypedBid() | BidPlaced():
                current.place(event)
                if event.counted and not self.is_holders(event.seat, event.round):
                    self.first_rounds[event.seat] = event.round
            case TypedOpening() | RoundOpened():
                self.previous, self.round = current, Round(event)
            case events.AdviceSeen():
                current.advised.add(event.seat)
            case SeatFailed():
                current.failures[event.seat, event.by_shadow] = event
            case Defaulted():
                current.defaults.append(event)
            case TypedClosing() | RoundClosed():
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

    def _close(self, closed: AnyClosing) -> None:
        current = self.round
        if isinstance(closed, TypedClosing):
            after = closed.after
        else:
            after = self.market.advance(self.state, self.closed_round(closed))
        self.advance(after, current.announcements, current.carried(), current.defaults, closed.ignored_keys)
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
        """A silent seat's bid. An earlier holder's bid is not repeated for a new one."""
        told = {} if self.urls[seat] else self.without_past(seat, self.round.number)
        bid: Bid = self.market.default_bid(self.state, seat)
        return (bid.model_validate(told["default_bid"]) if "default_bid" in told else bid).content()

    def bids(self, defaults: Iterable[Defaulted]) -> dict[str, Bid]:
        """The bid that counts for each active seat, in the order of seats and not of arrival."""
        counted = self.round.bids | {default.seat: default for default in defaults}
        return {
            seat: each.message
            if isinstance(each := counted[seat], TypedBid)
            else self.reader.stored(seat, each.bid)
            for seat in self.round.announcements
        }

    def opening(self) -> TypedOpening:
        """The event that opens the next round."""
        market, state = self.market, self.state
        views = {seat: market.announce(state, seat) for seat in market.active_seats(state)}
        return TypedOpening(self.round.number + 1, market.announce_to_all(state), views)

    def closing(self, defaults: Sequence[Defaulted], solver: Solver) -> list[AnyEvent]:
        """The events that close the round, and after the last, the auction. This may be slow.

        They are stored together, so a crash leaves the round open or closed. The market is advanced here,
        so that what cannot be applied is never stored.
        """
        market, number = self.market, self.round.number
        state, closed = self.state, self.clear(self.bids(defaults), solver)
        outcome, ignored = closed.outcome, self.newly_ignored(number, self.round.carried())
        if not type(market).__module__.startswith("gridgavel_auctioneer."):
            # A plug-in's outcome may lose something in JSON, and a resumed auction must reach the same state.
            closed = ClosedRound(closed.bids, market.outcome_model.model_validate(outcome.to_json()))
        after = market.advance(state, closed)
        ending = [self.ending(result, defaults, ignored)] if (result := market.result(after)) else []
        return [*defaults, TypedClosing(number, outcome, ignored, after), *ending]

    def closed_round(self, closed: RoundClosed) -> ClosedRound[Any, Any]:
        return ClosedRound(
            self.bids(self.round.defaults), self.market.outcome_model.model_validate(closed.outcome)
        )

    def announcement(self, seat: str, seconds_left: float, for_shadow: bool = False) -> JsonObject:
        timing: JsonObject = {"round": self.round.number, "seconds_left": round(seconds_left, 3)}
        return self.addressed("round", seat, timing | self.round.told(seat), for_shadow)

    def result_message(self, seat: str) -> JsonObject:
        """A seat's result. A new holder is told no total that takes in an earlier holder's rounds."""
        assert self.ended
        told, first = self.ended.seat_results[seat], self.first_rounds.get(seat, 1)
        if first > 1 and not self.urls[seat]:
            hidden = set(self.market.running_totals)
            if first > self.closed_rounds:
                hidden = told.keys() - {"status", "rounds", "products"}
            if hidden:
                told = {key: told[key] for key in told if key not in hidden}
                told |= {"awards": [], "first_round": first}
        return self.addressed("result", seat, told)
