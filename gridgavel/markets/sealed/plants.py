"""Plants with smooth cost curves, and the least that an hour's further output from them can cost."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.power.series import Amount, AmountSeries, by_period
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.settings import Number, Settings


class Plant(Settings):
    """An hour at `q` MW costs `linear * q + quadratic * q**2 / 2`."""

    linear: Number
    quadratic: Number = 0
    capacity: AmountSeries
    preplanned: AmountSeries = 0
    """MW that it makes anyway, whose cost is not the auction's."""
    min_output: Amount = 0
    """What is preplanned above this can be sold as downward reserve."""


class Headroom:
    """What the plants can make beyond their preplanned output, in one hour."""

    def __init__(self, plants: tuple[tuple[float, float, float], ...]) -> None:
        """For each plant: its marginal cost, that cost's rise per MW, and the MW left."""
        self._start, self._rise, self._room = np.array([each for each in plants if each[2]] or plants).T
        self.mw = float(self._room.sum())
        # A flat cost makes supply jump, so each kink is seen from below and from above.
        self._prices = np.unique([self._start, self._start + self._rise * self._room]).repeat(2)
        self._supply = [self._output(price, at % 2 == 1).sum() for at, price in enumerate(self._prices)]

    def cost(self, mw: float) -> float:
        """With all plants at one marginal cost. Past their capacity, the last marginal cost goes on."""
        price = float(np.interp(mw, self._supply, self._prices))
        output = self._output(price, False)
        return float(output @ (self._start + self._rise * output / 2) + price * (mw - output.sum()))

    def _output(self, price: float, takes_ties: bool) -> Floats:
        flat = self._room * (price >= self._start if takes_ties else price > self._start)
        output: Floats = np.divide(price - self._start, self._rise, out=flat, where=self._rise > 0)
        return output.clip(0, self._room)


_headroom = lru_cache(maxsize=1024)(Headroom)


def headroom(plants: Sequence[Plant], hour: int) -> Headroom:
    """In an hour that is counted from 0, through all days."""
    rows = []
    for plant in plants:
        (capacity,), (made,) = by_period(plant.capacity, hour, 1), by_period(plant.preplanned, hour, 1)
        rows.append((plant.linear + plant.quadratic * made, plant.quadratic, max(capacity - made, 0.0)))
    return _headroom(tuple(rows))


def room(plants: Sequence[Plant], direction: Direction, hour: int) -> float:
    """The MW that the plants can sell in that hour."""
    if direction == "up":
        return headroom(plants, hour).mw
    return sum(max(by_period(plant.preplanned, hour, 1)[0] - plant.min_output, 0.0) for plant in plants)
