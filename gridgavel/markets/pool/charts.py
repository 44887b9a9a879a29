"""The console's live charts of the pool."""

import statistics
from collections.abc import Iterable

from gridgavel.markets.plain.charts import Plotter, Traces
from gridgavel_auctioneer.events import MarketJson


class PoolPlotter(Plotter):
    def __init__(self) -> None:
        self.prices = Traces("Price by day", "Day", "Price per MWh")
        self.periods = Traces("Price by period, on the last day", "Period", "Price per MWh")

    def add(self, number: int, outcome: MarketJson) -> None:
        prices = outcome["published"]["prices"]
        known = [price for price in prices if price is not None]
        mean = round(statistics.fmean(known), 6) if known else None
        if len(prices) > 1:
            self.prices.title = "Mean of each day's prices"
        self.prices.add("Price", number, mean)
        self.periods.clear()
        for period, price in enumerate(prices if len(prices) > 1 else (), start=1):
            self.periods.add(f"Day {number}", period, price)

    def public(self) -> Iterable[Traces]:
        return self.prices, self.periods
