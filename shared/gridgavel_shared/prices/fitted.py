"""A fitted file: one market's products, with the distributions that `gridgavel fit` found for them."""

import datetime
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gridgavel_shared.errors import InputError, other_version
from gridgavel_shared.prices.distributions import PriceDistribution
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.settings import Lots, Mistake, Name, Settings, parse, refuse_duplicates
from gridgavel_shared.text import parse_json, read_text

FITTED_VERSION = 1


class FittedProduct(Settings):
    """A product, and the distribution fitted to its price."""

    id: Name
    hours: tuple[Lots, ...] = Field(min_length=1)
    """Counted from 1."""
    background: PriceDistribution


class Provenance(Settings):
    """The price history that a file was fitted to."""

    file: str
    format: str
    zone: str | None = None
    first_day: datetime.date
    last_day: datetime.date
    forecast_day: datetime.date
    """The day whose prices the distributions describe."""


class FittedMarket(Settings):
    """One market's products, as a fitted file holds them."""

    version: Lots = FITTED_VERSION
    source: Provenance | None = None
    id: Name = "spot"
    pricing: Literal["uniform", "pay_as_bid"] = "uniform"
    price_per: Literal["hour", "product"] = "hour"
    direction: Direction = "up"
    products: tuple[FittedProduct, ...] = Field(min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _is_not_newer(cls, data: Any) -> Any:
        if isinstance(data, dict) and (version := data.get("version", FITTED_VERSION)) != FITTED_VERSION:
            raise Mistake(f"is {other_version(version, FITTED_VERSION)}", "version")
        return data

    @model_validator(mode="after")
    def _products_differ(self) -> Self:
        refuse_duplicates("product", (product.id for product in self.products), "products")
        return self

    def as_market(self) -> dict[str, Any]:
        """What a study would write as one of its `markets`."""
        return self.model_dump(mode="json", exclude={"version", "source"})


def read_fitted(path: Path) -> FittedMarket:
    text = read_text(path)
    if not text.lstrip().startswith(("{", "[")):
        raise InputError(f"{path}, line 1: is not JSON; name a file that `gridgavel fit --out` wrote")
    data = parse_json(text, path)
    try:
        return parse(FittedMarket, data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
