"""What `plan` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import JsonValue

from gridgavel.output.results import by_name
from gridgavel.output.tidy import Means, Table, Tabular, columns_of
from gridgavel_bidder.strategies.sealed.sequential.plan import PlannedOffer
from gridgavel_shared.protocol.envelope import JsonObject


class _Where(NamedTuple):
    market: Annotated[str, Means("The market's id.")]
    product: Annotated[str, Means("The product's id.")]


class _Figures(NamedTuple):
    price: Annotated[
        float | None, Means("Of a product: the mean by quantity, missing if nothing is offered.")
    ]
    quantity: Annotated[float, Means("In a later market, what the plan expects to offer.", "MW")]
    chance: Annotated[float | None, Means("The share that is expected to be accepted.")]
    expected_cash: Annotated[float, Means("Payment less fuel.", "money")]
    objective: Annotated[float, Means("The expected cash, less the long-run penalty for dumping.", "money")]


@dataclass(frozen=True)
class ProductPlan:
    market: str
    id: str
    offers: tuple[PlannedOffer, ...]
    """Cheapest first. Against a spot price there is one for each plant."""

    @property
    def quantity(self) -> float:
        """MW."""
        return round(sum(offer.quantity for offer in self.offers), 9)

    @property
    def price(self) -> float | None:
        """The mean of the offers' prices by quantity, or None if nothing is offered."""
        return self._mean([offer.price for offer in self.offers])

    @property
    def chance(self) -> float | None:
        """The share of the quantity that is expected to be accepted."""
        return self._mean([offer.chance for offer in self.offers])

    @property
    def expected_cash(self) -> float:
        return sum(offer.expected_cash for offer in self.offers)

    @property
    def objective(self) -> float:
        return sum(offer.objective for offer in self.offers)

    def _mean(self, values: list[float]) -> float | None:
        if len(values) < 2:
            return values[0] if values else None
        return sum(v * offer.quantity for v, offer in zip(values, self.offers, strict=True)) / self.quantity


@dataclass(frozen=True, repr=False)
class BiddingPlan(Tabular):
    """A portfolio's offers for one day. Tables: `products` and `offers`."""

    seat: str
    setting: str
    plants: tuple[str, ...]
    products: tuple[ProductPlan, ...]

    @property
    def expected_cash(self) -> float:
        """Payments less fuel, for the day."""
        return sum(product.expected_cash for product in self.products)

    @property
    def objective(self) -> float:
        """What was maximised: the expected cash, less the long-run penalty for dumping."""
        return sum(product.objective for product in self.products)

    def __repr__(self) -> str:
        return f"<BiddingPlan of {self.seat}, {self.setting}: expected cash {self.expected_cash:,.2f}>"

    def tables(self) -> Mapping[str, Table]:
        columns = columns_of(_Where, _Figures)
        products = [(each.market, each.id, *_figures(each)) for each in self.products]
        offers = [(each.market, each.id, *_figures(offer)) for each in self.products for offer in each.offers]
        return by_name(
            Table("products", "all offers for one product", columns, products),
            Table("offers", "one offer", columns, offers),
        )

    def plot(self, file: str | Path) -> None:
        """Write a web page with each product's profit against its bid price."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.plan.chart import page

        write_plot(page(self), Path(file))

    def to_json(self) -> JsonObject:
        products: list[JsonValue] = [
            {"market": each.market, "id": each.id, **_figures(each)._asdict(), "offers": self._offers(each)}
            for each in self.products
        ]
        totals = {"expected_cash": self.expected_cash, "objective": self.objective}
        return {"seat": self.seat, "setting": self.setting, **totals, "products": products}

    def _offers(self, product: ProductPlan) -> list[JsonValue]:
        return [
            {**_figures(offer)._asdict(), "plants": {self.plants[plant]: mw for plant, mw in offer.shares}}
            for offer in product.offers
        ]


def _figures(of: ProductPlan | PlannedOffer) -> _Figures:
    return _Figures(of.price, of.quantity, of.chance, of.expected_cash, of.objective)
