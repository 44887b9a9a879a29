"""Iterated deletion of strategies that another pure strategy strictly dominates.

A comparison with a missing payoff fails, so a deletion holds whatever that payoff is.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gridgavel.analysis.equilibria.results import Deletion
from gridgavel.analysis.equilibria.table import PayoffTable
from gridgavel.analysis.equilibria.tolerance import Tolerance
from gridgavel_shared.arrays import Flags, Floats, Indices

MAX_WORK = 600_000_000
"""Roughly in payoffs compared. Counting work, not seconds, gives every machine the same steps."""
_CALL, _PICK = 10_000, 6
"""The work of a few calls to NumPy, and of fetching one payoff from afar."""


@dataclass(frozen=True)
class Reduction:
    steps: tuple[Deletion, ...]
    kept: tuple[Indices, ...]
    finished: bool


class _Player:
    """One player's payoffs: a row for each strategy, and a column for each choice of the others.

    A strategy that survives keeps its witnesses: columns among which every rival fails to beat it once.
    It is looked at again only when one of them goes, which keeps long chains of deletions cheap.
    """

    def __init__(self, table: PayoffTable, seat: int, tolerance: Tolerance) -> None:
        floors, bars = tolerance.bounds(table, seat)
        self.rows = _by_strategy(floors, seat)
        self.bars = _by_strategy(bars, seat) if tolerance else self.rows
        self.alive = np.ones(len(self.rows), bool)
        self.order = np.argsort(-self.rows.sum(axis=1), kind="stable")
        self.work = 0
        self.witnessed: defaultdict[int, list[int]] = defaultdict(list)
        best_reply = self.bars >= np.fmax.reduce(self.rows, axis=0)
        self.doubted = ~best_reply.any(axis=1)
        columns = best_reply.argmax(axis=1)[~self.doubted].tolist()
        for strategy, column in zip(np.flatnonzero(~self.doubted).tolist(), columns, strict=True):
            self.witnessed[column].append(strategy)

    def delete(self, columns: Flags, allowance: int) -> dict[int, list[int]]:
        """Drop what is dominated in these columns, and return it by the strategy that dominates it."""
        watched = np.fromiter(self.witnessed, np.intp, len(self.witnessed))
        for column in watched[~columns[watched]].tolist():
            self.doubted[self.witnessed.pop(column)] = True
        self.order = self.order[self.alive[self.order]]
        self.work = 4 * _CALL + len(columns) + _PICK * len(self.order) + 30 * len(watched)
        left = np.flatnonzero(columns)
        dropped: defaultdict[int, list[int]] = defaultdict(list)
        for strategy in self.order[self.doubted[self.order]].tolist():
            if self.work > allowance:
                break
            if self.alive[strategy] and (better := self._dominator(strategy, left)) is not None:
                beaten = self._all_beaten_by(better, left) if len(self.order) > 4 * len(left) else [strategy]
                self.alive[beaten] = False
                self.order = self.order[self.alive[self.order]]
                dropped[better] += beaten
        return dropped

    def _dominator(self, strategy: int, left: Indices) -> int | None:
        bar, rivals, witnesses = self.bars[strategy].take(left), self.order, []
        while len(rivals):
            self.work += _CALL + 3 * len(left) + _PICK * len(rivals)
            shortfall = bar - self.rows[rivals[0]].take(left)
            worst = shortfall.argmax()  # a NaN, if there is one
            if shortfall[worst] < 0:
                return int(rivals[0])
            witnesses.append(column := int(left[worst]))
            rivals = rivals[self.rows[:, column][rivals] > bar[worst]]
        self.doubted[strategy] = False
        for column in witnesses:
            self.witnessed[column].append(strategy)
        return None

    def _all_beaten_by(self, better: int, left: Indices) -> list[int]:
        beaten = self.order
        for column in left.tolist():
            self.work += _CALL // 3 + _PICK * len(beaten)
            beaten = beaten[self.bars[:, column][beaten] < self.rows[better, column]]
        found: list[int] = beaten.tolist()
        return found


def delete_dominated(table: PayoffTable, tolerance: Tolerance) -> Reduction:
    """In each round every player drops what is dominated, given what the others had at its start."""
    players = [_Player(table, seat, tolerance) for seat in range(len(table.players))]
    steps: list[Deletion] = []
    allowance, number, before = MAX_WORK, 0, -1
    while before < len(steps) and allowance >= 0:
        number, before = number + 1, len(steps)
        alive = [player.alive.copy() for player in players]
        for seat, player in enumerate(players):
            columns = reduce(_both, reversed(alive[:seat] + alive[seat + 1 :]), np.ones(1, bool))
            names = table.strategies[seat]
            for better, beaten in player.delete(columns, allowance).items():
                dropped = tuple(map(names.__getitem__, np.sort(beaten).tolist()))
                steps.append(Deletion(number, table.players[seat], dropped, names[better]))
            allowance -= player.work
    return Reduction(tuple(steps), tuple(np.flatnonzero(each.alive) for each in players), allowance >= 0)


def _by_strategy(payoffs: Floats, seat: int) -> Floats:
    return np.ascontiguousarray(np.moveaxis(payoffs, seat, 0)).reshape(payoffs.shape[seat], -1)


def _both(later: Flags, earlier: Flags) -> Flags:
    return (earlier[:, None] & later).ravel()
