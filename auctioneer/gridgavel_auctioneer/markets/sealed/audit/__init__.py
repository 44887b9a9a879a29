"""The audit of the sealed-bid markets: stored rounds checked against their bids and the rules.

It shares no code with the clearing, down to its arithmetic, so that one mistake cannot hide in both. It does
not know the seed, and so accepts any order of seats in a tie, and any draw that a background could make.
"""

from collections.abc import Mapping

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_auctioneer.markets.sealed.audit.bids import check_bids
from gridgavel_auctioneer.markets.sealed.audit.checks import SealedChecks
from gridgavel_auctioneer.markets.sealed.audit.products import check_outcome
from gridgavel_auctioneer.markets.sealed.audit.result import check_result
from gridgavel_auctioneer.markets.sealed.audit.totals import TradeTotals
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.protocol.sealed import SealedBid


class SealedAuditor(Auditor):
    def __init__(self, rules: SealedRules, seats: Mapping[str, SealedTerms]) -> None:
        self._totals = TradeTotals(rules, seats)

    def _round_findings(self, closed: ClosedRound[SealedBid, SealedOutcome]) -> list[Finding]:
        totals, checks = self._totals, SealedChecks(self.rounds)
        if self.rounds > totals.rounds:
            return [Finding(self.rounds, "ending", f"the auction was over after round {totals.rounds}")]
        totals.open_round(self.rounds)
        check_bids(checks, totals, closed.bids)
        if not checks.findings:
            check_outcome(checks, totals, closed.bids, closed.outcome)
        return checks.findings

    def _result_findings(self, result: Result) -> list[Finding]:
        totals, checks = self._totals, SealedChecks(None)
        if self.rounds < totals.rounds:
            checks.add("ending", f"there is a result after {self.rounds} of the {totals.rounds} rounds")
        else:
            check_result(checks, totals, result)
        return checks.findings
