"""The supply and demand curves of a sealed-bid market's latest clearings."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gridgavel.markets.sealed.fills import all_fills
from gridgavel.output.report.charts import BLUE, GREY, INK, ORANGE, Chart, Choice, Series
from gridgavel.output.report.step_curve import points
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.markets.sealed.trading_day import TradedProduct, TradingDay
from gridgavel_shared.assets.curves import StepCurve
from gridgavel_shared.protocol.sealed import LinearDemand
from gridgavel_shared.words import amount, price

_MOST_PRODUCTS = 48

_Sides = dict[str, StepCurve[float]]


class Curves:
    """A fold that keeps the curves of each product's first clearing and its last."""

    def __init__(self, trading_day: TradingDay, rounds: int) -> None:
        self._trading_day, self._rounds = trading_day, rounds
        self._first: dict[str, _Sides] = {}
        self._charts: dict[str, Chart] = {}

    def add(self, played: PlayedRound) -> None:
        stages = self._trading_day.stages
        if played.number > self._rounds - stages:
            for name, sides in _curves_of(played).items():
                self._charts[name] = _chart(self._trading_day, name, played, sides, self._first.pop(name, {}))
        elif played.number <= stages:
            self._first |= _curves_of(played)

    def blocks(self) -> Iterator[Choice]:
        if offered := [name for name in self._trading_day.products if name in self._charts]:
            cut = f" (the first {_MOST_PRODUCTS} of {len(offered):,})" * (len(offered) > _MOST_PRODUCTS)
            yield Choice(f"Product{cut}", {name: self._charts[name] for name in offered[:_MOST_PRODUCTS]})


def _curves_of(played: PlayedRound) -> dict[str, _Sides]:
    orders, curves = defaultdict(list), defaultdict[str, _Sides](dict)
    for fill in all_fills(played):
        if fill.offered > 0 and fill.status != "outside_band":
            orders[fill.product, fill.side].append((fill.price, fill.offered))
    for (name, side), listed in orders.items():
        curves[name][side] = StepCurve.of_orders(*np.array(listed, np.float64).T, dearest_first=side == "buy")
    return curves


def _chart(trading_day: TradingDay, name: str, played: PlayedRound, now: _Sides, first: _Sides) -> Chart:
    product, day = trading_day.products[name], played.outcome["day"]
    paid, mw = (played.outcome["products"][name][key] for key in ("price", "quantity"))
    series = []
    if "sell" in first:
        series.append(Series("Offers on day 1", *points(first["sell"]), "dashed steps", GREY))
    for side, title, colour in (("sell", "Offers", BLUE), ("buy", "Bids to buy", ORANGE)):
        if side in now:
            series.append(Series(title, *points(now[side]), "steps", colour))
    limits = (trading_day.tick.price(trading_day.floor), trading_day.tick.price(trading_day.cap))
    prices = [y for each in series for y in each.y if y is not None]
    # An order at the floor or the cap takes any price, and would flatten all the rest.
    inside = [y for y in prices if y not in limits] + [paid] * (paid is not None) or prices
    margin = 0.1 * (max(inside) - min(inside) or abs(max(inside)) or 1)
    low, high = min(inside) - margin, max(inside) + margin
    reach = max(curve.edges[-1] for curve in (*now.values(), first.get("sell")) if curve)
    series += _counterpart(product, day, paid, reach, (low, high))
    if paid is not None and not product.product.background:
        series.append(Series("Cleared", [mw], [paid], "dots", INK))
    at = "as bid, up to" if product.session.pricing == "pay_as_bid" else "at"
    traded = "nothing" if paid is None else f"{amount(mw)} MW {at} {price(paid)}"
    note = "The rivals in the background are drawn at random, and their offers are not shown. " * bool(
        product.product.background
    )
    note += "Offers outside the validity band are left out. " * (product.session.band is not None)
    note += "Orders at the price floor or cap run off the chart." * any(not low <= y <= high for y in prices)
    unit = "Price per MWh" if product.session.price_per == "hour" else "Price per MW"
    return Chart(
        f"On day {day:,}, {name} traded {traded}",
        "Quantity, MW",
        unit,
        series,
        note,
        y_range=(low, high),
        by_point=True,
    )


def _counterpart(
    product: TradedProduct, day: int, paid: float | None, reach: float, view: tuple[float, float]
) -> Iterator[Series]:
    """The demand that the study itself bids."""
    demand = product.demand_on(day)
    if isinstance(demand, LinearDemand):
        ends = [demand.intercept, demand.intercept - demand.slope * reach]
        yield Series("Demand", [0, reach], ends, "dashed", ORANGE)
    elif demand is not None:
        yield Series("Fixed demand", [demand, demand], view, "dashed", ORANGE)
    elif product.product.background and paid is not None:
        yield Series("The market's price", [0, reach], [paid, paid], "dashed", ORANGE)
