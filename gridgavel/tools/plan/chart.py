"""A bidding plan as charts: for each product, what its offers would earn at other prices."""

from collections.abc import Iterator

import numpy as np

from gridgavel.output.report.charts import COLOURS, Chart, Panels, Series
from gridgavel.output.report.document import Page, Section, Text
from gridgavel.tools.plan.result import BiddingPlan
from gridgavel_bidder.strategies.sealed.sequential.plan import PlannedOffer
from gridgavel_shared.prices.acceptance import acceptance, likely_prices
from gridgavel_shared.words import amount, money

_NOTE = (
    "A diamond marks each bid. Dotted: expected cash. "
    "Solid: the same, less the dumping term and the later profit forgone."
)


def page(plan: BiddingPlan) -> Page:
    # Long products come first: there are few of them, and they carry the most money.
    shown = sorted((p for p in plan.products if p.offers), key=lambda p: len(p.offers[0].belief.hours) == 1)
    charts, colours = [], dict[str, str]()
    for product in shown:
        series: list[Series] = []
        for offer in product.offers:
            name = plan.plants[offer.shares[0][0]] if len(offer.shares) == 1 else "several plants"
            series += _lines(offer, name, colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)]))
        title = f"{product.market} {product.id}: {product.quantity:,.0f} MW"
        charts.append(Chart(title, "Bid price", "Expected profit", series, by_point=True))
    block = Panels("Profit against bid price", charts, _NOTE) if charts else Text("Nothing is offered.")
    finding = f"The expected cash is {money(plan.expected_cash)}, and the objective {money(plan.objective)}."
    title = f"Bidding plan: {plan.seat}, {plan.setting}"
    return Page("bidding plan", title, [], finding, [], [], [Section("Offers", [block])])


def _lines(offer: PlannedOffer, name: str, colour: str) -> Iterator[Series]:
    distribution = offer.belief.distribution
    likely = likely_prices(distribution)
    chance = acceptance(distribution, likely, offer.quantity).chance
    low, high = np.interp([-0.95, -0.02], -chance, likely)
    margin = (high - low) / 10 or 1.0
    span = np.linspace(min(low, offer.price) - margin, max(high, offer.price) + margin, 120)
    prices = np.union1d(span, [offer.price, *likely[(likely > span[0]) & (likely < span[-1])]])
    cash, net = offer.profit_at(prices)
    kept = net >= -0.3 * abs(net.max()) - 1e-9  # deep losses would flatten the peak
    kept |= prices >= offer.price
    x, whose = prices[kept].tolist(), f"{name}, {amount(offer.quantity)} MW"
    yield Series(name, x, net[kept].tolist(), "curve", colour, hover_name=whose)
    yield Series(name, x, cash[kept].tolist(), "dotted", colour, hover_name=whose)
    yield Series(
        name, [offer.price], net[prices == offer.price].tolist(), "diamonds", colour, hover_name=whose
    )
