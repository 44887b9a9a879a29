"""What `fit` returns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from gridgavel.formats.histories import History
from gridgavel.output.results import by_name
from gridgavel.output.tidy import Means, Table, Tabular, columns_of, write_files
from gridgavel.tools.fit.backtest import Backtest, Score
from gridgavel.tools.fit.options import FitOptions
from gridgavel.tools.fit.product import USUAL_VOLUME, ProductFit
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.fitted import FittedMarket, FittedProduct, Provenance
from gridgavel_shared.protocol.envelope import JsonObject


class _Named(NamedTuple):
    product: Annotated[str, Means("As the history names it.")]


class _Fitted(NamedTuple):
    forecast: Annotated[float, Means("The next day's expected spot price, or lowest price of reserve.")]
    error_sd: Annotated[float, Means("The standard deviation of the day-ahead errors.")]
    distance: Annotated[float, Means("Kolmogorov and Smirnov's, of the errors from their distribution.")]
    spread_distance: Annotated[float | None, Means("For reserve: the same, of the spreads.")]
    fits: Annotated[bool, Means("Both distances are within their 5% critical value.")]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular):
    """A market's distributions for the day after its history ends. Tables: `products` and `backtest`."""

    file: Path
    history: History
    options: FitOptions
    products: tuple[ProductFit, ...]
    backtest: Backtest | None

    @cached_property
    def forecasts(self) -> tuple[float, ...]:
        """By product: the expected spot price, or the expected lowest price of reserve."""
        day = np.array([self.history.last_day + 1])
        return tuple(float(product.forecasts(day)[0]) for product in self.products)

    @property
    def notes(self) -> tuple[str, ...]:
        history = self.history
        if history.is_pay_as_bid and not self.options.volume:
            given = [each.volumes is not None and (each.volumes > 0).any() for each in history.products]
            if not all(given):
                return (*history.notes, f"Assumed that {USUAL_VOLUME:,g} MW are procured; --volume sets it.")
        return history.notes

    @cached_property
    def market(self) -> FittedMarket:
        """What `write` writes."""
        history, name = self.history, self.options.name
        products = [
            FittedProduct(
                id=f"{name}_{each.history.id}" if name else each.history.id,
                hours=each.history.hours,
                background=each.about(forecast),
            )
            for each, forecast in zip(self.products, self.forecasts, strict=True)
        ]
        source = Provenance(
            file=self.file.name,
            format=history.format,
            zone=history.zone,
            first_day=history.first_day.item(),
            last_day=history.last_day.item(),
            forecast_day=(history.last_day + 1).item(),
        )
        return FittedMarket(
            source=source,
            id=name or (f"reserve_{history.direction}" if history.is_reserve else "spot"),
            pricing="pay_as_bid" if history.is_pay_as_bid else "uniform",
            price_per="product" if history.is_pay_as_bid else "hour",
            direction=history.direction,
            products=tuple(products),
        )

    def __repr__(self) -> str:
        return f"<Fit of {self.file.name}: {self.history.first_day} to {self.history.last_day}>"

    def tables(self) -> Mapping[str, Table]:
        products = [(each.history.id, *fitted) for each, fitted in self._fitted()]
        scores = [(name, *score) for name, score in self.backtest.scores.items()] if self.backtest else []
        return by_name(
            Table("products", "one product's model", columns_of(_Named, _Fitted), products),
            Table("backtest", "one product's bids in the back-test", columns_of(_Named, Score), scores),
        )

    def to_json(self) -> JsonObject:
        history, test = self.history, self.backtest
        models: JsonObject = {
            each.history.id: {"ar": list(each.arma.ar), "ma": list(each.arma.ma), **fitted._asdict()}
            for each, fitted in self._fitted()
        }
        result: JsonObject = {
            "market": self.market.model_dump(mode="json"),
            "prices": {"read": history.count, "negative": history.negative, "missing": history.missing},
            "understood": history.understood,
            "notes": list(self.notes),
            "models": models,
        }
        if test:
            result["backtest"] = {
                "split": str(test.split),
                "quantity": test.quantity,
                "cost": test.cost,
                "total": test.total._asdict(),
                "products": {product: score._asdict() for product, score in test.scores.items()},
            }
        return result

    def write(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write the file that a study names in `from`, with a line for each product."""
        if (file := Path(file)).resolve() == self.file.resolve():
            raise InputError(f"{file} is the history itself; choose another name")
        head = self.market.model_dump(mode="json")
        products = ",\n".join(f"    {json.dumps(each, ensure_ascii=False)}" for each in head.pop("products"))
        keys = "".join(
            f'  "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in head.items()
        )
        write_files({file: f'{{\n{keys}  "products": [\n{products}\n  ]\n}}\n'.encode()}, overwrite=overwrite)

    def plot(self, file: str | Path) -> None:
        """Write a chart as a web page."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.fit.chart import page

        write_plot(page(self), Path(file))

    def _fitted(self) -> list[tuple[ProductFit, _Fitted]]:
        return [
            (
                each,
                _Fitted(forecast, float(each.errors.std()), each.distance, each.spread_distance, each.fits),
            )
            for each, forecast in zip(self.products, self.forecasts, strict=True)
        ]
