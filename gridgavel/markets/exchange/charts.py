"""The console's live charts of the exchange."""

from collections.abc import Iterable
from statistics import fmean

from gridgavel.markets.plain.charts import Plotter, Traces
from gridgavel_auctioneer.events import MarketJson


class ExchangePlotter(Plotter):
    def __init__(self) -> None:
        self.prices = Traces("Price by day", "Day", "Price per MWh")
        self.periods = Traces("Price by period, on the last day", "Period", "Price per MWh")
        self.flows = Traces("Mean flow by day", "Day", "MW")

    def add(self, number: int, outcome: MarketJson) -> None:
        self.periods.clear()
        for zone, prices in outcome["prices"].items():
            self.prices.add(zone, number, round(fmean(prices), 2))
            if len(prices) > 1:
                self.prices.title = "Mean of each day's prices"
                for period, price in enumerate(prices, start=1):
                    self.periods.add(zone, period, price)
        for each in outcome["flows"]:
            border = f"{each['from_zone']} to {each['to_zone']}"
            self.flows.add(border, number, round(fmean(each["flow"]), 2))
            if len(outcome["flows"]) == 1:  # a single line has no legend
                self.flows.title = f"Mean flow from {border}"

    def public(self) -> Iterable[Traces]:
        return self.prices, self.periods, self.flows
