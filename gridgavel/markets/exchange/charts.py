"""The console's live charts of the exchange."""

from collections.abc import Iterable
from statistics import fmean

from gridgavel.markets.plain.charts import Plotter, Traces
from gridgavel_auctioneer.events import MarketJson


class ExchangePlotter(Plotter):
    def __init__(self) -> None:
        self.prices = Traces("Price by day", "Day", "Price per MWh")
        self.periods = Traces("Price by period, on the last day", "Period", "Price per MWh")
        self.flows = Traces("Flow by day", "Day", "MW")

    def add(self, number: int, outcome: MarketJson) -> None:
        self.periods.clear()
        for zone, prices in outcome["prices"].items():
            self.prices.add(zone, number, round(fmean(prices), 6))
            if len(prices) > 1:
                self.prices.title, self.flows.title = "Mean of each day's prices", "Mean of each day's flows"
                for period, price in enumerate(prices, start=1):
                    self.periods.add(zone, period, price)
        for each in outcome["flows"]:
            self.flows.add(f"{each['from_zone']} to {each['to_zone']}", number, round(fmean(each["flow"]), 6))

    def public(self) -> Iterable[Traces]:
        return self.prices, self.periods, self.flows
