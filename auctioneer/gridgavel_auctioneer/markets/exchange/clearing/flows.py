"""Flows over the borders that carry the zones' net positions."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import Borders
from gridgavel_auctioneer.markets.exchange.clearing.least_squares import shortest_within
from gridgavel_shared.arrays import Floats

DUST = 1e-7
"""MW."""


def carry(surplus: dict[int, float], room: Sequence[dict[int, float]]) -> set[int]:
    """Move as much of these zones' surplus as `room` allows to those that are short, and update both.

    Return the zones that what is left can still reach: none if all was carried. Every border out of
    them is then full. This is Edmonds and Karp's maximum flow.
    """
    while True:
        came_from: dict[int, int | None] = {zone: None for zone, left in surplus.items() if left > DUST}
        queue = deque(came_from)
        while queue and surplus[queue[0]] >= -DUST:
            zone = queue.popleft()
            for other, free in room[zone].items():
                if free > DUST and other in surplus and other not in came_from:
                    came_from[other] = zone
                    queue.append(other)
        if not queue:
            return set(came_from)
        path, source = [], queue[0]
        while (before := came_from[source]) is not None:
            path.append((before, source))
            source = before
        amount = min(surplus[source], -surplus[queue[0]], *(room[a][b] for a, b in path))
        surplus[source] -= amount
        surplus[queue[0]] += amount
        for a, b in path:
            room[a][b] -= amount
            room[b][a] += amount


def evenest(borders: Borders, flows: Floats, zones: int) -> Floats:
    """Where there are several routes, the flows of least sum of squares with the same net positions."""
    incidence = np.zeros((zones, len(borders)))
    incidence[borders.start, np.arange(len(borders))], incidence[borders.end, np.arange(len(borders))] = 1, -1
    loops = np.linalg.svd(incidence)[2][np.linalg.matrix_rank(incidence) :].T if len(borders) else incidence
    if not loops.size:
        return flows
    even = flows - loops @ (loops.T @ flows)
    for period, (least, most) in enumerate(zip(borders.least.T, borders.most.T, strict=True)):
        flow = even[:, period]
        around = shortest_within(np.vstack([loops, -loops]), np.concatenate([least - flow, flow - most]))
        even[:, period] = flows[:, period] if around is None else np.clip(flow + loops @ around, least, most)
    return even
