"""How the audit compares numbers and words its findings."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from gridgavel_auctioneer.markets.market import Finding

FLOAT_NOISE = 1e-15
"""The relative error of a stored price or payment, which is the float nearest to its exact value."""
TICK_NOISE = Fraction(1, 10**6)
"""How far, in ticks, a bidder's arithmetic may leave a price off the grid."""


def as_written(number: float) -> Fraction:
    """The decimal that a user wrote: a tenth for 0.1, which no float is."""
    return Fraction(repr(number))


@dataclass(frozen=True)
class Grid:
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
class Report:
    """The findings of one round, or of the result."""

    round: int | None
    grid: Grid
    findings: list[Finding] = field(default_factory=list)

    def add(self, rule: str, message: str) -> None:
        self.findings.append(Finding(self.round, rule, message))

    def require(self, holds: bool, rule: str, message: str) -> None:
        if not holds:
            self.add(rule, message)

    def expect(self, rule: str, what: str, stored: object, due: object) -> None:
        if stored != due:
            self.add(rule, f"{what} is {stored!r}, but should be {due!r}")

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
