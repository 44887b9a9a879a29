"""An auction as a stream of closed rounds: what scores, measures, exports and reports are read from."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol, Self, TypeVar, overload

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import BidPlaced, Defaulted, Entry, MarketJson, SeatIgnoredKey
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.stored_log import StoredLog, creation
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import PROTOCOL, Bid, JsonObject, Message, Result

OutcomeT = TypeVar("OutcomeT", bound=Message)
BidT = TypeVar("BidT", bound=Bid)


class Placed(NamedTuple):
    """A bid and its time."""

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
    """A closed round: what each seat was told and bid, and the outcome."""

    number: int
    opened_at: float
    to_all: MarketJson
    turns: dict[str, Turn]
    outcome: MarketJson = field(default_factory=dict)
    closed_at: float = 0.0
    ignored_keys: Sequence[SeatIgnoredKey] = ()
    """Those that no earlier round has named."""
    entries: Sequence[Entry] = field(default=(), repr=False, compare=False)
    """The log from its opening to the next round's. Round 1 has the log's beginning too."""
    _read: Message | None = field(default=None, init=False, repr=False, compare=False)
    _bids: dict[str, Bid] | None = field(default=None, init=False, repr=False, compare=False)

    def outcome_as(self, model: type[OutcomeT]) -> OutcomeT:
        """The outcome, which is read once however many folds ask."""
        if not isinstance(read := self._read, model):
            self._read = read = model.model_validate(self.outcome)
        return read

    def bid_as(self, seat: str, model: type[BidT]) -> BidT:
        """The bid that counted. It too is read once."""
        bids = self._bids = self._bids or {}
        if not isinstance(read := bids.get(seat), model):
            bids[seat] = read = model.model_validate(self.turns[seat].bid)
        return read

    def defaults(self) -> list[Defaulted]:
        return [turn.default for turn in self.turns.values() if turn.default]


class Fold(Protocol):
    """Takes an auction's closed rounds in order, and keeps only what it has worked out from them."""

    def add(self, played: PlayedRound, result: Result | None) -> None:
        """`result` comes with the last round, if the auction has ended."""


@dataclass(frozen=True)
class Record:
    """An auction's spec, closed rounds and result."""

    auction: str
    spec: AuctionSpec
    rounds: Sequence[PlayedRound]
    """Those of a store are read again for each iteration, so `feed` all folds at once."""
    result: Result | None
    entries: Sequence[Entry] = ()
    """The whole log."""

    @classmethod
    def of(cls, auction: str, entries: Sequence[Entry]) -> Self:
        """Of a log that is in memory already."""
        spec = creation(auction, next(iter(entries), None)).spec
        rounds = tuple(_closed_rounds(entries, {seat.id: seat.url for seat in spec.seats}))
        return cls(auction, spec, rounds, _result(entries), entries)

    @classmethod
    def of_rounds(cls, spec: AuctionSpec, rounds: Sequence[PlayedRound], result: Result | None) -> Self:
        """Of the rounds that a fold has kept, for a plug-in that reads a whole auction."""
        return cls("", spec, rounds, result, [entry for played in rounds for entry in played.entries])

    @classmethod
    def read(cls, store: Path, auction: str) -> Self:
        """Of a store as it is now, though the auction may go on. No round is read until it is asked for."""
        log = StoredLog(store.absolute(), auction)
        spec = creation(auction, log.first()).spec
        landmarks = list(log.read(types=("seat_assigned", "ended")))
        return cls(auction, spec, _StoredRounds(log, spec, landmarks), _result(landmarks), log)

    def feed(self, *folds: Fold) -> None:
        """Give every round to each of the folds, in one pass."""
        last = len(self.rounds)
        for count, played in enumerate(self.rounds, start=1):
            for fold in folds:
                fold.add(played, self.result if count == last else None)

    @property
    def began_at(self) -> float:
        """Seconds since 1970."""
        return next(iter(self.entries)).at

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


class _StoredRounds(Sequence[PlayedRound]):
    """The closed rounds of a stored log, or a slice of them. It holds the one last asked for by its index."""

    def __init__(self, log: StoredLog, spec: AuctionSpec, landmarks: Sequence[Entry]) -> None:
        self._log, self._spec = log, spec
        self._assigned = [(e.seq, e.event) for e in landmarks if isinstance(e.event, events.SeatAssigned)]
        end = next((entry.seq for entry in landmarks if isinstance(entry.event, events.Ended)), 0)
        # Unless it was cancelled, an auction ends straight after its last round.
        closings = deque(log.read(end - 2, ["round_closed"]), 1) or deque(log.read(0, ["round_closed"]), 1)
        self._until = end - 1 if end else closings[0].seq if closings else 0
        self._numbers = range(1, (_round_of(closings[0]) if closings else 0) + 1)
        self._latest: PlayedRound | None = None

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[PlayedRound]:
        return self._read(self._numbers)

    @overload
    def __getitem__(self, index: int) -> PlayedRound: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[PlayedRound]: ...
    def __getitem__(self, index: int | slice) -> PlayedRound | Sequence[PlayedRound]:
        if isinstance(index, slice):
            part = copy(self)
            part._numbers = self._numbers[index]
            return part if part._numbers.step == 1 else tuple(self[at] for at in range(len(self))[index])
        number, played = self._numbers[index], self._latest
        if played is None or played.number != number:
            self._latest = played = next(self._read(range(number, number + 1)))
        return played

    def _read(self, numbers: range) -> Iterator[PlayedRound]:
        if not numbers:
            return
        after = 0 if numbers[0] == 1 else self._opening(numbers[0]) - 1
        urls = {seat.id: seat.url for seat in self._spec.seats}
        urls |= {event.seat: event.url for seq, event in self._assigned if seq <= after}
        rounds = _closed_rounds(self._log.read(after, until=self._until), urls)
        for number in numbers:
            if (played := next(rounds, None)) is None or played.number != number:
                raise GridgavelError(
                    f"{self._log.store}: auction {self._log.auction} has lost round {number}"
                )
            yield played

    def _opening(self, number: int) -> int:
        """The position in the log at which this round opens."""

        def next_round(after: int) -> int:
            entry = self._log.first(after, ["bid_placed", "round_closed"])  # most are small
            return _round_of(entry) if entry else number

        entry = self._log.first(bisect_left(range(self._until), number, key=next_round), ["round_opened"])
        return entry.seq if entry else self._until + 1


def _round_of(entry: Entry) -> int:
    assert isinstance(entry.event, BidPlaced | events.RoundClosed)
    return entry.event.round


def _result(entries: Iterable[Entry]) -> Result | None:
    ends = (entry.event for entry in entries if isinstance(entry.event, events.Ended))
    return next((Result.model_validate(end.result) for end in ends), None)


def _closed_rounds(entries: Iterable[Entry], urls: dict[str, str | None]) -> Iterator[PlayedRound]:
    """Sort entries into rounds. `urls` are the seats' before the first entry."""
    played = None
    own: list[Entry] = []
    for entry in entries:
        match event := entry.event:
            case events.RoundOpened():
                if played and played.closed_at:
                    yield played
                    own = []
                turns = {seat: Turn(told, False) for seat, told in event.announcements.items()}
                played = PlayedRound(event.round, entry.at, event.to_all, turns, entries=own)
            case BidPlaced() | Defaulted() | events.AdviceSeen() | events.SeatFailed() if played:
                if turn := played.turns.get(event.seat):
                    _enter(turn, entry)
            case events.RoundClosed() if played:
                played.outcome, played.closed_at = event.outcome, entry.at
                played.ignored_keys = event.ignored_keys
                for seat, turn in played.turns.items():
                    turn.is_called = urls[seat] is not None
            case events.SeatAssigned():
                urls[event.seat] = event.url
        own.append(entry)
    if played and played.closed_at:
        yield played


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
