"""Supply and demand curves with their crossing: whole, close up, and with a menu of the products."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from gridgavel.output.report.charts import GREY, INK, Chart, Choice, Panels, Series
from gridgavel.output.report.document import Page, Section
from gridgavel.output.report.step_curve import around, points
from gridgavel.tools.clear.cleared_orders import ClearedOrders
from gridgavel_auctioneer.markets.sealed.book import OUTSIDE_BAND
from gridgavel_shared.assets.curves import StepCurve
from gridgavel_shared.words import counted, exact_amount, exact_price, known, span

_MOST_PRODUCTS = 200


def page(cleared: ClearedOrders) -> Page:
    names, prices = list(islice(cleared.prices, _MOST_PRODUCTS)), known(cleared.prices.values())
    product = "Product"
    if len(names) < len(cleared.prices):
        product += f" (the first {len(names)} of {len(cleared.prices):,})"
    menu = Choice(product, {name: _panels(cleared, number) for number, name in enumerate(names)})
    bars = Series("", names, [cleared.prices[name] for name in names], "bar", GREY)
    overview = Chart("Each product's price", product, "Price", [bars], exact=True)
    sections = [Section("Curves", [menu]), Section("Prices", [overview] if prices and len(names) > 1 else [])]
    finding = f"{len(prices):,} of {counted(len(cleared.prices), 'product')} traded"
    finding += f", at {span(*prices, written=exact_price)}." if prices else "."
    return Page("clearing", f"Supply and demand: {cleared.orders.file.name}", [], finding, [], [], sections)


def _panels(cleared: ClearedOrders, number: int) -> Panels:
    orders, name = cleared.orders, cleared.orders.products.distinct[number]
    live = (orders.products.of_order == number) & (orders.quantity.values > 0)
    live &= cleared.status != OUTSIDE_BAND
    curves = [
        StepCurve.of_orders(orders.price.values[rows], orders.quantity.values[rows], dearest_first=is_buy)
        for rows, is_buy in ((live & ~orders.is_buy, False), (live & orders.is_buy, True))
    ]
    price, volume = cleared.prices[name], cleared.quantities[name]
    ends = np.concatenate([around(curve, volume) for curve in curves])
    reach = np.sort(np.abs(ends - volume))[-2 if volume else -1]
    charts = [
        _chart("The whole curves", curves, price, volume, math.inf),
        _chart("Near the crossing", curves, price, volume, reach),
    ]
    at = "at" if cleared.rules.pricing == "uniform" else "as bid, with offers up to"
    traded = "nothing" if price is None else f"{exact_amount(volume)} {at} {exact_price(price)}"
    return Panels(f"Product {name} trades {traded}", charts)


def _chart(
    title: str, curves: Sequence[StepCurve[float]], price: float | None, volume: float, reach: float
) -> Chart:
    """The curves within `reach` of the volume."""
    series = []
    for name, curve in zip(("Supply", "Demand"), curves, strict=True):
        x, y = points(curve, max(volume - reach, 0), volume + reach)
        if price is not None and x and math.isclose(x[-1], volume):  # a curve that runs out ends upright
            x, y = [*x, volume], [*y, price]
        series.append(Series(name, x, y, "steps"))
    if price is not None:
        series.append(Series("Crossing", [volume], [price], "dots", INK))
    return Chart(title, "Quantity", "Price", series, by_point=True, exact=True)
