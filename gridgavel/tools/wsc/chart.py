"""Willingness-to-supply curves as a chart, after Fig. 6 of Barroso, Street, Granville and Pereira."""

from collections.abc import Iterator
from itertools import cycle

from gridgavel.output.report.charts import COLOURS, Chart, Series
from gridgavel.output.report.document import Page, Section
from gridgavel.tools.wsc.result import ProductCurve, SupplyCurves
from gridgavel_shared.words import counted, exact_amount, price


def page(result: SupplyCurves) -> Page:
    coloured = zip(result.curves, cycle(COLOURS))
    series = [each for curve, colour in coloured for each in _lines(result, curve, colour)]
    chart = Chart(
        "What the company offers at each price",
        "Contract price (per MWh)",
        "Offer (average MW)",
        series,
        "Each product as if it were the only one on sale." * (len(result.curves) > 1),
        from_zero=True,
        by_point=True,
    )
    context = [
        f"firm energy {exact_amount(result.firm_energy)} average MW",
        counted(result.scenarios, "scenario"),
    ]
    prices = (f"{price(c.indifference_price)} for {c.product} ({c.start} to {c.end})" for c in result.curves)
    finding = f"A risk-neutral seller is indifferent at {'; '.join(prices)}."
    title = f"Willingness to supply: {result.company}"
    return Page("supply curve", title, context, finding, [], [], [Section("Offers", [chart])])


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
