"""What the audits have in common. No clearing may use it, so that one mistake cannot hide in both."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_shared.protocol.envelope import Result

TICK_NOISE = Fraction(1, 10**6)
"""How far, in ticks, float arithmetic may leave a number off its grid."""


def as_written(number: float) -> Fraction:
    """The decimal that a user wrote: a tenth for 0.1, which no float is."""
    return Fraction(repr(float(number)))


@dataclass
class Checks:
    """The checks of one round, or of the result, and what they found. Each audit adds its own."""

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


class Auditor(ABC):
    """A fold that finds what is wrong with the first round that breaks a rule, or else with the result.

    Later rounds rest on that one, so they would only repeat its faults.
    """

    rounds = 0
    """Those that have been checked, the one in hand included."""
    _findings: tuple[Finding, ...] = ()

    def add(self, closed: ClosedRound[Any, Any]) -> None:
        if not self._findings:
            self.rounds += 1
            self._findings = tuple(self._round_findings(closed))

    def findings(self, result: Result | None) -> list[Finding]:
        """`result` is None for an auction that is unfinished or was cancelled."""
        return list(self._findings) if self._findings or result is None else self._result_findings(result)

    def audit(self, rounds: Iterable[ClosedRound[Any, Any]], result: Result | None) -> list[Finding]:
        for closed in rounds:
            self.add(closed)
        return self.findings(result)

    @abstractmethod
    def _round_findings(self, closed: ClosedRound[Any, Any]) -> list[Finding]: ...

    @abstractmethod
    def _result_findings(self, result: Result) -> list[Finding]: ...
