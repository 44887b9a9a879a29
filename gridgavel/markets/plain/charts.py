"""The console's live charts of any market: the prices in its outcomes."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping

from gridgavel.descriptor import market_part
from gridgavel_auctioneer.events import MarketJson
from gridgavel_shared.protocol.envelope import Message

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


def plotter_of(market: str) -> Plotter:
    return market_part(market, "charts", Plotter)()
