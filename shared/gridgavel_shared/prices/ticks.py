"""Exact prices: inside a market a price is a whole number of ticks."""

import math
from fractions import Fraction

_DUST = Fraction(1, 10**6)
"""In ticks: `0.1 + 0.2` is on a grid of 0.1, though its float is not."""


class Tick:
    """A grid of prices with a decimal step."""

    def __init__(self, step: float) -> None:
        self.step = exact(step)

    def holds(self, price: float) -> bool:
        ticks = exact(price) / self.step
        return abs(ticks - round(ticks)) <= _DUST

    def count(self, price: float) -> int:
        """The ticks in a price that the grid holds."""
        return round(exact(price) / self.step)

    def at_most(self, price: float) -> int:
        return math.floor(exact(price) / self.step + _DUST)

    def at_least(self, price: float) -> int:
        return math.ceil(exact(price) / self.step - _DUST)

    def price(self, ticks: int) -> float:
        return ticks * self.step.numerator / self.step.denominator


def exact(number: float) -> Fraction:
    """The decimal that a user wrote, not the binary float that is nearest to it."""
    return Fraction(repr(float(number)))
