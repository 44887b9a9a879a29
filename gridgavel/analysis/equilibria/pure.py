"""Every cell that no player gains by leaving alone."""

import math
from dataclasses import dataclass

import numpy as np

from gridgavel.analysis.equilibria.results import Equilibrium
from gridgavel.analysis.equilibria.table import NAMED, Cell, PayoffTable, cell_at
from gridgavel.analysis.equilibria.tolerance import Tolerance
from gridgavel_shared.arrays import Floats, Indices


@dataclass(frozen=True)
class PureEquilibria:
    listed: list[Equilibrium]
    count: int
    undecided: Indices
    """Missing cells that no known payoff rules out, by their place in the flattened table."""


def find_pure(table: PayoffTable, tolerance: Tolerance, limit: int) -> PureEquilibria:
    """Those with the highest totals are listed, so any that pays everyone more than a listed one is too."""
    by_cell = table.payoffs.reshape(-1, len(table.players))
    cells = np.arange(len(by_cell))
    for seat in range(len(table.players)):
        floors, bars = tolerance.bounds(table, seat)
        cells = cells[~(_best_replies(floors, seat, cells) > bars.reshape(-1)[cells])]
    known = ~table.is_missing.ravel()[cells]
    undecided, cells = cells[~known], cells[known]
    listed = cells[np.argsort(-by_cell[cells].sum(axis=1), kind="stable")[:limit]]
    gains = [
        _best_replies(table.payoffs[..., seat], seat, listed) - by_cell[listed, seat]
        for seat in range(len(table.players))
    ]
    return PureEquilibria(_describe(table, listed, np.max(gains, axis=0)), len(cells), undecided)


def _best_replies(payoffs: Floats, seat: int, cells: Indices) -> Floats:
    """For each cell, the most that the player is known to get against the others' strategies in it."""
    count, stride = payoffs.shape[seat], math.prod(payoffs.shape[seat + 1 :])
    own = payoffs.reshape(-1, count, stride)
    before, after = cells // (count * stride), cells % stride
    if len(cells) * count < own.size:
        return np.asarray(np.fmax.reduce(own[before, :, after], axis=1))
    return np.asarray(np.fmax.reduce(own, axis=1)[before, after])


def _describe(table: PayoffTable, cells: Indices, regrets: Floats) -> list[Equilibrium]:
    places = np.unravel_index(cells, table.counts)
    mixes = []
    for names, played in zip(table.strategies, places, strict=True):
        surely = {index: {names[index]: 1.0} for index in np.unique(played).tolist()}
        mixes.append(map(surely.__getitem__, played.tolist()))
    gaps = _gaps_beside(table, np.column_stack(places)) if table.missing else [()] * len(cells)
    rows = zip(zip(*mixes, strict=True), table.payoffs[places].tolist(), regrets.tolist(), gaps, strict=True)
    return [
        Equilibrium(
            dict(zip(table.players, mix, strict=True)),
            dict(zip(table.players, payoffs, strict=True)),
            float(f"{regret:.12g}") if regret else 0.0,  # 0.8 less 0.7 is 0.1
            rests_on,
        )
        for mix, payoffs, regret, rests_on in rows
    ]


def _gaps_beside(table: PayoffTable, places: Indices) -> list[tuple[Cell, ...]]:
    """For each cell, the first few that one player could move to and whose payoff to them is missing."""
    gaps: list[tuple[Cell, ...]] = [()] * len(places)
    for seat in range(len(table.players)):
        unknown = np.moveaxis(np.isnan(table.payoffs[..., seat]), seat, -1)
        others = np.delete(places, seat, axis=1)
        exposed = np.broadcast_to(np.asarray(unknown.any(axis=-1))[tuple(others.T)], len(places))
        lines: dict[tuple[int, ...], tuple[Cell, ...]] = {}
        for row in np.flatnonzero(exposed).tolist():
            if len(gaps[row]) == NAMED:
                continue
            line = tuple(others[row].tolist())
            if line not in lines:
                moves = np.flatnonzero(unknown[line])[:NAMED].tolist()
                lines[line] = tuple(cell_at(table, (*line[:seat], move, *line[seat:])) for move in moves)
            gaps[row] = (gaps[row] + lines[line])[:NAMED]
    return gaps
