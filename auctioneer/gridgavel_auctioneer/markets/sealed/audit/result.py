"""Whether the result adds up to the rounds."""

import math

from pydantic import ValidationError

from gridgavel_auctioneer.markets.auditing import as_written
from gridgavel_auctioneer.markets.sealed.audit.checks import FLOAT_NOISE, SealedChecks
from gridgavel_auctioneer.markets.sealed.audit.totals import DayTotals, Sum, TradeTotals
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedResult
from gridgavel_shared.protocol.envelope import Result

ROUNDING = 5e-10
"""Sums in the result are rounded to nine decimals."""


def check_result(checks: SealedChecks, totals: TradeTotals, stored: Result) -> None:
    try:
        result = SealedResult.model_validate(stored.model_dump(warnings=False))
    except ValidationError as error:
        fault = error.errors()[0]
        checks.add("result", f"{'.'.join(map(str, fault['loc']))} cannot be read: {fault['msg']}")
        return
    checks.expect("result", "the status", result.status, "finished")
    checks.expect("result", "the number of rounds", result.rounds, totals.rounds)
    checks.expect("result", "the number of days", len(result.days), len(totals.days))
    for number, (day, due) in enumerate(zip(result.days, totals.days, strict=False), start=1):
        _check_day(checks, totals, number, day, due)
    _check_products(checks, totals, result)
    _check_awards(checks, totals, result)


def _expect_sum(checks: SealedChecks, what: str, stored: float | None, due: Sum) -> None:
    """A sum of floats errs in proportion to its terms, which may cancel, and to their number."""
    noise = ROUNDING + due.size * (FLOAT_NOISE + due.count * math.ulp(1.0))
    checks.expect_near("result", what, stored, due.total, noise)


def _check_day(
    checks: SealedChecks, totals: TradeTotals, number: int, day: DayResult, due: DayTotals
) -> None:
    checks.expect("result", f"the table of prices of day {number}", day.prices, due.prices)
    checks.expect("result", f"the table of quantities of day {number}", day.quantities, due.quantities)
    for seat in sorted(day.payments.keys() | due.payments.keys()):
        if seat not in totals.seats:
            checks.add("result", f"day {number} has a payment to {seat!r}, which is no seat")
        what = f"the net payment to {seat} on day {number}"
        _expect_sum(checks, what, day.payments.get(seat), due.payments[seat])


def _check_products(checks: SealedChecks, totals: TradeTotals, result: SealedResult) -> None:
    names = [product.id for product in result.products]
    checks.expect("result", "the list of products", names, list(totals.listings))
    for product in (each for each in result.products if each.id in totals.listings):
        quantities = Sum(day.quantities[product.id] for day in totals.days)
        _expect_sum(checks, f"the quantity of {product.id}", product.quantity, quantities)
        what = f"the mean price of {product.id}"
        if prices := [price for day in totals.days if (price := day.prices[product.id]) is not None]:
            _expect_sum(checks, what, product.price, Sum(price / len(prices) for price in prices))
        else:
            checks.expect("result", what, product.price, None)


def _check_awards(checks: SealedChecks, totals: TradeTotals, result: SealedResult) -> None:
    keys = [(award.seat, award.product, award.side) for award in result.awards]
    checks.expect("result", "the list of awards", sorted(keys), sorted(totals.quantities))
    step = as_written(totals.rules.quantity_tick)
    for key, award in zip(keys, result.awards, strict=True):
        what = f"{award.seat}'s award to {award.side} {award.product}"
        quantity = float(totals.quantities[key] * step)
        checks.expect_near("result", f"the quantity of {what}", award.quantity, quantity)
        _expect_sum(checks, f"the payment for {what}", award.payment, totals.payments[key])
