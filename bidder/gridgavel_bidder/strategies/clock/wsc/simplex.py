"""A simplex method for a concave piecewise-linear function of a few variables and very many pieces.

The function is `gain @ x - sum(weights * max(0, levels - x @ normals))`. Each term of the sum is a *hinge*,
and a vertex is a point where as many hinges bend as there are variables. From a vertex the method follows
the steepest edge for as long as the function rises, across any number of hinges, as Barrodale and Roberts
do for least absolute deviations. The basis is only as large as `x`.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import GridgavelError

FLAT = 1e-12
"""An edge is flat if it rises by less than this share of the function's typical slope."""
_JITTER = 1e-10
"""Hinges are moved apart by up to this share of the largest level, so that no two bend at one point."""
_TOUCH = 1e-12
"""A start is on a wall if it is within this share of the room."""
_PAST = 1e-6
"""A line search looks this share of the room beyond the nearest wall, to be sure of meeting it."""


@dataclass(frozen=True)
class Region:
    """No variable is negative, and the variables of each group add up to at most `room`."""

    groups: tuple[range, ...]
    room: float

    def best(self, slope: Floats) -> float:
        """The maximum of `slope @ x`."""
        return self.room * sum(max(0.0, float(slope[group].max())) for group in self.groups)


def climb(
    gain: Floats, normals: Floats, levels: Floats, weights: Floats, region: Region, start: Floats, flat: float
) -> tuple[Floats, Floats]:
    """Go from a start in the region to the top. Return it, and each hinge's dual value there."""
    size, count = normals.shape
    walls, rooms = _walls(region.groups)
    # The region's walls are hinges of infinite weight. After them comes one peg of no weight for each
    # variable, which makes the start a vertex. A peg that leaves the basis never comes back.
    normals = np.concatenate((normals, walls), axis=1)
    weights = np.concatenate((weights, np.full(len(rooms), np.inf), np.zeros(size)))
    exact = np.concatenate((levels, rooms * region.room, start))
    pegs = len(exact) - size
    slack = start @ normals - exact
    slack[:count] += _spread(count) * (_JITTER * (np.abs(exact).max()))
    basis = _first_basis(start, region, count, pegs)
    slack[pegs:] = slack[basis] = np.inf  # out of the line search's sight
    below = slack < 0
    duals = np.where(below, weights, 0.0)
    step = 0.0

    for _ in range(1000 + 200 * size):
        edges = np.linalg.inv(normals.take(basis, axis=1))
        rates = (edges @ (gain + normals @ duals)).tolist()
        rise, leaving, scale = flat, -1, 0.0
        for position, (rate, edge) in enumerate(zip(rates, edges.tolist(), strict=True)):
            length = math.hypot(*edge)
            steepness = (rate if rate > 0 else -rate - weights.item(basis[position])) / length
            if steepness > rise:
                rise, leaving, scale = steepness, position, math.copysign(1 / length, rate)
        if leaving < 0:
            duals[basis] = np.minimum(np.maximum(np.negative(rates), 0), weights[basis])
            return np.maximum(exact[basis] @ edges, 0), duals[:count]

        speed = (edges[leaving] * scale) @ normals
        gaps = zip(slack[count:pegs].tolist(), speed[count:pegs].tolist(), strict=True)
        past_wall = min(gap / -pace for gap, pace in gaps if pace < 0) + _PAST * region.room
        # Steps shrink near the top, so look first among the few hinges that are close.
        for reach in (step, past_wall) if 0 < 2 * step < past_wall else (past_wall,):
            crossed = ((slack + reach * speed < 0) != below).nonzero()[0]
            pace = speed[crossed]
            steps = slack[crossed] / -pace
            order = steps.argsort()
            stop = (weights[crossed] * np.abs(pace))[order].cumsum().searchsorted(rise)
            if stop < len(order):
                break
        step = float(steps[order[stop]])
        passed, entering, left = crossed[order[:stop]], int(crossed[order[stop]]), basis[leaving]
        below[passed] ^= True
        duals[passed] = weights[passed] - duals[passed]
        if left < pegs:
            slack[left], below[left], duals[left] = 0.0, scale < 0, weights[left] if scale < 0 else 0.0
        slack += step * speed
        slack[entering], below[entering], duals[entering] = np.inf, False, 0.0
        basis[leaving] = entering
    raise GridgavelError("the willingness-to-supply model did not converge")


def _first_basis(start: Floats, region: Region, walls: int, pegs: int) -> list[int]:
    """The walls that the start touches, and pegs for the rest. `walls` and `pegs` are where each begin."""
    point, touch = start.tolist(), _TOUCH * region.room
    basis = [(walls if value <= touch else pegs) + variable for variable, value in enumerate(point)]
    for position, group in enumerate(region.groups):
        if sum(point[group.start : group.stop]) >= region.room - touch:
            basis[max(group, key=point.__getitem__)] = walls + len(point) + position
    return basis


@lru_cache(maxsize=16)
def _walls(groups: tuple[range, ...]) -> tuple[Floats, Floats]:
    """The normals of the walls and then the pegs, and the walls' levels in a room of 1."""
    axes = np.eye(groups[-1].stop)
    sums = np.column_stack([-axes[group].sum(axis=0) for group in groups])
    return np.hstack((axes, sums, axes)), np.concatenate((np.zeros(len(axes)), -np.ones(len(groups))))


def _spread(count: int) -> Floats:
    return _golden(1 << count.bit_length())[:count]


@lru_cache(maxsize=16)
def _golden(count: int) -> Floats:
    """Numbers between 0 and 1, of which any first few keep well apart."""
    return np.arange(1.0, count + 1) * ((math.sqrt(5) - 1) / 2) % 1
