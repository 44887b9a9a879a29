"""The definitions, written out plainly. Nothing here shares code with the product."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from gridgavel.analysis.equilibria import PayoffTable


def table_of(payoffs, **more):
    """Players and strategies are named by their positions."""
    *counts, players = np.shape(payoffs)
    return PayoffTable(range(players), [range(count) for count in counts], payoffs, **more)


def moved(cell, seat, strategy):
    return (*cell[:seat], strategy, *cell[seat + 1 :])


def pure_equilibria(payoffs, allowance=lambda payoff: 0):
    """By cell, its regret and whether every move from it is known."""
    found = {}
    for cell in np.ndindex(payoffs.shape[:-1]):
        gains = [
            (payoffs[moved(cell, seat, other)][seat] - own, allowance(own))
            for seat, own in enumerate(payoffs[cell])
            for other in range(payoffs.shape[seat])
        ]
        known = [gain for gain, _ in gains if not math.isnan(gain)]
        if not np.isnan(payoffs[cell]).any() and not any(gain > allowed for gain, allowed in gains):
            found[tuple(map(str, cell))] = max(known), len(known) == len(gains)
    return found


def dominates(payoffs, left, seat, better, worse, allowance=lambda payoff: 0):
    return all(
        payoffs[moved(cell, seat, better)][seat] - payoffs[cell][seat] > allowance(payoffs[cell][seat])
        for cell in product(*moved(left, seat, [worse]))
    )


def undominated(payoffs, allowance=lambda payoff: 0):
    left = [list(range(count)) for count in payoffs.shape[:-1]]
    while step := next(
        (
            (seat, worse)
            for seat, own in enumerate(left)
            for better, worse in product(own, own)
            if dominates(payoffs, left, seat, better, worse, allowance)
        ),
        None,
    ):
        left[step[0]].remove(step[1])
    return left


def probabilities(table, equilibrium):
    mixes = equilibrium.fractions or equilibrium.strategies
    return tuple(
        tuple(mixes[player].get(name, 0) for name in names)
        for player, names in zip(table.players, table.strategies, strict=True)
    )


def earnings(payoffs, mixes, seat):
    own = np.moveaxis(payoffs[..., seat], seat, 0)
    for mix in reversed([*mixes[:seat], *mixes[seat + 1 :]]):
        own = own @ np.array(mix, float)
    return own


def check_regret(result, within=1e-9):
    payoffs = result.table.payoffs
    for each in result.equilibria:
        mixes = probabilities(result.table, each)
        assert 0 <= each.regret <= within
        for seat, (mix, stated) in enumerate(zip(mixes, each.payoffs.values(), strict=True)):
            earned = earnings(payoffs, mixes, seat)
            assert min(mix) >= 0
            assert math.isclose(sum(mix), 1)
            assert math.isclose(earned @ np.array(mix, float), stated, abs_tol=within)
            assert earned.max() <= stated + within


def extreme_equilibria(payoffs):
    """Every pair of vertices at which each strategy is unplayed or a best reply. For small whole payoffs."""
    first, second = (payoffs[..., seat] - payoffs.min() + 1 for seat in range(2))
    return {
        (x, y)
        for (x, replies_to_x), (y, replies_to_y) in product(_vertices(second.T), _vertices(first))
        if set(np.flatnonzero(x)) <= replies_to_y and set(np.flatnonzero(y)) <= replies_to_x
    }


def _vertices(matrix):
    rows, size = matrix.shape
    sides, bounds = np.vstack([matrix, -np.eye(size)]), np.r_[np.ones(rows), np.zeros(size)]
    for tight in map(list, combinations(range(rows + size), size)):
        if determinant := abs(round(np.linalg.det(sides[tight]))):
            point = np.rint(np.linalg.solve(sides[tight], bounds[tight]) * determinant).astype(int)
            if point.any() and (sides @ point <= bounds * determinant).all():
                mix = tuple(Fraction(int(each), int(point.sum())) for each in point)
                yield mix, set(np.flatnonzero(matrix @ point == determinant))
