"""Checking a stored auction: its log against itself, and its outcomes against the market's audit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from pydantic_core import to_jsonable_python

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import Entry, Event, MarketJson
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.markets.market import ClosedRound, Finding, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.stored_log import creation
from gridgavel_shared.protocol.envelope import Bid, Result


@dataclass(frozen=True)
class Replay:
    """The state that a log leads to, and what is wrong with the log."""

    ledger: Ledger
    rounds: int
    """Those that closed before any break in the log."""
    findings: Sequence[Finding]


class _ReplayLedger(Ledger):
    """A ledger that parses each bid and outcome once, for the checks and the market's next state alike."""

    def __init__(self, auction: str, spec: AuctionSpec) -> None:
        super().__init__(auction, spec)
        self._parsed: dict[str, tuple[MarketJson, Bid]] = {}
        """Each seat's latest bid."""
        self._latest: tuple[events.RoundClosed, ClosedRound[Any, Any]] | None = None

    def parsed(self, seat: str, content: MarketJson) -> Bid:
        if (last := self._parsed.get(seat)) is None or last[0] != content:
            self._parsed[seat] = last = content, self.market.bid_model.model_validate(content)
        return last[1]

    def bids(self, defaults: Iterable[events.Defaulted]) -> dict[str, Bid]:
        counted = self.round.bids | {default.seat: default for default in defaults}
        return {seat: self.parsed(seat, counted[seat].bid) for seat in self.round.announcements}

    def closed_round(self, closed: events.RoundClosed) -> ClosedRound[Any, Any]:
        if self._latest is None or self._latest[0] is not closed:
            self._latest = closed, super().closed_round(closed)
        return self._latest[1]


def replay(auction: str, entries: Iterable[Entry]) -> Replay:
    """Reads the entries once. It holds the rounds only for a market whose audit is not a fold."""
    first = next(entries := iter(entries), None)
    ledger = _ReplayLedger(auction, creation(auction, first).spec)
    auditor = ledger.market.begin_audit()
    kept: list[ClosedRound[Any, Any]] = []
    findings: list[Finding] = []
    rounds = 0
    for closed in _replayed(ledger, chain([first] if first else [], entries), findings):
        (auditor.add if auditor else kept.append)(closed)
        rounds += 1
    result = ledger.market.result(ledger.state)
    if result and ledger.status != "finished":
        findings.append(
            Finding(None, "result", "the last round has a result, but the log does not end with it")
        )
    findings += auditor.findings(result) if auditor else ledger.market.audit(kept, result)
    return Replay(ledger, rounds, sorted(findings, key=lambda each: (each.round is None, each.round)))


def _replayed(
    ledger: _ReplayLedger, entries: Iterable[Entry], findings: list[Finding]
) -> Iterator[ClosedRound[Any, Any]]:
    """Give each closed round, until an entry does not fit. Faults are added to `findings`."""
    for expected, entry in enumerate(entries, start=1):
        if entry.seq != expected:
            findings.append(Finding(ledger.round.number, "log", f"event {expected} is missing"))
            return
        if not _is_in_turn(ledger, entry.event):
            findings.append(Finding(ledger.round.number, "log", f"event {entry.seq} is out of turn"))
            return
        try:
            findings += _departures(ledger, entry.event)
            if isinstance(entry.event, events.RoundClosed):
                yield ledger.closed_round(entry.event)
            ledger.apply(entry.event)
        except (ValueError, LookupError, TypeError) as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            findings.append(Finding(ledger.round.number, "log", f"event {entry.seq} does not fit ({cause})"))
            return


def _is_in_turn(ledger: Ledger, event: Event) -> bool:
    current = ledger.round
    match event:
        case events.RoundOpened():
            return not current.is_open and event.round == current.number + 1
        case events.BidPlaced() | events.Defaulted():
            return current.is_open and event.round == current.number and event.seat in current.announcements
        case events.RoundClosed():
            return current.is_open and event.round == current.number
    return True


def _departures(ledger: _ReplayLedger, event: Event) -> Iterator[Finding]:
    market, state = ledger.market, ledger.state
    match event:
        case events.RoundOpened():
            due = {seat: market.announce(state, seat).to_json() for seat in market.active_seats(state)}
            is_alike = _agrees(event.to_all, market.announce_to_all(state).to_json())
            for seat in sorted(due.keys() | event.announcements.keys()):
                if not (is_alike and _agrees(event.announcements.get(seat), due.get(seat))):
                    yield Finding(event.round, "announcement", f"{seat!r} was not told what the rules give")
        case events.BidPlaced():
            try:
                market.validate(state, event.seat, ledger.parsed(event.seat, event.bid))
            except IllegalBid as illegal:
                yield Finding(event.round, illegal.rule, f"{event.seat!r}: {illegal}")
        case events.Defaulted():
            if event.seat in ledger.round.bids or event.bid != ledger.default_bid(event.seat):
                yield Finding(
                    event.round, "default", f"the default for {event.seat!r} does not follow the rules"
                )
        case events.Ended() if events.status_after(event) == "finished" and not _is_due(ledger, event):
            yield Finding(None, "result", "the stored result is not that of the last round")


def _is_due(ledger: Ledger, stored: events.Ended) -> bool:
    result = ledger.market.result(ledger.state)
    if result is None or not stored.result.keys() >= Result.model_fields.keys():
        return False
    due = ledger.ending(result)
    # Seat by seat, since a long auction's result is too large to copy whole.
    return _agrees(stored.result, due.result) and all(
        seat in due.seat_results and _agrees(told, to_jsonable_python(due.seat_results[seat]))
        for seat, told in stored.seat_results.items()
    )


def _agrees(stored: object, due: object) -> bool:
    """Equal, but for fields that a later release has added."""
    if stored == due:
        return True
    if isinstance(stored, dict) and isinstance(due, dict):
        return all(key in due and _agrees(value, due[key]) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(due, list):
        return len(stored) == len(due) and all(map(_agrees, stored, due))
    return False
