"""A numerical search for mixed equilibria of three or more players. It may miss some.

Newton's method is tried from random mixes over the whole table, and then on the equations of indifference
for each choice of supports (the strategies that are played), smallest first.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.solver import LimitReached, Solver

MAX_SIZE = 20_000_000
"""Cells times the number of all strategies."""
MAX_STRATEGIES = 500
_FREE_STARTS, _SUPPORT_STARTS = 64, 16
_SOLVED, _REGRET, _SAME = 1e-13, 1e-10, 1e-5
"""The first two as shares of a player's range of payoffs, and the last as a probability."""

Supports = tuple[tuple[int, ...], ...]


class _Equations:
    """A point is every strategy's probability, then each player's payoff. Points come in batches."""

    def __init__(self, payoffs: Floats, clock: Solver) -> None:
        self.counts, self.clock = payoffs.shape[:-1], clock
        self.owner = np.repeat(np.arange(len(self.counts)), self.counts)
        self.size = len(self.owner)
        self.firsts = np.cumsum((0, *self.counts[:-1]))
        self.played = np.indices(self.counts).reshape(len(self.counts), -1) + self.firsts[:, None]
        self.uses = np.zeros((self.played.shape[1], self.size))
        np.put_along_axis(self.uses, self.played.T, 1, axis=1)
        self.earns = (self.uses * payoffs.reshape(-1, len(self.counts))[:, self.owner]).T
        self.owns = np.eye(len(self.counts))[self.owner]
        self.rivals = self.owner[:, None] != self.owner

    def earnings(self, mixes: Floats) -> tuple[Floats, Floats]:
        """What each strategy earns, and the slope of that in each probability."""
        if not self.clock.seconds_left:
            raise LimitReached("the time ran out")
        mixes = np.where(np.abs(mixes) < 1e-30, 1e-30, mixes)  # a factor is taken out again by dividing
        chances = mixes[:, self.played].prod(axis=1)
        pairs = (self.earns * chances[:, None, :]) @ self.uses / mixes[:, :, None]
        return np.diagonal(pairs, axis1=1, axis2=2), pairs / mixes[:, None, :] * self.rivals

    def system(self, points: Floats, free: bool) -> tuple[Floats, Floats]:
        """Residuals and their slopes. Every strategy earns its player's payoff or, if `free`, is unplayed."""
        size, mixes = self.size, points[:, : self.size]
        earned, slopes = self.earnings(mixes)
        gaps = points[:, size:][:, self.owner] - earned
        jacobian = np.zeros((*points.shape, points.shape[1]))
        jacobian[:, :size, :size], jacobian[:, :size, size:] = -slopes, self.owns
        jacobian[:, size:, :size] = self.owns.T
        if free:  # Fischer and Burmeister's function is 0 just where one of the two is 0 and neither is less
            length = np.hypot(mixes, gaps) + 1e-300
            jacobian[:, :size] *= (1 - gaps / length)[:, :, None]
            jacobian[:, range(size), range(size)] += 1 - mixes / length
            gaps = mixes + gaps - length
        return np.hstack([gaps, mixes @ self.owns - 1]), jacobian

    def random_mixes(self, count: int, random: np.random.Generator) -> Floats:
        weights = random.gamma(0.7, size=(count, self.size)) + 1e-3
        mixes: Floats = weights / (weights @ self.owns)[:, self.owner]
        return mixes

    def solve(self, starts: Floats, free: bool = False) -> Iterator[tuple[Floats, bool]]:
        """The mixes that Newton's method reaches, and whether each is an isolated solution."""
        batch = max(1, 2_000_000 // max(self.uses.size, self.size**2))
        for first in range(0, len(starts), batch):
            mixes = starts[first : first + batch]
            points = np.hstack([mixes, (self.earnings(mixes)[0] * mixes) @ self.owns])
            for _ in range(80 if free else 30):
                residuals, jacobian = self.system(points, free)
                solved = np.abs(residuals).max(axis=1) < _SOLVED
                for point, slopes in zip(points[solved], jacobian[solved], strict=True):
                    yield point[: self.size], bool(np.linalg.cond(slopes) < 1e6)
                points = points[~solved] - _step(residuals[~solved], jacobian[~solved], free)
                points = points[np.abs(points[:, : self.size] - 0.5).max(axis=1) < 2]
                if not len(points):
                    break


def _step(residuals: Floats, jacobian: Floats, damped: bool) -> Floats:
    """Levenberg and Marquardt's, which exists where the equations are singular."""
    transposed = jacobian.transpose(0, 2, 1)
    damping = 1e-14 + (0.03 if damped else 1e-6) * (residuals**2).sum(axis=1)
    normal = transposed @ jacobian + damping[:, None, None] * np.eye(jacobian.shape[1])
    try:
        return np.linalg.solve(normal, transposed @ residuals[:, :, None])[:, :, 0].astype(float)
    except np.linalg.LinAlgError:
        return (np.linalg.pinv(jacobian) @ residuals[:, :, None])[:, :, 0].astype(float)


def can_search(counts: Sequence[int]) -> bool:
    return math.prod(counts) * sum(counts) <= MAX_SIZE and sum(counts) <= MAX_STRATEGIES


def search(payoffs: Floats, clock: Solver) -> Iterator[list[Floats]]:
    """Each player's probabilities. Of a continuum of equilibria, one point is given for each support."""
    cells = payoffs.reshape(-1, payoffs.shape[-1])
    payoffs = (payoffs - cells.min(axis=0)) / np.where(np.ptp(cells, axis=0) > 0, np.ptp(cells, axis=0), 1)
    whole = _Equations(payoffs, clock)
    found: dict[Supports, list[Floats]] = {}
    for supports, part, starts in _attempts(payoffs, whole):
        places = np.concatenate(
            [first + np.array(own) for first, own in zip(whole.firsts, supports, strict=True)]
        )
        for shares, isolated in part.solve(starts):
            known = found.setdefault(supports, [])
            is_new = all(isolated and np.abs(shares - other).max() > _SAME for other in known)
            if is_new and shares.min() > _SAME and (mixes := _equilibrium(whole, places, shares)):
                known.append(shares)
                yield mixes


def _equilibrium(whole: _Equations, places: Indices, shares: Floats) -> list[Floats] | None:
    mixes = np.zeros(whole.size)
    mixes[places] = shares
    earned = whole.earnings(mixes[None])[0][0]
    regret = (earned - ((earned * mixes) @ whole.owns)[whole.owner]).max()
    return [own / own.sum() for own in np.split(mixes, whole.firsts[1:])] if regret < _REGRET else None


def _attempts(payoffs: Floats, whole: _Equations) -> Iterator[tuple[Supports, _Equations, Floats]]:
    random = np.random.default_rng(0)
    for mixes, _ in whole.solve(whole.random_mixes(_FREE_STARTS, random), free=True):
        played = mixes > _SAME
        supports = tuple(tuple(np.flatnonzero(own).tolist()) for own in np.split(played, whole.firsts[1:]))
        if max(map(len, supports)) > 1:
            yield supports, _Equations(payoffs[np.ix_(*supports)], whole.clock), mixes[None, played]
    for extra in range(2, whole.size - len(whole.counts) + 1):
        for supports in _supports(whole.counts, extra, extra // 2):
            if not whole.clock.seconds_left:
                raise LimitReached("the time ran out")
            if not any(_has_beaten(payoffs, supports, seat) for seat in range(len(supports))):
                part = _Equations(payoffs[np.ix_(*supports)], whole.clock)
                is_linear = sum(len(own) > 1 for own in supports) == 2
                yield supports, part, part.random_mixes(2 if is_linear else _SUPPORT_STARTS, random)


def _supports(counts: Sequence[int], extra: int, most: int) -> Iterator[Supports]:
    """Those with `extra` strategies beyond one each, of which no player has more than `most`.

    But for ties, a player cannot be made indifferent by fewer probabilities than there are equations.
    """
    if not counts:
        yield ()
        return
    room = sum(min(count - 1, most) for count in counts[1:])
    for own in range(max(0, extra - room), min(counts[0] - 1, most, extra) + 1):
        for rest in _supports(counts[1:], extra - own, most):
            for support in combinations(range(counts[0]), own + 1):
                yield support, *rest


def _has_beaten(payoffs: Floats, supports: Supports, seat: int) -> bool:
    """Whether a strategy in the player's support pays less than another, however the others mix."""
    own = payoffs[..., seat]
    for other, support in enumerate(supports):
        if other != seat:
            own = own.take(support, axis=other)
    rows = own.swapaxes(0, seat).reshape(payoffs.shape[seat], -1)
    gains = rows[:, None] - rows.take(supports[seat], axis=0)
    return bool(((gains.min(axis=2) >= 0) & (gains.max(axis=2) > _REGRET)).any())
