"""The pool's audit: stored days checked against their bids and the rules, without solving anything.

It shares no code with the model, down to the reading of an offer, so that one mistake cannot hide in both. It
does not know the seed, and so accepts any order among equal offers.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_auctioneer.markets.pool.audit.accounts import check_accounts
from gridgavel_auctioneer.markets.pool.audit.balance import check_balance, check_cost, check_reserve
from gridgavel_auctioneer.markets.pool.audit.bids import check_bids
from gridgavel_auctioneer.markets.pool.audit.book import Start, first_starts, read_book
from gridgavel_auctioneer.markets.pool.audit.cleared import Cleared, check_shapes
from gridgavel_auctioneer.markets.pool.audit.opportunities import check_lost_opportunity
from gridgavel_auctioneer.markets.pool.audit.prices import check_prices
from gridgavel_auctioneer.markets.pool.audit.published import check_published
from gridgavel_auctioneer.markets.pool.audit.report import Report
from gridgavel_auctioneer.markets.pool.audit.result import check_result
from gridgavel_auctioneer.markets.pool.audit.units import check_units
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.pool import PoolBid

__all__ = ["audit"]

_STAGES = (
    (check_units, check_balance, check_reserve),
    (check_cost, check_prices, check_published, check_lost_opportunity, check_accounts),
)
"""Money is only checked for a schedule that is physically possible."""


def audit(
    rules: PoolRules,
    seats: Mapping[str, PoolTerms],
    rounds: Sequence[ClosedRound[PoolBid, PoolOutcome]],
    result: PoolResult | None,
) -> list[Finding]:
    """What is wrong with the first day that breaks a rule, or else with the result.

    Later days may rest on that one, so they would only repeat its faults. `result` is None for an auction
    that is unfinished or was cancelled.
    """
    starts = first_starts(seats)
    with np.errstate(all="ignore"):  # a number that overflows fails its comparison, and so is reported
        for number, closed in enumerate(rounds, start=1):
            report = Report(number)
            starts = _check_day(report, rules, seats, starts, number, closed)
            if report.findings:
                return report.findings

        report = Report(None)
        if result is not None and len(rounds) < rules.days:
            report.add("ending", f"there is a result after {len(rounds)} of {rules.days} days")
        elif result is not None:
            check_result(report, rules, seats, [closed.outcome for closed in rounds], result)
    return report.findings


def _check_day(
    report: Report,
    rules: PoolRules,
    seats: Mapping[str, PoolTerms],
    starts: Sequence[Start],
    number: int,
    closed: ClosedRound[PoolBid, PoolOutcome],
) -> Sequence[Start]:
    """Returns where the units stand before the next day."""
    if number > rules.days:
        report.add("ending", f"the auction was over after day {rules.days}")
    check_bids(report, rules, seats, closed.bids)
    if report.findings:
        return starts
    book = read_book(rules, seats, closed.bids, starts, number)
    check_shapes(report, book, closed.outcome)
    if report.findings:
        return starts
    day = Cleared(book, closed.outcome)
    for stage in _STAGES:
        for check in stage:
            check(report, day)
        if report.findings:
            return starts
    return day.next_starts() if rules.sequence == "consecutive" else starts
