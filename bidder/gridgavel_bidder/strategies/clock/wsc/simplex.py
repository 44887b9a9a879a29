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
_ACTIVE = 1e-12
"""A constraint is active at the start if its slack is within this share of the region's limit."""
_PAST = 1e-6
"""A line search looks this share of the limit beyond the nearest constraint, to be sure of meeting it."""


@dataclass(frozen=True)
class Region:
    """The feasible region: no variable is negative, and each group adds up to at most `limit`."""

    groups: tuple[range, ...]
    limit: float

    def best(self, slope: Floats) -> float:
        """The maximum of `slope @ x`."""
        return self.limit * sum(max(0.0, float(slope[group].max())) for group in self.groups)


def maximise(
    gain: Floats, normals: Floats, levels: Floats, weights: Floats, region: Region, start: Floats, flat: float
) -> tuple[Floats, Floats]:
    """The maximum over the region, found from a start inside it, and each hinge's dual value there."""
    size, count = normals.shape
    constraints, limits = _constraints(region.groups)
    # The region's constraints are hinges of infinite weight. After them comes an artificial hinge of no
    # weight for each variable, which makes the start a vertex. Once it leaves the basis it never returns.
    normals = np.concatenate((normals, constraints), axis=1)
    weights = np.concatenate((weights, np.full(len(limits), np.inf), np.zeros(size)))
    exact = np.concatenate((levels, limits * region.limit, start))
    artificial = len(exact) - size
    slack = start @ normals - exact
    slack[:count] += _spread(count) * (_JITTER * (np.abs(exact).max()))
    basis = _first_basis(start, region, count, artificial)
    slack[artificial:] = slack[basis] = np.inf  # so that the line search skips them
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
        gaps = zip(slack[count:artificial].tolist(), speed[count:artificial].tolist(), strict=True)
        beyond = min(gap / -pace for gap, pace in gaps if pace < 0) + _PAST * region.limit
        # Steps shrink near the top, so look first among the few hinges that are close.
        for reach in (step, beyond) if 0 < 2 * step < beyond else (beyond,):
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
        if left < artificial:
            slack[left], below[left], duals[left] = 0.0, scale < 0, weights[left] if scale < 0 else 0.0
        slack += step * speed
        slack[entering], below[entering], duals[entering] = np.inf, False, 0.0
        basis[leaving] = entering
    raise GridgavelError("the willingness-to-supply model did not converge")


def _first_basis(start: Floats, region: Region, constraints: int, artificial: int) -> list[int]:
    """The active constraints, and artificial hinges for the rest. The two numbers are where each begin."""
    point, tolerance = start.tolist(), _ACTIVE * region.limit
    basis = [
        (constraints if value <= tolerance else artificial) + variable for variable, value in enumerate(point)
    ]
    for position, group in enumerate(region.groups):
        if sum(point[group.start : group.stop]) >= region.limit - tolerance:
            basis[max(group, key=point.__getitem__)] = constraints + len(point) + position
    return basis


@lru_cache(maxsize=16)
def _constraints(groups: tuple[range, ...]) -> tuple[Floats, Floats]:
    """The normals of the constraints and then the artificial hinges, and the levels for a limit of 1."""
    axes = np.eye(groups[-1].stop)
    sums = np.column_stack([-axes[group].sum(axis=0) for group in groups])
    return np.hstack((axes, sums, axes)), np.concatenate((np.zeros(len(axes)), -np.ones(len(groups))))


def _spread(count: int) -> Floats:
    return _golden(1 << count.bit_length())[:count]


@lru_cache(maxsize=16)
def _golden(count: int) -> Floats:
    """Numbers between 0 and 1, of which any first few keep well apart."""
    return np.arange(1.0, count + 1) * ((math.sqrt(5) - 1) / 2) % 1
