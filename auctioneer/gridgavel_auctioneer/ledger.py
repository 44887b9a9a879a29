"""An auction's state, as a fold over its log. A live auction and a resumed one go through the same code."""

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
    failures: dict[str, SeatFailed] = field(default_factory=dict)
    defaults: list[Defaulted] = field(default_factory=list)
    is_open: bool = True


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
        self.joined: set[str] = set()
        self.round = self.previous = Round(0, {}, set(), is_open=False)
        self.defaults: list[Defaulted] = []
        self.ended: Ended | None = None
        self.foreseen: tuple[events.RoundClosed | None, Any] = None, None
        """A closing, and the state that it was found to lead to before it was stored."""
        self._briefs = {seat.id: seat.brief for seat in spec.seats}
        self._read_bids: dict[str, tuple[JsonObject, Bid]] = {}
        self._memories: dict[str, JsonValue] = {}

    def apply(self, event: Event) -> None:
        if status := events.status_after(event):
            self.status = status
            self.pause = event if isinstance(event, Paused) else None
        match event:
            case events.SeatAssigned():
                self.urls[event.seat] = event.url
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
                self.round.uncounted[event.seat] = event
            case events.SeatFailed():
                self.round.failures[event.seat] = event
            case events.Defaulted():
                self.round.defaults.append(event)
                self.defaults.append(event)
            case events.RoundClosed():
                foreseen, state = self.foreseen
                self.state = (
                    state if foreseen is event else self.market.advance(self.state, self.closed_round(event))
                )
                self._memories |= {seat: placed.memory for seat, placed in self.round.bids.items()}
                self.round.is_open = False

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

    def closed_round(self, closed: events.RoundClosed) -> ClosedRound[Any, Any]:
        return ClosedRound(
            self.bids(self.round.defaults), self.market.outcome_model.model_validate(closed.outcome)
        )

    def announcement(self, seat: str, seconds_left: float) -> JsonObject:
        timing: JsonObject = {"round": self.round.number, "seconds_left": round(seconds_left, 3)}
        return self._addressed("round", seat, timing | self.round.to_all | self.round.announcements[seat])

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

    def _addressed(self, kind: str, seat: str, body: JsonObject) -> JsonObject:
        return {
            "protocol": PROTOCOL,
            "type": kind,
            "auction": self.id,
            "seat": seat,
            "market": self.kind,
            **body,
            "brief": self._briefs[seat],
            "memory": self._memories.get(seat),
        }
