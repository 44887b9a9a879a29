"""The supply and demand curves of a sealed-bid market's latest clearings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from gridgavel.markets.sealed.fills import all_fills
from gridgavel.output.report.charts import BLUE, GREY, INK, ORANGE, Chart, Choice, Series
from gridgavel.output.report.step_curve import points
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.sealed.trading_day import TradedProduct, TradingDay
from gridgavel_shared.assets.curves import StepCurve
from gridgavel_shared.protocol.sealed import LinearDemand
from gridgavel_shared.words import amount, price

_MOST_PRODUCTS = 48

_Curves = dict[tuple[str, str], StepCurve[float]]
"""By product and side."""


def curves(record: Record, trading_day: TradingDay) -> Iterator[Choice]:
    latest = record.rounds[-trading_day.stages :]
    first = _curves_of(record.rounds[: trading_day.stages]) if len(record.rounds) > trading_day.stages else {}
    now, charts = _curves_of(latest), {}
    rounds = {name: played for played in latest for name in played.outcome["products"]}
    offered = [name for name in trading_day.products if (name, "sell") in now or (name, "buy") in now]
    for name in offered[:_MOST_PRODUCTS]:
        charts[name] = _chart(trading_day, trading_day.products[name], rounds[name], now, first)
    if charts:
        cut = f" (the first {len(charts)} of {len(offered):,})" * (len(charts) < len(offered))
        yield Choice(f"Product{cut}", charts)


def _curves_of(rounds: Sequence[PlayedRound]) -> _Curves:
    orders = defaultdict(list)
    for played in rounds:
        for fill in all_fills(played):
            if fill.offered > 0 and fill.status != "outside_band":
                orders[fill.product, fill.side].append((fill.price, fill.offered))
    return {
        key: StepCurve.of_orders(*np.array(listed, np.float64).T, dearest_first=key[1] == "buy")
        for key, listed in orders.items()
    }


def _chart(
    trading_day: TradingDay, listing: TradedProduct, played: PlayedRound, now: _Curves, first: _Curves
) -> Chart:
    name, day = listing.product.id, played.outcome["day"]
    paid, mw = (played.outcome["products"][name][key] for key in ("price", "quantity"))
    series = []
    if day > 1 and (name, "sell") in first:
        series.append(Series("Offers on day 1", *points(first[name, "sell"]), "dashed steps", GREY))
    for side, title, colour in (("sell", "Offers", BLUE), ("buy", "Bids to buy", ORANGE)):
        if (name, side) in now:
            series.append(Series(title, *points(now[name, side]), "steps", colour))
    limits = (trading_day.tick.price(trading_day.floor), trading_day.tick.price(trading_day.cap))
    prices = [y for each in series for y in each.y if y is not None]
    # An order at the floor or the cap takes any price, and would flatten all the rest.
    inside = [y for y in prices if y not in limits] + [paid] * (paid is not None) or prices
    margin = 0.1 * (max(inside) - min(inside) or abs(max(inside)) or 1)
    low, high = min(inside) - margin, max(inside) + margin
    reach = max(float(x) for each in series for x in each.x)
    series += _counterpart(listing, day, paid, reach, (low, high))
    if paid is not None and not listing.product.background:
        series.append(Series("Cleared", [mw], [paid], "dots", INK))
    at = "as bid, up to" if listing.session.pricing == "pay_as_bid" else "at"
    traded = "nothing" if paid is None else f"{amount(mw)} MW {at} {price(paid)}"
    note = "The rivals in the background are drawn at random, and their offers are not shown. " * bool(
        listing.product.background
    )
    note += "Offers outside the validity band are left out. " * (listing.session.band is not None)
    note += "Orders at the price floor or cap run off the chart." * any(not low <= y <= high for y in prices)
    unit = "Price per MWh" if listing.session.price_per == "hour" else "Price per MW"
    return Chart(
        f"On day {day:,}, {name} traded {traded}", "Quantity, MW", unit, series, note, y_range=(low, high)
    )


def _counterpart(
    listing: TradedProduct, day: int, paid: float | None, reach: float, view: tuple[float, float]
) -> Iterator[Series]:
    """What the study itself bids."""
    demand = listing.demand_on(day)
    if isinstance(demand, LinearDemand):
        ends = [demand.intercept, demand.intercept - demand.slope * reach]
        yield Series("Demand", [0, reach], ends, "dashed", ORANGE)
    elif demand is not None:
        yield Series("Fixed demand", [demand, demand], view, "dashed", ORANGE)
    elif listing.product.background and paid is not None:
        yield Series("The market's price", [0, reach], [paid, paid], "dashed", ORANGE)
