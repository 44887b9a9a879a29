"""Checking a stored auction: its log against itself, and its outcomes against the market's audit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import Entry, Event
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.markets.market import ClosedRound, Finding, IllegalBid
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Result


@dataclass(frozen=True)
class Replay:
    ledger: Ledger
    rounds: Sequence[ClosedRound[Any, Any]]
    findings: Sequence[Finding]


def replay(auction: str, entries: Sequence[Entry]) -> Replay:
    if not entries or not isinstance(created := entries[0].event, events.Created):
        raise GridgavelError(f"the log of auction {auction} has lost its first event")
    ledger = Ledger(auction, created.spec)
    rounds, findings = [], []
    for expected, entry in enumerate(entries, start=1):
        if entry.seq != expected:
            findings.append(Finding(ledger.round.number, "log", f"event {expected} is missing"))
            break
        if not _is_in_turn(ledger, entry.event):
            findings.append(Finding(ledger.round.number, "log", f"event {entry.seq} is out of turn"))
            break
        try:
            findings += _departures(ledger, entry.event)
            if isinstance(entry.event, events.RoundClosed):
                rounds.append(ledger.closed_round(entry.event))
            ledger.apply(entry.event)
        except (ValueError, LookupError, TypeError) as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            findings.append(Finding(ledger.round.number, "log", f"event {entry.seq} does not fit ({cause})"))
            break
    result = ledger.market.result(ledger.state)
    if result and ledger.status != "finished":
        findings.append(
            Finding(None, "result", "the last round has a result, but the log does not end with it")
        )
    findings += ledger.market.audit(rounds, result)
    return Replay(ledger, rounds, sorted(findings, key=lambda each: (each.round is None, each.round)))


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


def _departures(ledger: Ledger, event: Event) -> Iterator[Finding]:
    market, state = ledger.market, ledger.state
    match event:
        case events.RoundOpened():
            opening = ledger.opening()
            due, is_alike = opening.announcements, _agrees(event.to_all, opening.to_all)
            for seat in sorted(due.keys() | event.announcements.keys()):
                if not (is_alike and _agrees(event.announcements.get(seat), due.get(seat))):
                    yield Finding(event.round, "announcement", f"{seat!r} was not told what the rules give")
        case events.BidPlaced():
            try:
                market.validate(state, event.seat, market.bid_model.model_validate(event.bid))
            except IllegalBid as illegal:
                yield Finding(event.round, illegal.rule, f"{event.seat!r}: {illegal}")
        case events.Defaulted():
            if event.seat in ledger.round.bids or event.bid != ledger.default_bid(event.seat):
                yield Finding(
                    event.round, "default", f"the default for {event.seat!r} does not follow the rules"
                )
        case events.Ended() if events.status_after(event) == "finished":
            result = market.result(state)
            is_whole = event.result.keys() >= Result.model_fields.keys()
            if (
                result is None
                or not is_whole
                or not _agrees(event.to_json(), ledger.ending(result).to_json())
            ):
                yield Finding(None, "result", "the stored result is not that of the last round")


def _agrees(stored: object, due: object) -> bool:
    """Equal, but for fields that a later release has added."""
    if isinstance(stored, dict) and isinstance(due, dict):
        return all(key in due and _agrees(value, due[key]) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(due, list):
        return len(stored) == len(due) and all(map(_agrees, stored, due))
    return stored == due
