"""The points through which a chart draws a step curve."""

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import StepCurve

_MOST_STEPS = 1000
"""Of one curve in one panel, which is narrower than so many pixels."""
_NEAR_STEPS = 12
"""Of each curve, on either side of the crossing."""

Points = tuple[list[float], list[float]]


def points(curve: StepCurve[float], start: float = 0, end: float = np.inf) -> Points:
    """The corners of the steps between two quantities, thinned if there are too many to see."""
    edges, prices = np.array((0.0, *curve.edges)), np.array(curve.prices)
    steps = np.flatnonzero((edges[1:] >= start) & (edges[:-1] <= end))
    if not steps.size:
        return [], []
    if len(steps) > _MOST_STEPS:  # keep a step for each small advance along either axis
        moves = (np.abs(axis[steps] - axis[steps[0]]) for axis in (edges[1:], prices))
        cells = sum(np.floor(move / move[-1] * _MOST_STEPS / 2) for move in moves)
        steps = np.union1d(steps[np.unique(cells, return_index=True)[1]], steps[-1:])
    x = np.clip(np.append(edges[steps], edges[steps[-1] + 1]), start, end)
    return x.round(9).tolist(), prices[np.append(steps, steps[-1])].tolist()


def around(curve: StepCurve[float], volume: float) -> Floats:
    """The quantities a few steps below and above a volume."""
    edges = np.array((0.0, *curve.edges))
    at = int(np.searchsorted(edges, volume))
    return edges.take([at - _NEAR_STEPS, at + _NEAR_STEPS], mode="clip")
