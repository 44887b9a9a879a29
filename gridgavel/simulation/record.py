"""An auction's log, sorted into rounds: what scores, exports and reports are read from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import BidPlaced, Defaulted, Entry, MarketJson
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import PROTOCOL, Bid, JsonObject, Message, Result

OutcomeT = TypeVar("OutcomeT", bound=Message)
BidT = TypeVar("BidT", bound=Bid)


class Placed(NamedTuple):
    at: float
    event: BidPlaced


@dataclass
class Turn:
    """One seat's part in one round."""

    announcement: MarketJson
    """The market's part, less what all were told alike."""
    is_called: bool
    """Whether the seat had a URL as the round closed."""
    placed: list[Placed] = field(default_factory=list)
    """Its counted bids, drafts included, in their order."""
    default: Defaulted | None = None
    shadow_bid: MarketJson | None = None
    saw_advice: bool = False
    refusals: int = 0

    @property
    def bid(self) -> MarketJson:
        """The bid that counted."""
        return self.default.bid if self.default else self.placed[-1].event.bid


@dataclass
class PlayedRound:
    number: int
    opened_at: float
    to_all: MarketJson
    turns: dict[str, Turn]
    outcome: MarketJson = field(default_factory=dict)
    closed_at: float = 0.0
    _read: Message | None = field(default=None, init=False, repr=False, compare=False)

    def outcome_as(self, model: type[OutcomeT]) -> OutcomeT:
        """It is read once, however many of the score, the measures and the report ask."""
        if not isinstance(read := self._read, model):
            self._read = read = model.model_validate(self.outcome)
        return read

    def bid_as(self, seat: str, model: type[BidT]) -> BidT:
        """The bid that counted."""
        return model.model_validate(self.turns[seat].bid)

    def defaults(self) -> list[Defaulted]:
        return [turn.default for turn in self.turns.values() if turn.default]


@dataclass(frozen=True)
class Record:
    auction: str
    spec: AuctionSpec
    rounds: tuple[PlayedRound, ...]
    """Those that have closed."""
    result: Result | None
    entries: Sequence[Entry]

    @classmethod
    def of(cls, auction: str, entries: Sequence[Entry]) -> Self:
        if not entries or not isinstance(created := entries[0].event, events.Created):
            raise GridgavelError(f"the log of auction {auction} has lost its first event")
        urls = {seat.id: seat.url for seat in created.spec.seats}
        rounds: list[PlayedRound] = []
        result = None
        for entry in entries:
            match event := entry.event:
                case events.SeatAssigned():
                    urls[event.seat] = event.url
                case events.RoundOpened():
                    turns = {seat: Turn(told, False) for seat, told in event.announcements.items()}
                    rounds.append(PlayedRound(event.round, entry.at, event.to_all, turns))
                case events.RoundClosed():
                    rounds[-1].outcome, rounds[-1].closed_at = event.outcome, entry.at
                    for seat, turn in rounds[-1].turns.items():
                        turn.is_called = urls[seat] is not None
                case events.Ended():
                    result = Result.model_validate(event.result)
                case BidPlaced() | Defaulted() | events.AdviceSeen() | events.SeatFailed():
                    if turn_now := rounds[-1].turns.get(event.seat):
                        _enter(turn_now, entry)
        return cls(auction, created.spec, tuple(each for each in rounds if each.closed_at), result, entries)

    @classmethod
    def read(cls, store: Path, auction: str) -> Self:
        with Store.reading(store) as opened:
            return cls.of(auction, opened.read(auction))

    @property
    def market(self) -> str:
        return str(self.spec.market["kind"])

    @property
    def is_cancelled(self) -> bool:
        return self.result is not None and self.result.status == "cancelled"

    @property
    def is_finished(self) -> bool:
        """Whether it ran to its end, or to a limit of its rules."""
        return self.result is not None and not self.is_cancelled

    def defaults(self) -> list[Defaulted]:
        return [default for played in self.rounds for default in played.defaults()]

    def announcement(self, played: PlayedRound, seat: str) -> JsonObject:
        """As the seat got it, but for its memory and the time left."""
        brief = next(each.brief for each in self.spec.seats if each.id == seat)
        envelope: JsonObject = {"protocol": PROTOCOL, "type": "round", "auction": self.auction, "seat": seat}
        envelope |= {"market": self.market, "round": played.number, "seconds_left": 0, "brief": brief}
        return envelope | played.to_all | played.turns[seat].announcement


def _enter(turn: Turn, entry: Entry) -> None:
    match event := entry.event:
        case BidPlaced(by_shadow=True):
            turn.shadow_bid = event.bid
        case BidPlaced(counted=True):
            turn.placed.append(Placed(entry.at, event))
        case Defaulted():
            turn.default = event
        case events.AdviceSeen():
            turn.saw_advice = True
        case events.SeatFailed(reason="illegal_bid", by_shadow=False):
            turn.refusals += 1
