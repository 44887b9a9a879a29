"""A seat's blocks of cost, which each hour's sales use up from the cheapest."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter

from gridgavel_shared.assets.curves import Blocks, StepCurve
from gridgavel_shared.protocol.sealed import Direction, SealedProduct, SealedSession


class CostStack:
    """The MW that are spoken for in each hour and direction."""

    def __init__(self) -> None:
        self._used: defaultdict[tuple[Direction, int], float] = defaultdict(float)

    def copy(self) -> "CostStack":
        twin = CostStack()
        twin._used.update(self._used)
        return twin

    def take(self, market: SealedSession, product: SealedProduct, mw: float) -> None:
        for hour in product.hours:
            self._used[market.direction, hour] += mw

    def rest(self, market: SealedSession, product: SealedProduct, cost: float | Blocks) -> Blocks:
        """The blocks that are left for a product, cheapest first, at their mean cost per MW and hour."""
        blocks = cheapest_first(cost)
        if not isinstance(cost, tuple):
            return blocks
        used = [self._used[market.direction, hour] for hour in product.hours]
        return _above(blocks, used) if any(used) else blocks


def cheapest_first(cost: float | Blocks) -> Blocks:
    """One price is one block with no end."""
    return tuple(sorted(cost, key=itemgetter(1))) if isinstance(cost, tuple) else ((math.inf, cost),)


def _above(blocks: Blocks, used: Sequence[float]) -> Blocks:
    """Each hour is at its own height in the blocks, so the mean cost steps wherever any hour's does."""
    curve = StepCurve.of_blocks(blocks)
    tops = (0.0, *curve.edges)
    room = tops[-1] - max(used)
    edges = sorted({0.0, *(top - mw for top in tops for mw in set(used) if 0 < top - mw <= room)})
    return tuple(
        (high - low, math.fsum(curve.price_after(mw + (low + high) / 2) for mw in used) / len(used))
        for low, high in pairwise(edges)
    )
