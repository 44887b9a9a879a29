"""The result, checked against days that have passed their own audit."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import (
    COPY,
    MONEY,
    POWER,
    ArrayChecks,
    AuditTolerance,
    RowNames,
    floats,
)
from gridgavel_auctioneer.markets.pool.audit.accounts import compare_accounts, itemised
from gridgavel_auctioneer.markets.pool.outcome import DaySummary, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Floats

Seats = Mapping[str, PoolTerms]


class DayFigures:
    """What the result draws on from one day, so that its outcome need not be kept. Of the kept periods."""

    def __init__(self, rules: PoolRules, seats: Seats, outcome: PoolOutcome) -> None:
        kept, dispatch, published = rules.periods, outcome.dispatch, outcome.published
        self.cost, self.hit_time_limit = outcome.cost, outcome.hit_time_limit
        self.gap = max(outcome.cost - outcome.bound, 0) / max(abs(outcome.cost), 1)
        self.operator_surplus = outcome.settlement.operator_surplus
        self.accounts = _seat_accounts(seats, outcome)
        self.prices = floats(published.prices[:kept])
        self.reserve_prices = floats(published.reserve_prices[:kept])
        self.nodal_prices = {node: floats(prices[:kept]) for node, prices in published.nodal_prices.items()}
        self.bought = _energy(rules, (np.maximum(mw, 0).tolist() for mw in dispatch.served.values()))
        self.shortage = float(_energy(rules, dispatch.shortage.values()).sum())
        self.surplus = float(_energy(rules, dispatch.surplus.values()).sum())
        self.reserve_shortage = float(_energy(rules, [dispatch.reserve_shortage]).sum())
        sides = [([u.id for u in each.units], [load.id for load in each.loads]) for each in seats.values()]
        paid = outcome.settlement.by_period
        self.energy = floats([[_energy(rules, _powers(outcome, ids)) for ids in own] for own in sides])
        self.received = floats([[_kept(rules, map(paid.__getitem__, ids)) for ids in own] for own in sides])
        """Both by seat, side (selling first) and period."""


def check_result(
    checks: ArrayChecks,
    rules: PoolRules,
    seats: Seats,
    days: Sequence[DayFigures],
    last: PoolOutcome,
    result: PoolResult,
) -> None:
    traded = days if rules.sequence == "consecutive" else days[-1:]
    prefixes = [f"d{number}-" for number in range(1, len(traded) + 1)] if len(traded) > 1 else [""]
    products = RowNames("product", [f"{day}t{t + 1}" for day in prefixes for t in range(rules.periods)])
    checks.expect("result", "the status", result.status, "finished")
    checks.expect("result", "the number of rounds", result.rounds, len(days))
    _check_totals(checks, seats, traded, result)
    _check_products(checks, products, traded, result)
    _check_awards(checks, seats, products, traded, result)
    for key in ("settlement", "dispatch", "duality_gap", "lost_opportunity"):
        if getattr(result, key) != getattr(last, key):
            checks.add("result", f"`{key}` differs from the last day's")
    if checks.expect("summary", "the number of summaries", len(result.days), len(days)):
        for number, (day, summary) in enumerate(zip(days, result.days, strict=True), start=1):
            of_day = ArrayChecks(None)
            of_day.expect("summary", "the day", summary.day, number)
            _check_summary(of_day, seats, day, summary)
            for finding in of_day.findings:
                checks.add("summary", f"in the summary of day {number}, {finding.message}")


def _check_totals(
    checks: ArrayChecks, seats: Seats, traded: Sequence[DayFigures], result: PoolResult
) -> None:
    surplus = sum(day.operator_surplus for day in traded)
    checks.equal("result", None, "the cost", result.cost, sum(day.cost for day in traded), MONEY)
    checks.equal("result", None, "the gap", result.gap, max(day.gap for day in traded), COPY)
    checks.equal("result", None, "the operator's surplus", result.operator_surplus, surplus, MONEY)
    checks.expect("result", "`hit_time_limit`", result.hit_time_limit, any(d.hit_time_limit for d in traded))
    due = np.sum([day.accounts for day in traded], axis=0)
    compare_accounts(checks, RowNames("seat", list(seats)), result.accounts, due, MONEY)


def _check_products(
    checks: ArrayChecks, products: RowNames, traded: Sequence[DayFigures], result: PoolResult
) -> None:
    if [product.id for product in result.products] != products.names:
        checks.add("products", f"the products should run from {products.names[0]} to {products.names[-1]}")
        return
    quantities = floats([product.quantity for product in result.products])
    prices = np.where(quantities > 0, np.ravel([day.prices for day in traded]), np.nan)
    checks.equal(
        "products", products, "the quantity", quantities, np.ravel([d.bought for d in traded]), POWER
    )
    checks.equal("products", products, "the price", floats([p.price for p in result.products]), prices, COPY)
    due = np.ravel([day.reserve_prices for day in traded])
    _series(checks, "the reserve price", result.reserve_prices, due, COPY)
    if checks.expect_names("result", "the nodal prices", result.nodal_prices, traded[0].nodal_prices):
        for node, stored in result.nodal_prices.items():
            due = np.ravel([day.nodal_prices[node] for day in traded])
            if not _series(checks, f"the price at {node!r}", stored, due, COPY):
                break


def _check_awards(
    checks: ArrayChecks, seats: Seats, products: RowNames, traded: Sequence[DayFigures], result: PoolResult
) -> None:
    awards = {(award.seat, award.side, award.product): award for award in result.awards}
    if len(awards) < len(result.awards):
        checks.add("awards", "a seat has two awards on the same side of one product")
    for position, seat in enumerate(seats):
        for at, side, sign in ((0, "sell", 1), (1, "buy", -1)):
            found = [awards.pop((seat, side, product), None) for product in products.names]  # type: ignore[arg-type]
            stored = floats([(award.quantity, award.payment) if award else (0, 0) for award in found])
            energy = np.ravel([day.energy[position, at] for day in traded])
            paid = sign * np.ravel([day.received[position, at] for day in traded])
            whose = f"of {seat!r} to {side}"
            checks.equal("awards", products, f"the award {whose}", stored[:, 0], energy, POWER)
            checks.equal("awards", products, f"the payment {whose}", stored[:, 1], paid, MONEY)
    for seat, _, product in list(awards)[:1]:
        checks.add("awards", f"the award of {product!r} to {seat!r} is for no known seat, side and product")


def _check_summary(checks: ArrayChecks, seats: Seats, day: DayFigures, summary: DaySummary) -> None:
    checks.equal("summary", None, "the cost", summary.cost, day.cost, COPY)
    checks.equal("summary", None, "the gap", summary.gap, day.gap, COPY)
    _series(checks, "the price", summary.prices, day.prices, COPY)
    checks.equal("summary", None, "the shortage", summary.shortage, day.shortage, POWER)
    checks.equal("summary", None, "the surplus", summary.surplus, day.surplus, POWER)
    checks.equal(
        "summary", None, "the reserve shortage", summary.reserve_shortage, day.reserve_shortage, POWER
    )
    if checks.expect_names("summary", "the energy by seat", summary.energy, seats):
        for seat, (sold, bought) in zip(seats, day.energy, strict=True):
            _series(checks, f"the energy of {seat!r}", summary.energy[seat], sold - bought, POWER)
    compare_accounts(checks, RowNames("seat", list(seats)), summary.accounts, day.accounts, MONEY)


def _series(
    checks: ArrayChecks, what: str, stored: Sequence[float | None], due: Floats, within: AuditTolerance
) -> bool:
    so_far = len(checks.findings)
    if checks.expect("result", f"the number of periods of {what}", len(stored), len(due)):
        checks.equal("result", None, what, floats(stored), due, within)
    return len(checks.findings) == so_far


def _seat_accounts(seats: Seats, outcome: PoolOutcome) -> Floats:
    """Items by seats."""
    accounts = outcome.settlement.units | outcome.settlement.buyers
    ids = ([unit.id for unit in each.units] + [load.id for load in each.loads] for each in seats.values())
    return (
        floats([itemised(accounts, RowNames("party", names)).sum(axis=1) for names in ids]).reshape(-1, 5).T
    )


def _powers(outcome: PoolOutcome, names: Iterable[str]) -> list[Sequence[float]]:
    units, served = outcome.dispatch.units, outcome.dispatch.served
    return [units[name].output if name in units else served[name] for name in names]


def _kept(rules: PoolRules, series: Iterable[Sequence[float]]) -> Floats:
    """The sum of these series in each kept period."""
    summed: Floats = floats([each[: rules.periods] for each in series]).reshape(-1, rules.periods).sum(axis=0)
    return summed


def _energy(rules: PoolRules, powers: Iterable[Sequence[float]]) -> Floats:
    return rules.period_hours * _kept(rules, powers)
