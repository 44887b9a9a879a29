"""What a study says of the sequential bidder: its plants, its beliefs, and what it must hold fixed."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from gridgavel_shared.assets.periods import Amount, AmountSeries
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.prices.distributions import PriceDistribution
from gridgavel_shared.settings import DataPath, Mistake, Name, Number, Settings, refuse_duplicates


class PlantParams(Settings):
    """A plant in the paper's terms, with a fuel curve and a fuel price."""

    id: Name
    """Unique in the portfolio."""
    capacity: AmountSeries
    """MW. A list runs through the hours of whole days, and starts again at its end."""
    preplanned: AmountSeries = 0
    """MW that it produces anyway, for contracts. Only the rest of its capacity is offered."""
    min_output: Amount = 0
    """MW. What is preplanned above this can be offered as downward reserve."""
    fuel_curve: tuple[Number, Number, Amount] = (0, 1, 0)
    """`[s0, s1, s2]`: at an output of `L` MW it burns `s0 + s1 L + s2 L^2` MW of fuel (equation 21)."""
    fuel_price: Number
    """For a MWh of fuel. With the default curve, this is the marginal cost."""

    def plant(self) -> ThermalPlant:
        """Equation 20. The fuel burnt at no load is left out, since no offer changes it."""
        return ThermalPlant.model_construct(  # a product of two legal figures may pass the limit on one
            linear=self.fuel_price * self.fuel_curve[1],
            quadratic=2 * self.fuel_price * self.fuel_curve[2],
            capacity=self.capacity,
            preplanned=self.preplanned,
            min_output=self.min_output,
        )


class Hold(Settings):
    """The part of a product's offer that is given, and not optimised."""

    quantity: Amount | None = None
    """MW, over all plants."""
    price: Number | None = None
    """In the market's own prices."""


def _is_inline(value: Any) -> str:
    return "inline" if isinstance(value, dict) else "files"


class SequentialParams(Settings):
    plants: tuple[PlantParams, ...] = Field(min_length=1, max_length=100)
    """The portfolio. The seat's own capacities, if it has them, limit the plants' sum as well."""
    distributions: Annotated[
        Annotated[dict[Name, PriceDistribution], Tag("inline")]
        | Annotated[tuple[DataPath, ...], Tag("files")],
        Discriminator(_is_inline),
    ] = ()
    """By product, or one or more files of `gridgavel fit`. They go before the announced backgrounds."""
    energy_markets: tuple[Name, ...] | None = None
    """The markets whose sales burn fuel. By default, upward products with a spot price distribution do."""
    hold: dict[Name, Hold] = Field(default_factory=dict)
    """By product: what is given, and not optimised."""

    @field_validator("distributions", mode="before")
    @classmethod
    def _one_file(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse_duplicates("plant", (plant.id for plant in self.plants), "plants")
        if self.energy_markets and len(set(self.energy_markets)) < len(self.energy_markets):
            raise Mistake("names a market twice", "energy_markets")
        return self
