"""What the audits have in common. No clearing may use it, so that one mistake cannot hide in both."""

from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction

from gridgavel_auctioneer.markets.market import Finding

TICK_NOISE = Fraction(1, 10**6)
"""How far, in ticks, float arithmetic may leave a number off its grid."""


def as_written(number: float) -> Fraction:
    """The decimal that a user wrote: a tenth for 0.1, which no float is."""
    return Fraction(repr(float(number)))


@dataclass
class Findings:
    """Those of one round, or of the result. Each audit adds its own ways to compare numbers."""

    round: int | None
    findings: list[Finding] = field(default_factory=list, init=False)

    def add(self, rule: str, message: str) -> None:
        self.findings.append(Finding(self.round, rule, message))

    def require(self, holds: bool, rule: str, message: str) -> None:
        if not holds:
            self.add(rule, message)

    def expect(self, rule: str, what: str, stored: object, due: object) -> bool:
        if stored != due:
            self.add(rule, f"{what} is {stored!r}, but should be {due!r}")
        return stored == due

    def expect_names(self, rule: str, what: str, stored: Collection[str], due: Collection[str]) -> bool:
        missing, unknown = sorted(set(due) - set(stored)), sorted(set(stored) - set(due))
        if missing:
            self.add(rule, f"{missing[0]!r} is missing from {what}")
        if unknown:
            self.add(rule, f"{unknown[0]!r} does not belong in {what}")
        return not (missing or unknown)
