"""How the audit compares numbers and words its findings."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gridgavel_auctioneer.markets.auditing import TICK_NOISE, Checks, as_written

FLOAT_NOISE = 1e-15
"""The relative error of a stored price or payment, which is the float nearest to its exact value."""


@dataclass(frozen=True)
class TickGrid:
    """The prices that the tick allows. The audit counts every price in whole ticks."""

    tick: Fraction

    def nearest(self, price: float) -> int:
        return round(as_written(price) / self.tick)

    def holds(self, price: float) -> bool:
        if not math.isfinite(price):
            return False
        ticks = as_written(price) / self.tick
        return abs(ticks - round(ticks)) <= TICK_NOISE

    def spell(self, ticks: int | Fraction) -> str:
        return f"{float(ticks * self.tick):.15g}"


@dataclass
class ClockChecks(Checks):
    grid: TickGrid

    def expect_money(self, rule: str, what: str, stored: float | None, ticks: int | Fraction | None) -> None:
        """Compare a price or a payment with the exact number of ticks that it should be."""
        if ticks is None:
            self.expect(rule, what, stored, None)
        elif stored is None or not math.isclose(stored, ticks * self.grid.tick, rel_tol=FLOAT_NOISE):
            self.add(rule, f"{what} is {stored!r}, but should be {self.grid.spell(ticks)}")

    def expect_between(self, rule: str, what: str, price: float, low: int, high: int) -> None:
        if not self.grid.holds(price):
            self.add("tick", f"{what} is {price!r}, not a multiple of the tick, {self.grid.spell(1)}")
        elif not low <= self.grid.nearest(price) <= high:
            self.add(rule, f"{what} is {price!r}, outside {self.grid.spell(low)} to {self.grid.spell(high)}")
