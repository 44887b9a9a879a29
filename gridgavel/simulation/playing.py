"""A whole auction played in memory, as a stream of rounds, and whether it was played as written."""

import secrets
from collections.abc import Iterator, Mapping

from gridgavel.simulation.auction import MemoryAuction
from gridgavel.simulation.costs import Strategies
from gridgavel.simulation.deadlines import timed_player, url_players
from gridgavel.simulation.players import Player, play_round
from gridgavel.simulation.record import PlayedRound
from gridgavel.study.file import Study
from gridgavel_auctioneer.events import Defaulted
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Message, Result

Rounds = Iterator[tuple[PlayedRound, Result | None]]
"""Each round as it closes. The result comes with the last."""


def play_rounds(auction: MemoryAuction, players: Mapping[str, Player]) -> Rounds:
    """Play an auction to its end. A market's fault is a `GridgavelError`, as in a run."""
    while not auction.ended:
        try:
            played = play_round(auction, players)
        except GridgavelError:
            raise
        except Exception as error:
            raise GridgavelError(f"round {auction.round} failed: {type(error).__name__}: {error}") from error
        yield played, auction.result


def play_study(study: Study, strategies: Strategies) -> Rounds:
    """Play a study under its deadlines. Every seat needs a strategy, which also plays a person, or a URL."""
    auction = MemoryAuction(study.spec(), secrets.token_hex(6))  # a bidder may keep its state by the id
    players = {seat: timed_player(strategy) for seat, strategy in strategies.items()}
    with url_players({s.id: s.url for s in study.seats if s.url and s.id not in players}) as called:
        yield from play_rounds(auction, players | called)


class Irregularities:
    """Where a default bid or a solver's time limit shaped a result, as a fold over rounds in memory."""

    def __init__(self) -> None:
        self.has_missed_deadline = False
        self._first: Defaulted | None = None
        self._defaults = self._late_round = 0

    def add(self, played: PlayedRound, result: Result | None) -> None:
        for default in played.defaults():
            self._first, self._defaults = self._first or default, self._defaults + 1
            self.has_missed_deadline |= default.reason == "silent"
        if not self._late_round and getattr(played.outcome_as(Message), "hit_time_limit", False):
            self._late_round = played.number

    def in_words(self) -> str:
        """Empty if there were none."""
        found = []
        if first := self._first:
            more = f" ({self._defaults} default bids in all)" * (self._defaults > 1)
            found.append(
                f"seat {first.seat!r} got its default bid in round {first.round}: {first.detail}{more}"
            )
        if self._late_round:
            found.append(f"the solver reached its time limit in round {self._late_round}")
        return "; ".join(found)
