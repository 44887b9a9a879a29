"""The seats that took no part in an auction: every bid of theirs was a default."""

from collections import defaultdict

from gridgavel.simulation.record import Record
from gridgavel_auctioneer.events import SeatUnreachable
from gridgavel_auctioneer.markets.wording import listed

_NEVER = {
    "unreachable": ("was never reached", "were never reached"),
    "silent": ("never answered", "never answered"),
    "failed": ("never made a legal bid", "never made a legal bid"),
}


def never_bid(record: Record) -> dict[str, str]:
    """By seat, the cause: `unreachable`, `silent` or `failed`."""
    reasons: defaultdict[str, set[str | None]] = defaultdict(set)
    for played in record.rounds:
        for seat, turn in played.turns.items():
            reasons[seat].add(turn.default.reason if turn.default else None)
    refused = {entry.event.seat for entry in record.entries if isinstance(entry.event, SeatUnreachable)}

    def cause(seat: str) -> str:
        if seat in refused and "illegal_bid" not in reasons[seat]:
            return "unreachable"
        return "silent" if reasons[seat] == {"silent"} else "failed"

    return {seat: cause(seat) for seat in reasons if None not in reasons[seat]}


def in_words(causes: dict[str, str]) -> str:
    """One sentence on what `never_bid` found, or none."""
    parts = [
        f"{listed(map(repr, seats))} {verbs[len(seats) > 1]}"
        for cause, verbs in _NEVER.items()
        if (seats := [seat for seat in causes if causes[seat] == cause])
    ]
    whose = "its" if len(causes) == 1 else "their"
    return f"{'; '.join(parts)}, so this result rests on default bids in {whose} place." if parts else ""
