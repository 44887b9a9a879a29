"""One side of an order book, as a chart draws it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gridgavel_shared.arrays import Floats

_MOST_STEPS = 1000
"""Of one curve in one panel, which is narrower than so many pixels."""
_NEAR_STEPS = 12
"""Of each curve, on either side of the crossing."""

Points = tuple[list[float], list[float]]


@dataclass(frozen=True, eq=False)
class StepCurve:
    """Step `k` runs at `prices[k]` from `edges[k]` to `edges[k + 1]`."""

    prices: Floats
    edges: Floats

    @classmethod
    def of(cls, prices: Floats, quantities: Floats, *, dearest_first: bool) -> Self:
        sign = -1 if dearest_first else 1
        levels, level = np.unique(sign * prices, return_inverse=True)
        return cls(sign * levels, np.append(0.0, np.cumsum(np.bincount(level, quantities))))

    def points(self, start: float = 0, end: float = np.inf) -> Points:
        steps = np.flatnonzero((self.edges[1:] >= start) & (self.edges[:-1] <= end))
        if not steps.size:
            return [], []
        if len(steps) > _MOST_STEPS:  # keep a step for each small advance along either axis
            moves = (np.abs(axis[steps] - axis[steps[0]]) for axis in (self.edges[1:], self.prices))
            cells = sum(np.floor(move / move[-1] * _MOST_STEPS / 2) for move in moves)
            steps = np.union1d(steps[np.unique(cells, return_index=True)[1]], steps[-1:])
        x = np.clip(np.append(self.edges[steps], self.edges[steps[-1] + 1]), start, end)
        return x.round(9).tolist(), self.prices[np.append(steps, steps[-1])].tolist()

    def around(self, volume: float) -> Floats:
        at = int(np.searchsorted(self.edges, volume))
        return self.edges.take([at - _NEAR_STEPS, at + _NEAR_STEPS], mode="clip")
