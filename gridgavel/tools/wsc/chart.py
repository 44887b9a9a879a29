"""Willingness-to-supply curves as a chart, after Fig. 6 of Barroso, Street, Granville and Pereira."""

from collections.abc import Iterator
from itertools import cycle

from gridgavel.output.report.charts import COLOURS, Chart, Series
from gridgavel.output.report.document import (
    Page,
    ReportTable,
    Section,
    price_column,
    text_column,
)
from gridgavel.tools.wsc.result import ProductCurve, SupplyCurves
from gridgavel_shared.words import counted, exact_amount


def page(result: SupplyCurves) -> Page:
    coloured = zip(result.curves, cycle(COLOURS))
    series = [each for curve, colour in coloured for each in _lines(result, curve, colour)]
    chart = Chart(
        f"What a risk-{'neutral' if result.attitude == 'neutral' else 'averse'} seller offers at each price",
        "Contract price (per MWh)",
        "Offer (average MW)",
        series,
        "Each product as if it were the only one on sale." * (len(result.curves) > 1),
        from_zero=True,
        by_point=True,
    )
    columns = [
        text_column("Product", (each.product for each in result.curves)),
        text_column("Delivery", (f"{each.start} to {each.end}" for each in result.curves)),
        price_column("Indifference price", (each.indifference_price for each in result.curves), "per MWh"),
    ]
    sections = [
        Section("Offers", [chart, ReportTable("Where a risk-neutral seller is indifferent", columns)])
    ]
    energy, scenarios = exact_amount(result.firm_energy), counted(result.scenarios, "scenario")
    finding = f"The firm energy is {energy} average MW, and the offers rest on {scenarios}."
    return Page("supply curve", f"Willingness to supply: {result.company}", [], finding, [], [], sections)


def _lines(result: SupplyCurves, curve: ProductCurve, colour: str) -> Iterator[Series]:
    prices = [point.price for point in curve.points]
    if result.attitude != "neutral":
        name = f"{curve.product}, risk-averse ({'CVaR' if result.attitude == 'cvar' else result.attitude})"
        yield Series(name, prices, [point.quantity for point in curve.points], "line", colour)
    step = [(point.price, point.neutral_lots) for point in curve.points]
    if prices and prices[0] < curve.indifference_price <= prices[-1]:
        step += [(curve.indifference_price, 0), (curve.indifference_price, result.eligibility)]
    step.sort()
    yield Series(
        f"{curve.product}, risk-neutral", [x for x, _ in step], [y for _, y in step], "dashed", colour
    )
