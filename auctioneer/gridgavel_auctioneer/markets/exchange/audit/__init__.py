"""The exchange's audit: stored days checked against their bids and the rules.

It shares no code with the clearing, so that one mistake cannot hide in both. It shows that an outcome is
valid, and does not search for a better selection of blocks and complex orders.
"""

from collections.abc import Mapping

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks
from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.exchange.audit.accounts import check_accounts, check_statuses, check_welfare
from gridgavel_auctioneer.markets.exchange.audit.bids import check_bids
from gridgavel_auctioneer.markets.exchange.audit.prices import check_margin, check_prices, check_rounding
from gridgavel_auctioneer.markets.exchange.audit.result import ResultTotals
from gridgavel_auctioneer.markets.exchange.audit.stored_day import StoredDay, check_shapes
from gridgavel_auctioneer.markets.exchange.audit.volumes import (
    check_balance,
    check_flows,
    check_ratios,
    check_steps,
)
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome, ExchangeResult
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.markets.market import ClosedRound, Finding
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.protocol.exchange import ExchangeBid

_STAGES = (
    (check_steps, check_ratios, check_balance, check_flows),
    (check_prices, check_margin, check_rounding, check_statuses, check_accounts, check_welfare),
)
"""Money is only checked for volumes that are possible."""


class ExchangeAuditor(Auditor):
    def __init__(self, rules: ExchangeRules, seats: Mapping[str, ExchangeTerms]) -> None:
        self._rules, self._seats, self._totals = rules, seats, ResultTotals(rules, list(seats))

    def _round_findings(self, closed: ClosedRound[ExchangeBid, ExchangeOutcome]) -> list[Finding]:
        checks = ArrayChecks(self.rounds)
        with np.errstate(all="ignore"):  # a number that overflows fails its comparison, and so is reported
            self._check_day(checks, closed)
        return checks.findings

    def _check_day(self, checks: ArrayChecks, closed: ClosedRound[ExchangeBid, ExchangeOutcome]) -> None:
        rules, seats, calendar = self._rules, self._seats, self._rules.day(self.rounds)
        checks.require(self.rounds <= rules.days, "ending", f"the auction was over after day {rules.days}")
        check_bids(checks, rules, seats, calendar, closed.bids)
        if not checks.findings:
            check_shapes(checks, rules, calendar, closed)
        if checks.findings:
            return
        day = StoredDay(rules, seats, calendar, closed)
        for stage in _STAGES:
            for check in stage:
                check(checks, day)
            if checks.findings:
                return
        self._totals.add(day)

    def _result_findings(self, result: Result) -> list[Finding]:
        assert isinstance(result, ExchangeResult)
        checks = ArrayChecks(None)
        if self.rounds < self._rules.days:
            checks.add("ending", f"there is a result after {self.rounds} of {self._rules.days} days")
        else:
            self._totals.check(checks, result)
        return checks.findings
