"""The live charts of an auction, by market. A market with none of its own gets the prices in its outcomes."""

import statistics
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping

from gridgavel_auctioneer.events import MarketJson
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.registry import Registry

_MOST_POINTS = 300
"""Of one series: the latest."""
_MOST_SERIES = 24


class Series(Message):
    name: str
    x: tuple[int | str, ...]
    y: tuple[float | None, ...]


class Chart(Message):
    title: str
    x_title: str
    y_title: str
    revision: int
    series: tuple[Series, ...]


class Traces:
    """The series of one chart."""

    def __init__(self, title: str, x_title: str, y_title: str) -> None:
        self.title, self._axes = title, {"x_title": x_title, "y_title": y_title}
        self._points: defaultdict[str, deque[tuple[int, float | None]]] = defaultdict(
            lambda: deque(maxlen=_MOST_POINTS)
        )

    def add(self, name: str, x: int, y: float | None) -> None:
        """A point replaces the last one if it has the same `x`."""
        if name in self._points or len(self._points) < _MOST_SERIES:
            if (points := self._points[name]) and points[-1][0] == x:
                points.pop()
            points.append((x, y))

    def clear(self) -> None:
        self._points.clear()

    def charts(self, revision: int) -> list[Chart]:
        """One, or none while there is nothing to draw."""
        series = tuple(
            Series(name=name, x=tuple(x for x, _ in points), y=tuple(y for _, y in points))
            for name, points in self._points.items()
        )
        return [Chart(title=self.title, **self._axes, revision=revision, series=series)] if series else []


class Plotter:
    """Sees the closed rounds of one auction, in order. It knows only that outcomes may list `products`."""

    def __init__(self) -> None:
        self.prices = Traces("Prices", "Round", "Price")

    def add(self, number: int, outcome: MarketJson) -> None:
        products = outcome.get("products")
        if isinstance(products, list):
            products = {str(each.get("id")): each for each in products if isinstance(each, Mapping)}
        for name, product in (products if isinstance(products, Mapping) else {"Price": outcome}).items():
            if isinstance(product, Mapping) and isinstance(price := product.get("price"), int | float):
                self.prices.add(name, number, price)

    def public(self) -> Iterable[Traces]:
        """Only what every seat is told. An unknown market's outcome may hold anything, so none of it is."""
        return ()

    def for_host(self) -> Iterable[Traces]:
        return self.public() or (self.prices,)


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


PLOTTERS: Registry[type[Plotter]] = Registry(
    "gridgavel.plotters",
    {
        "clock": f"{__name__}:ClockPlotter",
        "pool": f"{__name__}:PoolPlotter",
        "sealed": f"{__name__}:SealedPlotter",
    },
)


def plotter_of(market: str) -> Plotter:
    return (PLOTTERS.get(market) or Plotter)()
