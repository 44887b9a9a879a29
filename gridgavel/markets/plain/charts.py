"""The console's live charts of any market: the prices in its outcomes."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from gridgavel.descriptor import market_part
from gridgavel.output.report.charts import Chart, Series
from gridgavel_auctioneer.events import MarketJson

_MOST_POINTS = 300
"""Of one series: the latest."""
_MOST_SERIES = 24


@dataclass(frozen=True)
class LiveChart(Chart):
    """A chart as the console sends it."""

    revision: int = 0
    """The latest round in it."""


class Traces:
    """The latest points of one live chart."""

    def __init__(self, title: str, x_title: str, y_title: str) -> None:
        self.title, self._axes = title, (x_title, y_title)
        self._points: defaultdict[str, deque[tuple[int, float | None]]] = defaultdict(
            lambda: deque(maxlen=_MOST_POINTS)
        )

    def add(self, name: str, x: int, y: float | None) -> None:
        """Add a point, in place of the last one if that has the same `x`."""
        if name in self._points or len(self._points) < _MOST_SERIES:
            if (points := self._points[name]) and points[-1][0] == x:
                points.pop()
            points.append((x, None if y is None else float(y)))

    def clear(self) -> None:
        self._points.clear()

    def charts(self, revision: int) -> list[LiveChart]:
        """One chart, or none while there is nothing to draw."""
        series = tuple(
            Series(name, tuple(x for x, _ in points), tuple(y for _, y in points))
            for name, points in self._points.items()
        )
        return [LiveChart(self.title, *self._axes, series, revision=revision)] if series else []


class Plotter:
    """A fold of one auction's outcomes into live charts. This one reads only their `products`."""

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
        """The charts that every seat may see: none, as an unknown market's outcome may hold anything."""
        return ()

    def for_host(self) -> Iterable[Traces]:
        return self.public() or (self.prices,)


def plotter_of(market: str) -> Plotter:
    return market_part(market, "charts", Plotter)()
