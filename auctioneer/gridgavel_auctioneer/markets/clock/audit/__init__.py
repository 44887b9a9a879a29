"""The clock's audit: stored rounds checked against their bids and the rules.

It shares no code with the clearing, down to its arithmetic, so that one mistake cannot hide in both. It does
not know the seed, and so accepts any order among equal remainders.
"""

from collections.abc import Mapping

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.clock.audit.awards import check_result
from gridgavel_auctioneer.markets.clock.audit.bids import check_clock_bids, check_sealed_bids
from gridgavel_auctioneer.markets.clock.audit.checks import ClockChecks
from gridgavel_auctioneer.markets.clock.audit.rounds import check_clock_outcome, check_sealed_outcome
from gridgavel_auctioneer.markets.clock.audit.standing import ClockStanding
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.protocol.envelope import Result


class ClockAuditor(Auditor):
    def __init__(self, rules: ClockRules, seats: Mapping[str, ClockTerms]) -> None:
        self._standing = ClockStanding.at_start(rules, seats)

    def _round_findings(self, closed: ClosedRound[ClockBid, ClockOutcome]) -> list[Finding]:
        self._last, checks = closed, ClockChecks(self.rounds, self._standing.grid)
        _check_round(checks, self._standing, closed)
        return checks.findings

    def _result_findings(self, result: Result) -> list[Finding]:
        assert isinstance(result, ClockResult)
        checks = ClockChecks(None, self._standing.grid)
        if not self._standing.over:
            checks.add("ending", f"there is a result, but the auction is not over after {self.rounds} rounds")
        elif result != self._last.outcome.result:
            check_result(checks, self._standing, self._last.bids, result)
            checks.add("result", "the result differs from the one stored with the last round")
        return checks.findings


def _check_round(
    checks: ClockChecks, standing: ClockStanding, closed: ClosedRound[ClockBid, ClockOutcome]
) -> None:
    if standing.over:
        checks.add("ending", f"the auction was over after round {standing.rounds}")
        return
    sealed = standing.ending is not None
    (check_sealed_bids if sealed else check_clock_bids)(checks, standing, closed.bids)
    checks.expect("phase", "the phase", closed.outcome.phase, "sealed" if sealed else "clock")
    checks.expect("products", "the list of products", [p.id for p in closed.outcome.products], standing.ids)
    if checks.findings:
        return

    standing.rounds += 1
    if sealed:
        check_sealed_outcome(checks, standing, closed.outcome)
    else:
        check_clock_outcome(checks, standing, closed.bids, closed.outcome)
    if checks.findings:
        return

    if closed.outcome.result is None:
        checks.require(not standing.over, "ending", "the auction is over, but the round holds no result")
    elif standing.over:
        check_result(checks, standing, closed.bids, closed.outcome.result)
    else:
        checks.add("ending", "the round holds a result, but the auction is not over")
