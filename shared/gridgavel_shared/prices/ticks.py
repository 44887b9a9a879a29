"""Exact prices: inside a market a price is a whole number of ticks."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the clock uses ticks, and starts sooner without NumPy
    from gridgavel_shared.arrays import Floats, Ints

_DUST = Fraction(1, 10**6)
"""In ticks: `0.1 + 0.2` is on a grid of 0.1, though its float is not."""
_FLOAT_TICKS = 2.0**28
"""Below this many ticks, the error of float arithmetic is far smaller than the dust."""


class Tick:
    """A grid of prices, or of quantities, with a decimal step."""

    def __init__(self, step: float) -> None:
        self.step = exact(step)
        self._top, self._bottom = self.step.numerator, self.step.denominator
        self._per_unit, self._dust = float(1 / self.step), float(_DUST)

    def holds(self, price: float) -> bool:
        if abs(near := price * self._per_unit) < _FLOAT_TICKS:
            return abs(near - round(near)) <= self._dust
        ticks = exact(price) / self.step
        return abs(ticks - round(ticks)) <= _DUST

    def count(self, price: float) -> int:
        """The nearest whole number of ticks."""
        if abs(near := price * self._per_unit) < _FLOAT_TICKS:
            return round(near)
        return round(exact(price) / self.step)

    def counts(self, prices: "Floats") -> "Ints":
        """`count` for an array of prices that the grid holds."""
        return (prices * self._per_unit).round().astype("int64")

    def values(self, ticks: "Ints") -> "Floats":
        """`price` for an array."""
        return ticks * float(self._top) / float(self._bottom)

    def at_most(self, price: float) -> int:
        return math.floor(exact(price) / self.step + _DUST)

    def at_least(self, price: float) -> int:
        return math.ceil(exact(price) / self.step - _DUST)

    def price(self, ticks: int) -> float:
        return ticks * self._top / self._bottom


def exact(number: float) -> Fraction:
    """The decimal that a user wrote, not the binary float that is nearest to it."""
    return Fraction(repr(float(number)))
