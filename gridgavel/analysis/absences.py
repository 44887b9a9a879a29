"""The seats that took no part in an auction: every bid of theirs was a default."""

from collections import defaultdict

from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.events import SeatUnreachable
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.words import listed

_NEVER = {
    "unreachable": ("was never reached", "were never reached"),
    "silent": ("never answered", "never answered"),
    "failed": ("never made a legal bid", "never made a legal bid"),
}


class Absences:
    """A fold that finds the seats which never bid."""

    def __init__(self) -> None:
        self._reasons: defaultdict[str, set[str | None]] = defaultdict(set)
        self._refused: set[str] = set()

    def add(self, played: PlayedRound, result: Result | None) -> None:
        for seat, turn in played.turns.items():
            self._reasons[seat].add(turn.default.reason if turn.default else None)
        self._refused |= {e.event.seat for e in played.entries if isinstance(e.event, SeatUnreachable)}

    def causes(self) -> dict[str, str]:
        """By seat: `unreachable`, `silent` or `failed`."""
        return {seat: self._cause(seat) for seat, reasons in self._reasons.items() if None not in reasons}

    def _cause(self, seat: str) -> str:
        if seat in self._refused and "illegal_bid" not in self._reasons[seat]:
            return "unreachable"
        return "silent" if self._reasons[seat] == {"silent"} else "failed"


def never_bid(record: Record) -> dict[str, str]:
    """The causes of a record's absences, in a pass of their own."""
    record.feed(absences := Absences())
    return absences.causes()


def in_words(causes: dict[str, str]) -> str:
    """One sentence on what `never_bid` found, or none."""
    parts = [
        f"{listed(map(repr, seats))} {verbs[len(seats) > 1]}"
        for cause, verbs in _NEVER.items()
        if (seats := [seat for seat in causes if causes[seat] == cause])
    ]
    whose = "its" if len(causes) == 1 else "their"
    return f"{'; '.join(parts)}, so this result rests on default bids in {whose} place." if parts else ""
