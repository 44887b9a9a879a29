"""The console's live charts of the descending clock."""

from collections.abc import Iterable

from gridgavel.markets.plain.charts import Plotter, Traces
from gridgavel_auctioneer.events import MarketJson


class ClockPlotter(Plotter):
    def __init__(self) -> None:
        self.prices = Traces("Clock price", "Round", "Price per lot")
        self.lots = Traces("Supply and demand", "Round", "Lots")

    def add(self, number: int, outcome: MarketJson) -> None:
        products = outcome["products"] if outcome["phase"] == "clock" else ()
        for product in products:
            if number == 1:
                self.prices.add(product["id"], number, product["price"])
            if not outcome.get("ending"):  # the price at which people are now bidding
                self.prices.add(product["id"], number + 1, product["next_price"])
            elif kept := product.get("kept"):  # the dearest exit that is kept sets the closing price
                self.prices.add(product["id"], number, max(each["price"] for each in kept))
            for side in ("supply", "demand"):
                name = f"{product['id']}: {side}" if len(products) > 1 else side.capitalize()
                self.lots.add(name, number, product[side])
        for product in outcome["result"]["products"] if outcome.get("result") else ():
            self.prices.add(product["id"], number, product["price"])

    def public(self) -> Iterable[Traces]:
        return (self.prices,)

    def for_host(self) -> Iterable[Traces]:
        return self.prices, self.lots
