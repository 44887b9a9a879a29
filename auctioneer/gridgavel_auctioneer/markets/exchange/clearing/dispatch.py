"""The volumes of most welfare once the conditional orders are decided. It takes no solver.

Each period's zones are first cleared as one. If the borders cannot carry the result, the full ones split the
zones in two, and each part is cleared in the same way. This is the decomposition algorithm of Groenevelt.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import DayBook
from gridgavel_auctioneer.markets.exchange.clearing.curves import (
    PeriodOrders,
    position_of,
    rows_by_period,
    volumes_at,
)
from gridgavel_auctioneer.markets.exchange.clearing.flows import carry
from gridgavel_shared.arrays import Floats

TOLERANCE = 1e-6
"""MW. A step or a border that is this near to full, or to empty, counts as such."""


@dataclass(frozen=True, eq=False)
class Volumes:
    ratios: Floats
    """Of the conditional orders."""
    accepted: Floats
    """MW of each step."""
    flows: Floats
    """Borders by periods."""
    lowest: Floats
    """Zones by periods, like the next two: the lowest price that the zone's own steps allow."""
    highest: Floats
    unbalanced: Floats
    """MW that no order can take, or if negative, supply."""

    @property
    def is_balanced(self) -> bool:
        return not self.unbalanced.any()


class Dispatcher:
    def __init__(self, book: DayBook) -> None:
        self.book = book
        self.periods = [PeriodOrders(book, rows) for rows in rows_by_period(book)]

    def volumes(self, ratios: Floats, periods: Iterable[int] | None = None) -> Volumes:
        """By default, in every period."""
        book = self.book
        offered, injections = book.offered(ratios), book.injections(ratios)
        accepted, flows = np.zeros(len(offered)), np.zeros(book.borders.most.shape)
        lowest, highest, unbalanced = np.zeros((3, *injections.shape))
        for period in range(len(self.periods)) if periods is None else periods:
            orders = self.periods[period]
            curves = orders.net_supply(offered) + injections[:, period, None]
            positions, exports, flows[:, period] = self._couple(curves, period)
            accepted[orders.rows] = offered[orders.rows] * orders.shares(positions)
            ends = [
                (position_of(curve, export - TOLERANCE), position_of(curve, export + TOLERANCE, last=True))
                for curve, export in zip(curves, exports.tolist(), strict=True)
            ]
            lowest[:, period], highest[:, period] = orders.price_at(np.transpose(ends))
            excess = np.clip(exports, curves[:, 0], curves[:, -1]) - exports
            unbalanced[:, period] = excess * (np.abs(excess) > TOLERANCE)
        return Volumes(ratios, accepted, flows, lowest, highest, unbalanced)

    def welfare(self, volumes: Volumes) -> float:
        book = self.book
        return -float(
            book.hours * book.steps.cost(volumes.accepted).sum() + book.conditional.cost @ volumes.ratios
        )

    def _couple(self, curves: Floats, period: int) -> tuple[Floats, Floats, Floats]:
        """Each zone's position along its curve and its net export, and each border's flow."""
        borders, zones = self.book.borders, len(curves)
        least, most = borders.least[:, period], borders.most[:, period]
        forced = np.clip(0, least, most)
        exports = np.bincount(borders.start, forced, zones) - np.bincount(borders.end, forced, zones) + 0.0
        pairs = list(zip(borders.start.tolist(), borders.end.tolist(), strict=True))
        room: list[dict[int, float]] = [{} for _ in range(zones)]
        for (start, end), up, down in zip(
            pairs, (most - forced).tolist(), (forced - least).tolist(), strict=True
        ):
            room[start][end], room[end][start] = up, down
        positions, areas = np.zeros(zones), [list(range(zones))]
        while areas:
            area = areas.pop()
            own, export = curves[area], exports[area].sum()
            positions[area] = position = position_of(own.sum(axis=0), export)
            wanted = volumes_at(own, position)
            wanted += (export - wanted.sum()) / len(area)  # what no order takes is shared, to be reported
            surplus = dict(zip(area, (wanted - exports[area]).tolist(), strict=True))
            cheaper = carry(surplus, room)
            exports[area] = wanted - list(surplus.values())
            if 0 < len(cheaper) < len(area):
                areas += [sorted(cheaper), [zone for zone in area if zone not in cheaper]]
        return positions, exports, most - np.array([room[start][end] for start, end in pairs])
