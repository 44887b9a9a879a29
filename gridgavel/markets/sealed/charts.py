"""The console's live charts of sealed-bid markets."""

from collections.abc import Iterable

from gridgavel.markets.plain.charts import Plotter, Traces
from gridgavel_auctioneer.events import MarketJson


class SealedPlotter(Plotter):
    def __init__(self) -> None:
        self.prices = Traces("Price by day", "Day", "Price")  # per MWh or per MW, as each market has it
        self.quantities = Traces("Quantity traded", "Day", "MW")

    def add(self, number: int, outcome: MarketJson) -> None:
        for name, product in outcome["products"].items():
            if "lowest_price" in product:  # pay-as-bid
                self.prices.title = "Highest accepted price by day"
            self.prices.add(name, outcome["day"], product["price"])
            self.quantities.add(name, outcome["day"], product["quantity"])

    def public(self) -> Iterable[Traces]:
        return (self.prices,)

    def for_host(self) -> Iterable[Traces]:
        return self.prices, self.quantities
