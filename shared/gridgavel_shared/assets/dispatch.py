"""The least-cost dispatch of several thermal plants, beyond their preplanned output."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.periods import in_period
from gridgavel_shared.assets.thermal import ThermalPlant


class Headroom:
    """What the plants can make beyond their preplanned output, in one hour."""

    def __init__(self, plants: tuple[tuple[float, float, float], ...]) -> None:
        """Each plant is its marginal cost, that cost's rise per MW, and the MW left."""
        self._start, self._rise, self._room = np.array([each for each in plants if each[2]] or plants).T
        self.mw = float(self._room.sum())
        # A flat cost makes supply jump, so each kink is seen from below and from above.
        self._prices = np.unique([self._start, self._start + self._rise * self._room]).repeat(2)
        self._supply = [self._output(price, at % 2 == 1).sum() for at, price in enumerate(self._prices)]

    def cost(self, mw: float) -> float:
        """The least cost of so many MW more. Past the capacity, the last marginal cost goes on."""
        price = float(np.interp(mw, self._supply, self._prices))
        output = self._output(price, False)
        return float(output @ (self._start + self._rise * output / 2) + price * (mw - output.sum()))

    def _output(self, price: float, takes_ties: bool) -> Floats:
        flat = self._room * (price >= self._start if takes_ties else price > self._start)
        output: Floats = np.divide(price - self._start, self._rise, out=flat, where=self._rise > 0)
        return output.clip(0, self._room)


_headroom = lru_cache(maxsize=1024)(Headroom)


def headroom(plants: Sequence[ThermalPlant], hour: int) -> Headroom:
    """The plants' headroom in an hour that is counted from 0, through all days."""
    rows = [
        (plant.marginal_cost(in_period(plant.preplanned, hour), hour), plant.quadratic, plant.headroom(hour))
        for plant in plants
    ]
    return _headroom(tuple(rows))


def room(plants: Sequence[ThermalPlant], direction: Literal["up", "down"], hour: int) -> float:
    """The MW that the plants can sell in that hour."""
    return headroom(plants, hour).mw if direction == "up" else sum(plant.footroom(hour) for plant in plants)
