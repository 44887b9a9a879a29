"""Price distributions estimated from a history, after section 4.1 of Swider's paper."""

import datetime
import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gridgavel.fitting.backtest import Backtest, run_backtest
from gridgavel.fitting.options import BacktestOptions, FitOptions
from gridgavel.fitting.product import USUAL_VOLUME, ProductFit, fit_product
from gridgavel.histories import History, read_history
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.fitted import FittedMarket, FittedProduct, Provenance
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import parse
from gridgavel_shared.tables import TableFile


@dataclass(frozen=True, eq=False)
class Fit:
    """A market's distributions for the day after its history ends."""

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
        if history.is_reserve and not self.options.volume:
            given = [each.volumes is not None and (each.volumes > 0).any() for each in history.products]
            if not all(given):
                return (*history.notes, f"Assumed that {USUAL_VOLUME:,g} MW are procured; --volume sets it.")
        return history.notes

    @cached_property
    def market(self) -> FittedMarket:
        """What `save` writes."""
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
            pricing="pay_as_bid" if history.is_reserve else "uniform",
            price_per="product" if history.is_reserve else "hour",
            direction=history.direction,
            products=tuple(products),
        )

    def to_json(self) -> JsonObject:
        history, test = self.history, self.backtest
        models: JsonObject = {
            each.history.id: {
                "forecast": forecast,
                "ar": list(each.arma.ar),
                "ma": list(each.arma.ma),
                "error_sd": float(each.errors.std()),
                "distance": each.distance,
                "spread_distance": each.spread_distance,
                "fits": each.fits,
            }
            for each, forecast in zip(self.products, self.forecasts, strict=True)
        }
        result: JsonObject = {
            "market": self.market.model_dump(mode="json"),
            "prices": {"read": history.count, "negative": history.negative, "missing": history.missing},
            "notes": list(self.notes),
            "models": models,
        }
        if test:
            result["backtest"] = {
                "split": str(test.split),
                "quantity": test.quantity,
                "cost": test.cost,
                "total": asdict(test.total),
                "products": {product: asdict(score) for product, score in test.scores.items()},
            }
        return result

    def save(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write the file that a study names in `from`, with a line for each product."""
        self._check_target(file := Path(file), overwrite)
        head = self.market.model_dump(mode="json")
        products = ",\n".join(f"    {json.dumps(each, ensure_ascii=False)}" for each in head.pop("products"))
        keys = "".join(
            f'  "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in head.items()
        )
        try:
            file.write_text(f'{{\n{keys}  "products": [\n{products}\n  ]\n}}\n', encoding="utf-8")
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}") from None

    def plot(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write a chart as a web page."""
        from gridgavel.fitting.chart import write_chart

        self._check_target(file := Path(file), overwrite)
        write_chart(self, file)

    def _check_target(self, file: Path, overwrite: bool) -> None:
        if file.exists() and file.samefile(self.file):
            raise InputError(f"{file} is the history itself; choose another name")
        if not overwrite:
            refuse_to_overwrite(file)


def refuse_to_overwrite(file: Path) -> None:
    if file.exists():
        raise InputError(f"{file} exists already; choose another name, or give --overwrite")


def fit(
    history: str | Path,
    *,
    zone: str | None = None,
    direction: str | None = None,
    name: str | None = None,
    order: tuple[int, int] | None = None,
    distribution: str = "auto",
    volume: float | None = None,
    dumping: float | None = None,
    backtest: bool = False,
    quantity: float | None = None,
    cost: float | None = None,
    split: str | datetime.date | None = None,
    refit: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> Fit:
    """Fit each product of a price history. Any of the back-test's four options asks for one."""
    source = parse(TableFile, {"file": history, "sheet": sheet, "decimal": decimal, "dates": dates})
    market = {"zone": zone, "direction": direction, "name": name, "volume": volume}
    options = parse(FitOptions, market | {"order": order, "distribution": distribution, "dumping": dumping})
    asked = {"quantity": quantity, "cost": cost, "split": split, "refit": refit}
    testing = parse(BacktestOptions, {key: value for key, value in asked.items() if value is not None})
    past = _read(source, options)
    try:
        products = tuple(fit_product(each, past.last_day + 1, options) for each in past.products)
        test = run_backtest(past, options, testing) if backtest or testing.model_fields_set else None
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    return Fit(source.file, past, options, products, test)


def _read(source: TableFile, options: FitOptions) -> History:
    try:
        history = read_history(source, options.zone, options.direction)
    except InputError as error:
        # The tables' advice is worded for a study, and here the same choices are options.
        cause = str(error).replace(" beside `file`", "")
        for key in ("decimal", "dates", "sheet"):
            cause = cause.replace(f"`{key}: ", f"`--{key} ")
        raise InputError(cause) from None
    if history.is_reserve and options.distribution != "auto":
        raise InputError(f"{source.file} holds prices of reserve, and --distribution is for spot prices")
    if not history.is_reserve and (options.volume or options.dumping):
        raise InputError(f"{source.file} holds spot prices, and --volume and --dumping are for reserve")
    return history
