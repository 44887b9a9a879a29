"""How the audit compares numbers and words its findings."""

import math
from collections.abc import Iterable
from functools import lru_cache

from gridgavel_auctioneer.markets.auditing import TICK_NOISE, Checks, as_written
from gridgavel_auctioneer.markets.market import Finding

FLOAT_NOISE = 1e-14
"""The relative error of a stored figure that is a product of a few floats."""


@lru_cache(maxsize=2**16)
def whole_ticks(number: float, tick: float) -> int | None:
    """None for a number that is off the grid, or too large to be on it."""
    if not math.isfinite(number):
        return None
    ticks = as_written(number) / as_written(tick)
    return round(ticks) if abs(ticks - round(ticks)) <= TICK_NOISE and abs(ticks) < 2**53 else None


@lru_cache(maxsize=2**16)
def ticks_within(number: float, tick: float) -> int:
    return math.floor(as_written(number) / as_written(tick) + TICK_NOISE)


class SealedChecks(Checks):
    def passes(self, place: str, findings: Iterable[Finding]) -> bool:
        """Take over the findings of a book, and say whether there were none."""
        before = len(self.findings)
        for finding in findings:
            self.add(finding.rule, f"{place}: {finding.message}")
        return len(self.findings) == before

    def expect_near(
        self, rule: str, what: str, stored: float | None, due: float | None, noise: float = 0.0
    ) -> None:
        if stored is None or due is None or not math.isclose(stored, due, rel_tol=FLOAT_NOISE, abs_tol=noise):
            self.expect(rule, what, stored, due)
