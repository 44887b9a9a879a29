"""One period's steps, summed into each zone's curve of net supply."""

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import BUY, SELL, DayBook
from gridgavel_shared.arrays import Floats, Indices

POINTS = 3
"""A curve has three points at each price. From the first to the second, sellers at that price are accepted,
all in the same share. From the second to the third, buyers at that price are rejected. So one position along
the curves gives the price, the most volume at that price, and each order's share of it."""


class PeriodOrders:
    def __init__(self, book: DayBook, rows: Indices, more_prices: Floats | None = None) -> None:
        """`rows` are the period's steps."""
        self.rows, self._zones, steps = rows, len(book.fixed), book.steps.where(rows)
        self._zone, self._side = steps.zone, steps.side
        self._sloped = np.flatnonzero(steps.price != steps.end_price)
        limits = [book.floor, book.cap, *(() if more_prices is None else more_prices)]
        self.prices, places = np.unique(
            np.concatenate([steps.price, steps.end_price[self._sloped], limits]), return_inverse=True
        )
        self._place, ends = places[: len(rows)], places[len(rows) : len(rows) + len(self._sloped)]
        self._ends = np.sort([self._place[self._sloped], ends], axis=0)
        self._point = POINTS * self._place + np.where(steps.side == SELL, 1, 2)

    def net_supply(self, offered: Floats) -> Floats:
        """Zones by points, given the quantities of all the day's steps."""
        quantity, width = offered[self.rows], POINTS * len(self.prices)
        bought = np.bincount(self._zone, quantity * (self._side == BUY), self._zones)
        sloped, quantity[self._sloped] = quantity[self._sloped], 0
        summed = np.bincount(self._zone * width + self._point, quantity, self._zones * width)
        rises = summed.astype(np.float64).reshape(self._zones, width)
        if len(sloped):
            rises[:, POINTS::POINTS] = self._slopes(sloped)[:, :-1] * np.diff(self.prices)
        return np.cumsum(rises, axis=1) - bought[:, None]

    def shares(self, positions: Floats) -> Floats:
        """Of each step that is accepted, given each zone's position along its curve."""
        passed = np.clip(positions[self._zone] - self._point + 1, 0, 1)
        if len(self._sloped):
            low, high = self.prices[self._ends]
            passed[self._sloped] = np.clip(
                (self.price_at(positions)[self._zone[self._sloped]] - low) / (high - low), 0, 1
            )
        return np.where(self._side == SELL, passed, 1 - passed)

    def price_at(self, positions: Floats) -> Floats:
        prices: Floats = np.interp(
            positions, np.arange(POINTS * len(self.prices)), self.prices.repeat(POINTS)
        )
        return prices

    def _slopes(self, quantity: Floats) -> Floats:
        """Zones by prices: the MW for each unit of price, up to the next price."""
        low, high = self.prices[self._ends]
        changes = np.zeros((2, self._zones, len(self.prices)))
        for sign, end in zip((1, -1), self._ends, strict=True):
            np.add.at(changes[0], (self._zone[self._sloped], end), sign * quantity / (high - low))
            np.add.at(changes[1], (self._zone[self._sloped], end), sign)
        slopes, orders = np.cumsum(changes, axis=2)
        return np.where(orders > 0, np.maximum(slopes, 0), 0)


def rows_by_period(book: DayBook) -> list[Indices]:
    order = np.argsort(book.steps.period, kind="stable")
    return np.split(order, np.searchsorted(book.steps.period[order], np.arange(1, book.fixed.shape[1])))


def position_of(curve: Floats, volume: float, last: bool = False) -> float:
    """Where a rising curve first, or last, has this volume. It is an end if the curve never has it."""
    after = int(curve.searchsorted(volume, "right" if last else "left"))
    if after in (0, len(curve)):
        return max(after - 1, 0)
    return float(after - 1 + (volume - curve[after - 1]) / (curve[after] - curve[after - 1]))


def volumes_at(curves: Floats, position: float) -> Floats:
    before = min(int(position), curves.shape[1] - 2)
    return curves[:, before] + (position - before) * (curves[:, before + 1] - curves[:, before])
