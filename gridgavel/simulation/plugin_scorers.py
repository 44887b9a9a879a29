"""The scorers of the entry-point group `gridgavel.scorers`, which read a whole auction for one seat."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

from gridgavel.simulation.accounts import CostsT, StatedCosts, Trade
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.simulation.totals import Score, Totals
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import Award, Result
from gridgavel_shared.settings import Settings


class Scorer(StatedCosts[CostsT]):
    def __init__(self, record: Record) -> None:
        self.record = record

    @abstractmethod
    def score(self, seat: str, costs: CostsT) -> Score: ...

    def awards(self, seat: str) -> list[Award]:
        result = self.record.result
        return [award for award in result.awards if award.seat == seat] if result else []

    def at_the_end(self, trades: Sequence[Trade]) -> list[float]:
        """The profit by round, where all is traded as the auction ends."""
        return [0.0] * (len(self.record.rounds) - 1) + [math.fsum(trade.profit for trade in trades)]


class ScorerTotals(Totals):
    """Keeps every round, and has the scorer read them all whenever it is asked."""

    def __init__(self, kind: type[Scorer[Any]], spec: AuctionSpec, costs: Mapping[str, Settings]) -> None:
        self._kind, self._costs, self._record = kind, costs, Record("", spec, (), None, ())

    def add(self, played: PlayedRound, result: Result | None) -> None:
        self._record = replace(self._record, rounds=(*self._record.rounds, played), result=result)

    def profits(self) -> dict[str, float]:
        scores = self.scores() if self._record.rounds else {}
        return {seat: scores[seat].profit if scores else 0.0 for seat in self._costs}

    def scores(self) -> Mapping[str, Score]:
        record = self._record
        scorer = self._kind(Record.of_rounds(record.spec, record.rounds, record.result))
        return {seat: scorer.score(seat, costs) for seat, costs in self._costs.items()}

    def copy(self) -> Self:
        return copy(self)
