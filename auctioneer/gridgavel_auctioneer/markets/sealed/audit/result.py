"""Whether the result adds up to the rounds."""

import math
from collections.abc import Sequence

from pydantic import ValidationError

from gridgavel_auctioneer.markets.auditing import as_written
from gridgavel_auctioneer.markets.sealed.audit.ledger import Day, Ledger
from gridgavel_auctioneer.markets.sealed.audit.report import FLOAT_NOISE, Report
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedResult
from gridgavel_shared.protocol.envelope import Result

ROUNDING = 5e-10
"""Sums in the result are rounded to nine decimals."""


def check_result(report: Report, ledger: Ledger, stored: Result) -> None:
    try:
        result = SealedResult.model_validate(stored.model_dump(warnings=False))
    except ValidationError as error:
        fault = error.errors()[0]
        report.add("result", f"{'.'.join(map(str, fault['loc']))} cannot be read: {fault['msg']}")
        return
    report.expect("result", "the status", result.status, "finished")
    report.expect("result", "the number of rounds", result.rounds, ledger.rounds)
    report.expect("result", "the number of days", len(result.days), len(ledger.days))
    for number, (day, due) in enumerate(zip(result.days, ledger.days, strict=False), start=1):
        _check_day(report, ledger, number, day, due)
    _check_products(report, ledger, result)
    _check_awards(report, ledger, result)


def _expect_sum(report: Report, what: str, stored: float | None, terms: Sequence[float]) -> None:
    """A sum of floats errs in proportion to its terms, which may cancel, and to their number."""
    noise = ROUNDING + math.fsum(map(abs, terms)) * (FLOAT_NOISE + len(terms) * math.ulp(1.0))
    report.expect_near("result", what, stored, math.fsum(terms), noise)


def _check_day(report: Report, ledger: Ledger, number: int, day: DayResult, due: Day) -> None:
    report.expect("result", f"the table of prices of day {number}", day.prices, due.prices)
    report.expect("result", f"the table of quantities of day {number}", day.quantities, due.quantities)
    for seat in sorted(day.payments.keys() | due.payments.keys()):
        if seat not in ledger.seats:
            report.add("result", f"day {number} has a payment to {seat!r}, which is no seat")
        what = f"the net payment to {seat} on day {number}"
        _expect_sum(report, what, day.payments.get(seat), due.payments[seat])


def _check_products(report: Report, ledger: Ledger, result: SealedResult) -> None:
    names = [product.id for product in result.products]
    report.expect("result", "the list of products", names, list(ledger.listings))
    for product in (each for each in result.products if each.id in ledger.listings):
        quantities = [day.quantities[product.id] for day in ledger.days]
        _expect_sum(report, f"the quantity of {product.id}", product.quantity, quantities)
        what = f"the mean price of {product.id}"
        if prices := [price for day in ledger.days if (price := day.prices[product.id]) is not None]:
            _expect_sum(report, what, product.price, [price / len(prices) for price in prices])
        else:
            report.expect("result", what, product.price, None)


def _check_awards(report: Report, ledger: Ledger, result: SealedResult) -> None:
    keys = [(award.seat, award.product, award.side) for award in result.awards]
    report.expect("result", "the list of awards", sorted(keys), sorted(ledger.quantities))
    step = as_written(ledger.rules.quantity_tick)
    for key, award in zip(keys, result.awards, strict=True):
        what = f"{award.seat}'s award to {award.side} {award.product}"
        quantity = float(ledger.quantities[key] * step)
        report.expect_near("result", f"the quantity of {what}", award.quantity, quantity)
        _expect_sum(report, f"the payment for {what}", award.payment, ledger.payments[key])
