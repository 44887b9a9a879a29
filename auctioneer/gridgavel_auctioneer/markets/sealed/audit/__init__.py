"""The audit of the sealed-bid markets: stored rounds checked against their bids and the rules.

It shares no code with the clearing, down to its arithmetic, so that one mistake cannot hide in both. It does
not know the seed, and so accepts any order of seats in a tie, and any draw that a background could make.
"""

from collections.abc import Mapping, Sequence

from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_auctioneer.markets.sealed.audit.bids import check_bids
from gridgavel_auctioneer.markets.sealed.audit.ledger import Ledger
from gridgavel_auctioneer.markets.sealed.audit.products import check_outcome
from gridgavel_auctioneer.markets.sealed.audit.report import Report
from gridgavel_auctioneer.markets.sealed.audit.result import check_result
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.protocol.sealed import SealedBid

__all__ = ["audit"]


def audit(
    rules: SealedRules,
    seats: Mapping[str, SealedTerms],
    rounds: Sequence[ClosedRound[SealedBid, SealedOutcome]],
    result: Result | None,
) -> list[Finding]:
    """What is wrong with the first round that breaks a rule, or else with the result.

    Later rounds rest on that one, so they would only repeat its faults. `result` is None for an auction that
    is unfinished or was cancelled.
    """
    ledger = Ledger(rules, seats)
    for number, closed in enumerate(rounds, start=1):
        report = Report(number)
        if number > ledger.rounds:
            return [Finding(number, "ending", f"the auction was over after round {ledger.rounds}")]
        ledger.open_round(number)
        check_bids(report, ledger, closed.bids)
        if not report.findings:
            check_outcome(report, ledger, closed.bids, closed.outcome)
        if report.findings:
            return report.findings

    report = Report(None)
    if result is not None and len(rounds) < ledger.rounds:
        report.add("ending", f"there is a result after {len(rounds)} of the {ledger.rounds} rounds")
    elif result is not None:
        check_result(report, ledger, result)
    return report.findings
