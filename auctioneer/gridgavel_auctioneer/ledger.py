"""An auction's state, as a fold over its log. A live auction and a resumed one go through the same code."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pydantic import JsonValue

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import BidPlaced, Defaulted, Ended, Event, Paused, SeatFailed, Status
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import PROTOCOL, Bid, JsonObject, Result, SeatResult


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

    def holds(self, placed: BidPlaced) -> bool:
        """Whether this is the seat's last bid of its kind."""
        return self.like(placed).get(placed.seat) == placed

    def like(self, placed: BidPlaced) -> dict[str, BidPlaced]:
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
        self.round = self.previous = Round(0, {}, set(), is_open=False)
        self.defaults: list[Defaulted] = []
        self.ended: Ended | None = None
        self.foreseen: tuple[events.RoundClosed | None, Any] = None, None
        """A closing, and the state that it was found to lead to before it was stored."""
        self._read_bids: dict[str, tuple[JsonObject, Bid]] = {}
        self._memories: dict[tuple[str, bool], JsonValue] = {}
        """By seat, and whether it is the shadow's."""

    def apply(self, event: Event) -> None:
        if status := events.status_after(event):
            self.status = status
            self.pause = event if isinstance(event, Paused) else None
        match event:
            case events.SeatAssigned():
                self.urls[event.seat], self.shadows[event.seat] = event.url, event.shadow
            case events.TokenRenewed():
                self.renewals[event.seat] += 1
            case events.SeatJoined():
                self.joined.add(event.seat)
            case events.Ended():
                self.ended = event
                self.round.is_open = False
            case _:
                self._apply_to_round(event)

    def _apply_to_round(self, event: Event) -> None:
        match event:
            case events.RoundOpened():
                self.previous = self.round
                self.round = Round(event.round, event.announcements, set(event.announcements), event.to_all)
            case events.BidPlaced(counted=True):
                self.round.bids[event.seat] = event
                (self.round.awaited.discard if event.final else self.round.awaited.add)(event.seat)
            case events.BidPlaced():
                self.round.like(event)[event.seat] = event
            case events.AdviceSeen():
                self.round.advised.add(event.seat)
            case events.SeatFailed():
                self.round.failures[event.seat, event.by_shadow] = event
            case events.Defaulted():
                self.round.defaults.append(event)
                self.defaults.append(event)
            case events.RoundClosed():
                foreseen, state = self.foreseen
                self.state = (
                    state if foreseen is event else self.market.advance(self.state, self.closed_round(event))
                )
                placed = (*self.round.bids.values(), *self.round.shadow_bids.values())
                self._memories |= {(each.seat, each.by_shadow): each.memory for each in placed}
                self.round.is_open = False

    @property
    def closed_rounds(self) -> int:
        return self.ended.result["rounds"] if self.ended else self.round.number - self.round.is_open

    def bids(self, defaults: Iterable[Defaulted]) -> dict[str, Bid]:
        """The bid that counts for each active seat, in the order of seats and not of arrival."""
        counted = self.round.bids | {default.seat: default for default in defaults}
        return {seat: self._read(seat, counted[seat].bid) for seat in self.round.announcements}

    def remember(self, seat: str, content: JsonObject, bid: Bid) -> None:
        """Keep the model that a bid was checked as, so that closing the round need not read it again."""
        self._read_bids[seat] = content, bid.without_envelope()

    def _read(self, seat: str, content: JsonObject) -> Bid:
        known, bid = self._read_bids.get(seat, (None, None))
        return bid if bid and known == content else self.market.bid_model.model_validate(content)

    def opening(self) -> events.RoundOpened:
        """The event that opens the next round."""
        market, state = self.market, self.state
        announcements = {seat: market.announce(state, seat).to_json() for seat in market.active_seats(state)}
        to_all = market.announce_to_all(state).to_json()
        return events.RoundOpened(round=self.round.number + 1, announcements=announcements, to_all=to_all)

    def closed_round(self, closed: events.RoundClosed) -> ClosedRound[Any, Any]:
        return ClosedRound(
            self.bids(self.round.defaults), self.market.outcome_model.model_validate(closed.outcome)
        )

    def announcement(self, seat: str, seconds_left: float, for_shadow: bool = False) -> JsonObject:
        """A shadow is told the same as its seat, but has a memory of its own."""
        timing: JsonObject = {"round": self.round.number, "seconds_left": round(seconds_left, 3)}
        body = timing | self.round.to_all | self.round.announcements[seat]
        return self._addressed("round", seat, body, for_shadow)

    def result_message(self, seat: str) -> JsonObject:
        assert self.ended
        return self._addressed("result", seat, self.ended.seat_results[seat])

    def ending(self, result: Result, last_defaults: list[Defaulted]) -> Ended:
        """The event that ends the auction with this result, which gains a flag for every default."""
        flags: list[JsonValue] = [
            {"round": each.round, "seat": each.seat, "reason": each.reason}
            for each in (*self.defaults, *last_defaults)
        ]
        if result.status == "cancelled":
            views = dict.fromkeys(self.urls, SeatResult(status=result.status, rounds=result.rounds))
        else:
            views = {seat: self.market.seat_result(result, seat) for seat in self.urls}
        return Ended(
            result=result.to_json() | {"defaults": flags},
            seat_results={seat: view.to_json() for seat, view in views.items()},
        )

    def _addressed(self, kind: str, seat: str, body: JsonObject, for_shadow: bool = False) -> JsonObject:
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
