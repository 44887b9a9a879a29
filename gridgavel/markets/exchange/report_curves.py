"""The supply and demand curves of one day of the exchange, in each zone and period."""

from collections.abc import Mapping

import numpy as np

from gridgavel.output.report.charts import BLUE, INK, ORANGE, Chart, Choice, Series
from gridgavel.output.report.thinning import spread
from gridgavel_auctioneer.markets.exchange.clearing.book import BUY, SELL, Steps
from gridgavel_auctioneer.markets.exchange.day_orders import DayOrders
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.words import amount, price

_MOST_CHARTS = 200
"""Two zones' quarter-hours."""
_MOST_PRICES = 100
"""Of one curve."""
_LEAST_REACH = 100
"""A chart shows orders whose price is at least this far from the zone's."""
_NOTE = (
    "Accepted blocks, minimum volumes and what crosses the zone's borders count at any price. "
    "Rejected blocks and complex orders are left out, as are prices far from the zone's."
)


def curve_charts(
    rules: ExchangeRules,
    seats: Mapping[str, ExchangeTerms],
    bids: Mapping[str, ExchangeBid],
    outcome: ExchangeOutcome,
) -> Choice:
    """A chart for each zone and period. Where those are too many, the periods are spread over the day."""
    book = DayOrders(rules, seats, day := rules.day(outcome.day), bids).book
    fills = (outcome.fills[seat] for seat in bids)
    ratios = np.array([each.ratio for own in fills for each in (*own.blocks, *own.complex_orders)])
    imports = book.fixed.copy()
    for each in outcome.flows:
        imports[rules.zone_numbers[each.to_zone]] += each.flow
        imports[rules.zone_numbers[each.from_zone]] -= each.flow
    offered, conditional, charts = book.offered(ratios), book.conditional, {}
    periods = spread(range(day.periods), min(day.periods, _MOST_CHARTS // len(rules.zones)))
    for zone, name in enumerate(rules.zone_numbers):
        in_zone = np.flatnonzero((book.steps.zone == zone) & (offered > 0))
        for period in periods:
            here, paid = in_zone[book.steps.period[in_zone] == period], outcome.exact_prices[name][period]
            reach = max(_LEAST_REACH, 2 * abs(paid))
            lowest = np.minimum(book.steps.price[here], book.steps.end_price[here]).min(initial=min(paid, 0))
            shown = max(paid - reach, lowest), min(paid + reach, rules.price_cap)
            curves = []
            for side in (SELL, BUY):
                rows, own = (
                    here[book.steps.side[here] == side],
                    (conditional.zone == zone) * (conditional.side == side),
                )
                fixed = (ratios * own) @ conditional.quantity[:, period] + max(
                    side * imports[zone, period], 0
                )
                mw, prices = _curve(book.steps.where(rows), offered[rows], side, paid, shown)
                curves.append(((fixed + mw).round(3).tolist(), prices.round(6).tolist()))
            volume = outcome.sold[name][period] + max(imports[zone, period], 0)
            label = f"{name}, period {period + 1}"
            charts[label] = _chart(
                label, curves, outcome.prices[name][period], float(volume), imports[zone, period]
            )
    cut = f" ({len(periods)} of the {day.periods} periods)" * (len(periods) < day.periods)
    return Choice(f"Zone and period{cut}", charts)


def _curve(
    steps: Steps, mw: Floats, side: int, paid: float, shown: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The MW and the prices of a curve's corners, from the best price that is shown to the worst."""
    start, end, (best, worst) = side * steps.price, side * steps.end_price, np.sort(side * np.array(shown))
    corners = np.unique(np.concatenate([start, end, [best, worst]]).clip(best, worst))
    if len(corners) > _MOST_PRICES:
        corners = np.union1d(spread(corners.tolist(), _MOST_PRICES), [side * paid])
    beyond, is_step = corners[:, None] - start, start == end
    shares = (beyond / np.where(is_step, 1, end - start)).clip(0, 1)
    before, after = (np.where(is_step, reached, shares) @ mw for reached in (beyond > 0, beyond >= 0))
    return np.column_stack([before, after]).ravel(), side * corners.repeat(2) + 0.0


def _chart(
    label: str, curves: list[tuple[list[float], list[float]]], paid: float, volume: float, imports: float
) -> Chart:
    crossing = f", with {amount(abs(imports))} MW {'imported' if imports > 0 else 'exported'}"
    series = [
        Series("Supply", *curves[0], "curve", BLUE),
        Series("Demand", *curves[1], "curve", ORANGE),
        Series("Cleared", [round(volume, 3)], [paid], "dots", INK),
    ]
    title = f"{label}: {amount(volume)} MW at {price(paid)}{crossing * bool(round(imports, 3))}"
    return Chart(title, "MW", "Price per MWh", series, _NOTE, by_point=True)
