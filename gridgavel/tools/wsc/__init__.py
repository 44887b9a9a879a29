"""A company's willingness-to-supply curve: the lots that it should offer at each price."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

from gridgavel.formats.documents import Overrides
from gridgavel.tools.wsc.arguments import read_contracts, read_overrides, read_prices, read_product_prices
from gridgavel.tools.wsc.result import CurvePoint, JointOffer, ProductCurve, SupplyCurves
from gridgavel.tools.wsc.seller import Changes, Seller, load_seller
from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_bidder.strategies.clock.wsc.params import NeutralRisk, UtilityRisk
from gridgavel_bidder.strategies.clock.wsc.portfolio import Portfolio
from gridgavel_bidder.strategies.clock.wsc.scenarios import read_scenarios, unused_columns
from gridgavel_shared.errors import InputError
from gridgavel_shared.months import month_name
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.settings import unknown

__all__ = ["ProductCurve", "SupplyCurves", "wsc"]

_ROWS = 25
"""About the most prices that are chosen for a curve when none are given."""


def wsc(
    source: object,
    *,
    seat: str | None = None,
    firm_energy: float | None = None,
    eligibility: int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    floor: float | None = None,
    cap: float | None = None,
    discount_rate: float | str | None = None,
    risk: str | Mapping[str, object] | None = None,
    contracts: Sequence[Mapping[str, object] | str | Path] | Mapping[str, object] | str | Path = (),
    overrides: Overrides = (),
    prices: Iterable[float] | float | str | None = None,
    at: Mapping[str, float] | Sequence[str] | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    zone: str | None = None,
    timezone: str | None = None,
    gaps: str | None = None,
    block_weights: Sequence[float] | str | None = None,
) -> SupplyCurves:
    """The willingness to supply of a scenario file, a company file, or a `seat` of a study or bundled case.

    A data frame or a series may stand for the scenario file, and a dict for the company or the study.

    `start` or `end` puts one product with that delivery in place of the file's. `contracts` add to the
    file's own. `prices` are by default those over which the curves rise. `at` gives a price for every
    product, and asks for the best bid for them together. The command's forms, such as `40:120:5`, work too.
    """
    first, last = (None if month is None else _month_text(month) for month in (start, end))
    signed = read_contracts(contracts, decimal=decimal, dates=dates)
    changes = Changes(firm_energy, floor, cap, discount_rate, risk, first, last, signed, eligibility)
    asked = None if prices is None else read_prices(prices)
    at = read_product_prices(at)
    reading: dict[str, object] = {"column": column, "sheet": sheet, "decimal": decimal, "dates": dates}
    reading |= {"zone": zone, "timezone": timezone, "gaps": gaps, "block_weights": block_weights}
    seller = load_seller(
        source, None if seat is None else str(seat), changes, read_overrides(overrides), reading
    )
    company = seller.company
    bid = _joint_bid(seller, at) if at else None
    alone = {
        product: Portfolio(company, company.params.risk, [window], seller.firm_energy)
        for product, window in seller.windows.items()
    }
    grid = asked or _telling_prices(seller, alone)
    return SupplyCurves(
        company=seller.name,
        attitude=company.params.risk.attitude,
        target_price=_target_price(company),
        firm_energy=seller.firm_energy,
        flat_output=company.makes_firm_energy,
        unused_columns=unused_columns(company.params.scenarios) if company.makes_firm_energy else (),
        horizon=company.horizon,
        notes=read_scenarios(company.params.scenarios, "price").notes,
        sold=seller.sold,
        eligibility=seller.eligibility,
        scenarios=len(company.probabilities),
        discount_rate=company.params.discount_rate,
        curves=tuple(
            _curve(seller, product, portfolio, sorted(grid)) for product, portfolio in alone.items()
        ),
        bid=bid,
    )


def _month_text(month: object) -> str:
    return f"{month:%Y-%m}" if isinstance(month, date) else str(month)


def _target_price(company: Company) -> float | None:
    risk = company.params.risk
    if isinstance(risk, UtilityRisk) and risk.target_revenue is None:
        return risk.target_price or company.usual_price()
    return None


def _curve(seller: Seller, product: str, portfolio: Portfolio, prices: Sequence[float]) -> ProductCurve:
    company, window = seller.company, seller.windows[product]
    neutral = Portfolio(company, NeutralRisk(), [window], seller.firm_energy)

    def point(price: float) -> CurvePoint:
        own, plain = (each.respond([price], seller.eligibility) for each in (portfolio, neutral))
        return CurvePoint(price, own.lots[0], round(float(own.quantities[0]), 6), plain.lots[0])

    first, last = month_name(company.months[window[0]]), month_name(company.months[window[-1]])
    return ProductCurve(product, first, last, company.break_even_price(window), tuple(map(point, prices)))


def _joint_bid(seller: Seller, at: Mapping[str, float]) -> tuple[JointOffer, ...]:
    for product in at:
        if product not in seller.windows:
            raise InputError(f"--at: {unknown('product', product, seller.windows)}")
    if missing := [product for product in seller.windows if product not in at]:
        raise InputError(f"--at: a bid needs a price for every product, and {missing[0]!r} has none")
    prices = [at[product] for product in seller.windows]
    response = seller.portfolio.respond(prices, seller.eligibility)
    quantities = response.quantities.round(6).tolist()
    return tuple(map(JointOffer, seller.windows, prices, response.lots, quantities))


def _telling_prices(seller: Seller, alone: Mapping[str, Portfolio]) -> list[float]:
    """Round prices from just before the first curve leaves 0 to just after the last one is full."""
    ends = [price for product, portfolio in alone.items() for price in _rise(seller, product, portfolio)]
    low, high = min(ends), max(ends)
    power = math.floor(math.log10((high - low) / _ROWS))
    steps = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
    tick = Tick(next((step for step in steps if step * _ROWS >= high - low), 10.0 ** (power + 1)))
    return [tick.price(count) for count in range(tick.at_most(low), tick.at_least(high) + 1)]


def _rise(seller: Seller, product: str, portfolio: Portfolio) -> tuple[float, float]:
    """Looked for between 0 and three times the indifference price, and never within 10% of it."""
    middle = seller.company.break_even_price(seller.windows[product])
    unit = (abs(middle) or 1.0) / 100

    def lots(percent: int) -> int:
        return portfolio.respond([middle + percent * unit], seller.eligibility).lots[0]

    below, above = range(-99, -9), range(10, 200)
    first = below.start + bisect_left(below, 1, key=lots) - 1
    last = above.start + bisect_left(above, lots(above.stop), key=lots)
    return middle + first * unit, middle + last * unit
