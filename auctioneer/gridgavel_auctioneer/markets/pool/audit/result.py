"""The result, checked against days that have passed their own audit."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gridgavel_auctioneer.markets.pool.audit.accounts import compare_accounts, itemised
from gridgavel_auctioneer.markets.pool.audit.report import COPY, MONEY, POWER, Report, Rows, Tolerance, floats
from gridgavel_auctioneer.markets.pool.outcome import DaySummary, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Floats

Seats = Mapping[str, PoolTerms]


def check_result(
    report: Report, rules: PoolRules, seats: Seats, outcomes: Sequence[PoolOutcome], result: PoolResult
) -> None:
    traded = outcomes if rules.sequence == "consecutive" else outcomes[-1:]
    days = [f"d{number}-" for number in range(1, len(traded) + 1)] if len(traded) > 1 else [""]
    products = Rows("product", [f"{day}t{period + 1}" for day in days for period in range(rules.periods)])
    report.expect("result", "the status", result.status, "finished")
    report.expect("result", "the number of rounds", result.rounds, len(outcomes))
    _check_totals(report, seats, traded, result)
    _check_products(report, rules, products, traded, result)
    _check_awards(report, rules, seats, products, traded, result)
    for key in ("settlement", "dispatch", "duality_gap", "lost_opportunity"):
        if getattr(result, key) != getattr(outcomes[-1], key):
            report.add("result", f"`{key}` differs from the last day's")
    if report.expect("summary", "the number of summaries", len(result.days), len(outcomes)):
        for number, (outcome, summary) in enumerate(zip(outcomes, result.days, strict=True), start=1):
            of_day = Report(None)
            of_day.expect("summary", "the day", summary.day, number)
            _check_summary(of_day, rules, seats, outcome, summary)
            for finding in of_day.findings:
                report.add("summary", f"in the summary of day {number}, {finding.message}")


def _check_totals(report: Report, seats: Seats, traded: Sequence[PoolOutcome], result: PoolResult) -> None:
    surplus = sum(day.settlement.operator_surplus for day in traded)
    report.equal("result", None, "the cost", result.cost, sum(day.cost for day in traded), MONEY)
    report.equal("result", None, "the gap", result.gap, max(map(_gap, traded)), COPY)
    report.equal("result", None, "the operator's surplus", result.operator_surplus, surplus, MONEY)
    report.expect("result", "`hit_time_limit`", result.hit_time_limit, any(d.hit_time_limit for d in traded))
    due = np.sum([_seat_accounts(seats, day) for day in traded], axis=0)
    compare_accounts(report, Rows("seat", list(seats)), result.accounts, due, MONEY)


def _check_products(
    report: Report, rules: PoolRules, products: Rows, traded: Sequence[PoolOutcome], result: PoolResult
) -> None:
    def joined(series: Iterable[Sequence[float | None]]) -> Floats:
        return floats([each[: rules.periods] for each in series]).ravel()

    if [product.id for product in result.products] != products.names:
        report.add("products", f"the products should run from {products.names[0]} to {products.names[-1]}")
        return
    bought = joined(
        _energy(rules, (np.maximum(each, 0).tolist() for each in day.dispatch.served.values())).tolist()
        for day in traded
    )
    quantities = floats([product.quantity for product in result.products])
    prices = np.where(quantities > 0, joined(day.published.prices for day in traded), np.nan)
    report.equal("products", products, "the quantity", quantities, bought, POWER)
    report.equal("products", products, "the price", floats([p.price for p in result.products]), prices, COPY)
    due = joined(day.published.reserve_prices for day in traded)
    _series(report, "the reserve price", result.reserve_prices, due, COPY)
    nodes = traded[0].published.nodal_prices
    if report.expect_names("result", "the nodal prices", result.nodal_prices, nodes):
        for node, stored in result.nodal_prices.items():
            due = joined(day.published.nodal_prices[node] for day in traded)
            if not _series(report, f"the price at {node!r}", stored, due, COPY):
                break


def _check_awards(
    report: Report,
    rules: PoolRules,
    seats: Seats,
    products: Rows,
    traded: Sequence[PoolOutcome],
    result: PoolResult,
) -> None:
    awards = {(award.seat, award.side, award.product): award for award in result.awards}
    if len(awards) < len(result.awards):
        report.add("awards", "a seat has two awards on the same side of one product")
    for seat, terms in seats.items():
        for side, sign, names in (
            ("sell", 1, [unit.id for unit in terms.units]),
            ("buy", -1, [load.id for load in terms.loads]),
        ):
            found = [awards.pop((seat, side, product), None) for product in products.names]  # type: ignore[arg-type]
            stored = floats([(award.quantity, award.payment) if award else (0, 0) for award in found])
            energy = np.concatenate([_energy(rules, _powers(day, names)) for day in traded])
            paid = [_kept(rules, (day.settlement.by_period[name] for name in names)) for day in traded]
            whose = f"of {seat!r} to {side}"
            report.equal("awards", products, f"the award {whose}", stored[:, 0], energy, POWER)
            report.equal(
                "awards", products, f"the payment {whose}", stored[:, 1], sign * np.ravel(paid), MONEY
            )
    for seat, _, product in list(awards)[:1]:
        report.add("awards", f"the award of {product!r} to {seat!r} is for no known seat, side and product")


def _check_summary(
    report: Report, rules: PoolRules, seats: Seats, outcome: PoolOutcome, summary: DaySummary
) -> None:
    dispatch = outcome.dispatch
    report.equal("summary", None, "the cost", summary.cost, outcome.cost, COPY)
    report.equal("summary", None, "the gap", summary.gap, _gap(outcome), COPY)
    _series(report, "the price", summary.prices, floats(outcome.published.prices[: rules.periods]), COPY)
    for what, stored, powers in (
        ("the shortage", summary.shortage, list(dispatch.shortage.values())),
        ("the surplus", summary.surplus, list(dispatch.surplus.values())),
        ("the reserve shortage", summary.reserve_shortage, [dispatch.reserve_shortage]),
    ):
        report.equal("summary", None, what, stored, _energy(rules, powers).sum(), POWER)
    if report.expect_names("summary", "the energy by seat", summary.energy, seats):
        for seat, terms in seats.items():
            sold = _energy(rules, _powers(outcome, [unit.id for unit in terms.units]))
            bought = _energy(rules, _powers(outcome, [load.id for load in terms.loads]))
            _series(report, f"the energy of {seat!r}", summary.energy[seat], sold - bought, POWER)
    compare_accounts(
        report, Rows("seat", list(seats)), summary.accounts, _seat_accounts(seats, outcome), MONEY
    )


def _series(
    report: Report, what: str, stored: Sequence[float | None], due: Floats, within: Tolerance
) -> bool:
    so_far = len(report.findings)
    if report.expect("result", f"the number of periods of {what}", len(stored), len(due)):
        report.equal("result", None, what, floats(stored), due, within)
    return len(report.findings) == so_far


def _seat_accounts(seats: Seats, outcome: PoolOutcome) -> Floats:
    """Items by seats."""
    accounts = outcome.settlement.units | outcome.settlement.buyers
    ids = ([unit.id for unit in each.units] + [load.id for load in each.loads] for each in seats.values())
    return floats([itemised(accounts, Rows("party", names)).sum(axis=1) for names in ids]).reshape(-1, 5).T


def _gap(outcome: PoolOutcome) -> float:
    return max(outcome.cost - outcome.bound, 0) / max(abs(outcome.cost), 1)


def _powers(outcome: PoolOutcome, names: Iterable[str]) -> list[Sequence[float]]:
    units, served = outcome.dispatch.units, outcome.dispatch.served
    return [units[name].output if name in units else served[name] for name in names]


def _kept(rules: PoolRules, series: Iterable[Sequence[float]]) -> Floats:
    """The sum of these series in each kept period."""
    summed: Floats = floats([each[: rules.periods] for each in series]).reshape(-1, rules.periods).sum(axis=0)
    return summed


def _energy(rules: PoolRules, powers: Iterable[Sequence[float]]) -> Floats:
    return rules.period_hours * _kept(rules, powers)
