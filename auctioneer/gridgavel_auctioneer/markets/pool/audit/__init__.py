"""The pool's audit: stored days checked against their bids and the rules, without solving anything.

It shares no code with the model, down to the reading of an offer, so that one mistake cannot hide in both. It
does not know the seed, and so accepts any order among equal offers.
"""

from collections.abc import Mapping

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks
from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_auctioneer.markets.pool.audit.accounts import check_accounts
from gridgavel_auctioneer.markets.pool.audit.balance import check_balance, check_cost, check_reserve
from gridgavel_auctioneer.markets.pool.audit.bids import check_bids
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay, check_shapes
from gridgavel_auctioneer.markets.pool.audit.inputs import first_starts, read_inputs
from gridgavel_auctioneer.markets.pool.audit.opportunities import check_lost_opportunity
from gridgavel_auctioneer.markets.pool.audit.prices import check_prices
from gridgavel_auctioneer.markets.pool.audit.published import check_published
from gridgavel_auctioneer.markets.pool.audit.result import DayFigures, check_result
from gridgavel_auctioneer.markets.pool.audit.units import check_units
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.protocol.pool import PoolBid

_STAGES = (
    (check_units, check_balance, check_reserve),
    (check_cost, check_prices, check_published, check_lost_opportunity, check_accounts),
)
"""Money is only checked for a schedule that is physically possible."""


class PoolAuditor(Auditor):
    def __init__(self, rules: PoolRules, seats: Mapping[str, PoolTerms]) -> None:
        self._rules, self._seats, self._starts = rules, seats, first_starts(seats)
        self._days: list[DayFigures] = []

    def _round_findings(self, closed: ClosedRound[PoolBid, PoolOutcome]) -> list[Finding]:
        checks = ArrayChecks(self.rounds)
        with np.errstate(all="ignore"):  # a number that overflows fails its comparison, and so is reported
            self._check_day(checks, closed)
        return checks.findings

    def _check_day(self, checks: ArrayChecks, closed: ClosedRound[PoolBid, PoolOutcome]) -> None:
        rules, seats = self._rules, self._seats
        if self.rounds > rules.days:
            checks.add("ending", f"the auction was over after day {rules.days}")
        check_bids(checks, rules, seats, closed.bids)
        if checks.findings:
            return
        inputs = read_inputs(rules, seats, closed.bids, self._starts, self.rounds)
        check_shapes(checks, inputs, closed.outcome)
        if checks.findings:
            return
        day = ClearedDay(inputs, closed.outcome)
        for stage in _STAGES:
            for check in stage:
                check(checks, day)
            if checks.findings:
                return
        self._last = closed.outcome
        self._days.append(DayFigures(rules, seats, closed.outcome))
        if rules.sequence == "consecutive":
            self._starts = day.next_starts()

    def _result_findings(self, result: Result) -> list[Finding]:
        assert isinstance(result, PoolResult)
        if self.rounds < self._rules.days:
            return [
                Finding(None, "ending", f"there is a result after {self.rounds} of {self._rules.days} days")
            ]
        checks = ArrayChecks(None)
        with np.errstate(all="ignore"):
            check_result(checks, self._rules, self._seats, self._days, self._last, result)
        return checks.findings
