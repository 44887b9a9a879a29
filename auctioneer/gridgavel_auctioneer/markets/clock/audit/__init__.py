"""The clock's audit: stored rounds checked against their bids and the rules.

It shares no code with the clearing, down to its arithmetic, so that one mistake cannot hide in both. It does
not know the seed, and so accepts any order among equal remainders.
"""

from collections.abc import Mapping, Sequence

from gridgavel_auctioneer.markets.clock.audit.awards import check_result
from gridgavel_auctioneer.markets.clock.audit.bids import check_clock_bids, check_sealed_bids
from gridgavel_auctioneer.markets.clock.audit.report import Report
from gridgavel_auctioneer.markets.clock.audit.rounds import check_clock_outcome, check_sealed_outcome
from gridgavel_auctioneer.markets.clock.audit.standing import Standing
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_shared.protocol.clock import ClockBid

__all__ = ["audit"]


def audit(
    rules: ClockRules,
    seats: Mapping[str, ClockTerms],
    rounds: Sequence[ClosedRound[ClockBid, ClockOutcome]],
    result: ClockResult | None,
) -> list[Finding]:
    """What is wrong with the first round that breaks a rule, or else with the result.

    Later rounds rest on that one, so they would only repeat its faults. `result` is None for an auction that
    is unfinished or was cancelled.
    """
    standing = Standing.at_start(rules, seats)
    for number, closed in enumerate(rounds, start=1):
        report = Report(number, standing.grid)
        _check_round(report, standing, closed)
        if report.findings:
            return report.findings

    report = Report(None, standing.grid)
    if result is not None and not standing.over:
        report.add("ending", f"there is a result, but the auction is not over after {len(rounds)} rounds")
    elif result is not None and result != rounds[-1].outcome.result:
        check_result(report, standing, rounds[-1].bids, result)
        report.add("result", "the result differs from the one stored with the last round")
    return report.findings


def _check_round(report: Report, standing: Standing, closed: ClosedRound[ClockBid, ClockOutcome]) -> None:
    if standing.over:
        report.add("ending", f"the auction was over after round {standing.rounds}")
        return
    sealed = standing.ending is not None
    (check_sealed_bids if sealed else check_clock_bids)(report, standing, closed.bids)
    report.expect("phase", "the phase", closed.outcome.phase, "sealed" if sealed else "clock")
    report.expect("products", "the list of products", [p.id for p in closed.outcome.products], standing.ids)
    if report.findings:
        return

    standing.rounds += 1
    if sealed:
        check_sealed_outcome(report, standing, closed.outcome)
    else:
        check_clock_outcome(report, standing, closed.bids, closed.outcome)
    if report.findings:
        return

    if closed.outcome.result is None:
        report.require(not standing.over, "ending", "the auction is over, but the round holds no result")
    elif standing.over:
        check_result(report, standing, closed.bids, closed.outcome.result)
    else:
        report.add("ending", "the round holds a result, but the auction is not over")
