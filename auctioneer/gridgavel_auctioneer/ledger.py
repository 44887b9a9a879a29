"""An auction's state, as a fold over its log. A live auction and a resumed one go through the same code."""

from collections import Counter
from collections.abc import Iterable, Sequence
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
from gridgavel_shared.protocol.envelope import Bid, JsonObject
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

    def carried(self) -> dict[Bidder, Carried]:
        """In the order of seats."""
        sent = (
            bids[seat]
            for bids in (self.bids, self.shadow_bids)
            for seat in self.announcements
            if seat in bids
        )
        return {(each.seat, each.by_shadow): Carried(each.memory, each.ignored_keys) for each in sent}

    def holds(self, placed: BidPlaced) -> bool:
        """Whether this is the seat's last bid of its kind."""
        return self._like(placed).get(placed.seat) == placed

    def _like(self, placed: BidPlaced) -> dict[str, BidPlaced]:
        return self.shadow_bids if placed.by_shadow else self.bids if placed.counted else self.uncounted


class Ledger(AuctionState):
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
        self.round = self.previous = Round(0, {}, set(), is_open=False)
        self.ended: Ended | None = None
        self._foreseen: tuple[RoundClosed | None, Any] = None, None
        """The last that `closing` made, and the state that it leads to."""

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
        if closed is not foreseen:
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
        """An earlier holder's bid is not repeated for a new one."""
        told = {} if self.urls[seat] else self.without_past(seat, self.round.number)
        bid: Bid = self.market.default_bid(self.state, seat)
        return (bid.model_validate(told["default_bid"]) if "default_bid" in told else bid).content()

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
        outcome, ignored = (
            self.clear(bids, solver).outcome.to_json(),
            self.newly_ignored(number, self.round.carried()),
        )
        closed = RoundClosed(round=number, outcome=outcome, ignored_keys=ignored)
        after = market.advance(state, ClosedRound(bids, market.outcome_model.model_validate(closed.outcome)))
        self._foreseen = closed, after
        result = market.result(after)
        return [*defaults, closed, *([self.ending(result, defaults, ignored)] if result else [])]

    def closed_round(self, closed: RoundClosed) -> ClosedRound[Any, Any]:
        return ClosedRound(
            self.bids(self.round.defaults), self.market.outcome_model.model_validate(closed.outcome)
        )

    def announcement(self, seat: str, seconds_left: float, for_shadow: bool = False) -> JsonObject:
        timing: JsonObject = {"round": self.round.number, "seconds_left": round(seconds_left, 3)}
        body = timing | self.round.to_all | self.round.announcements[seat]
        return self.addressed("round", seat, body, for_shadow)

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
        return self.addressed("result", seat, told)
