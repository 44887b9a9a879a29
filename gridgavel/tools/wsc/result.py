"""What `wsc` returns."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic_core import to_jsonable_python

from gridgavel.output.results import by_name
from gridgavel.output.tidy import Means, Table, Tabular, columns_of, excel_lines, write_csv
from gridgavel_shared.protocol.envelope import JsonObject

_Product = Annotated[str, Means("The product's id.")]
_Price = Annotated[float, Means("Of the contract.", "per MWh")]
_Lots = Annotated[int, Means("To offer.", "lots")]
_Quantity = Annotated[float, Means("The offer before it is rounded to lots.", "average MW")]


class _Named(NamedTuple):
    product: _Product


class _Delivery(NamedTuple):
    start: Annotated[str, Means("The first month of delivery.")]
    end: Annotated[str, Means("The last.")]
    indifference_price: Annotated[float, Means("The discounted mean spot price.", "per MWh")]


@dataclass(frozen=True)
class CurvePoint:
    price: _Price
    lots: _Lots
    quantity: _Quantity
    neutral_lots: Annotated[int, Means("What the company would offer if it were neutral to risk.", "lots")]


@dataclass(frozen=True)
class ProductCurve:
    """The curve of one product, were it the only one on sale."""

    product: str
    start: str
    end: str
    indifference_price: float
    """The discounted mean spot price, at which the risk-neutral curve steps."""
    points: tuple[CurvePoint, ...]


@dataclass(frozen=True)
class JointOffer:
    """One product's part in the best bid for all products together."""

    product: _Product
    price: _Price
    lots: _Lots
    quantity: _Quantity


@dataclass(frozen=True, repr=False)
class SupplyCurves(Tabular):
    """The lots that a company should offer at each price. Tables: `curves`, `products` and `bid`."""

    company: str
    attitude: str
    target_price: float | None
    """The price on firm energy from which a utility's target revenue follows, if it does."""
    firm_energy: float
    flat_output: bool
    """Whether, for want of any plants, the company is taken to make its firm energy in every hour."""
    unused_columns: tuple[str, ...]
    """Where output is taken as flat, the scenario file's columns of numbers that were not read."""
    horizon: str
    """The months that the scenarios cover."""
    notes: tuple[str, ...]
    """What was chosen or worked out in reading them."""
    sold: float
    """Average MW of existing sales, net of purchases, in the most committed month of any delivery."""
    eligibility: int
    scenarios: int
    discount_rate: float
    curves: tuple[ProductCurve, ...]
    bid: tuple[JointOffer, ...] | None
    """At the prices in `at`, if any were given."""

    def __repr__(self) -> str:
        return f"<SupplyCurves of {self.company}: {', '.join(curve.product for curve in self.curves)}>"

    def to_json(self) -> JsonObject:
        return dict(to_jsonable_python(self))

    def tables(self) -> Mapping[str, Table]:
        points = [(curve.product, *astuple(point)) for curve in self.curves for point in curve.points]
        products = [(each.product, each.start, each.end, each.indifference_price) for each in self.curves]
        bid = [astuple(offer) for offer in self.bid or ()]
        return by_name(
            Table("curves", "one price of one product, sold alone", columns_of(_Named, CurvePoint), points),
            Table("products", "one product", columns_of(_Named, _Delivery), products),
            Table("bid", "one product in the joint bid", columns_of(JointOffer), bid),
        )

    def write(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write the table `curves` as CSV."""
        table = self.tables()["curves"]
        write_csv(Path(file), "curves", excel_lines(table.columns, table.rows), overwrite=overwrite)

    def plot(self, file: str | Path) -> None:
        """Write a chart as one HTML file, which needs no network."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.wsc.chart import page

        write_plot(page(self), Path(file))
