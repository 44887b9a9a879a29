"""What a study may say about a generation company."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from gridgavel_bidder.strategies.clock.wsc.contracts import DatedContract, read_contract_table
from gridgavel_bidder.strategies.clock.wsc.scenarios import ScenarioFile
from gridgavel_shared.errors import InputError
from gridgavel_shared.months import FirstMonth
from gridgavel_shared.settings import Lots, Mistake, Number, Settings, parse, unknown
from gridgavel_shared.tables import TableFile

ATTITUDES = ("utility", "neutral", "cvar")

# Told apart by their shape, so that an error speaks of the form that the user meant.
Generation = Annotated[
    Annotated[Number, Field(ge=0), Tag("flat")] | Annotated[ScenarioFile, Tag("by scenario")],
    Discriminator(lambda value: "flat" if isinstance(value, int | float) else "by scenario"),
]
Cost = Annotated[
    Annotated[Number, Tag("flat")] | Annotated[dict[FirstMonth, Number], Field(min_length=1), Tag("steps")],
    Discriminator(lambda value: "steps" if isinstance(value, Mapping) else "flat"),
]


class PlantParams(Settings):
    """A plant whose output is given, or a thermal plant that follows the spot price."""

    generation: Generation | None = None
    """Average MW: a number, or a scenario file, whose column is `generation` unless it says otherwise."""
    scale: Number = Field(default=1, ge=0)
    """Multiplies `generation`."""
    capacity: Number | None = Field(default=None, ge=0)
    """MW that a thermal plant makes when the spot price is at least its cost."""
    must_run: Number = Field(default=0, ge=0)
    """MW that a thermal plant makes otherwise."""
    cost: Cost = 0
    """Per MWh: a number, or steps by the month from which each applies."""

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.generation is None) == (self.capacity is None):
            raise Mistake("a plant needs either `generation` or, if it is thermal, `capacity`, and not both")
        if self.capacity is None:
            if self.must_run:
                raise Mistake("belongs to a thermal plant, which has `capacity`", "must_run")
        elif self.scale != 1:
            raise Mistake("multiplies `generation`, which a thermal plant does not have", "scale")
        elif "cost" not in self.model_fields_set:
            raise Mistake("is required: a thermal plant runs when the spot price reaches it", "cost")
        elif self.must_run > self.capacity:
            raise Mistake(f"{self.must_run:g} is above the capacity, {self.capacity:g}", "must_run")
        return self


class UtilityRisk(Settings):
    """A concave piecewise-linear utility of each period's revenue. The defaults are the paper's Table I."""

    attitude: Literal["utility"] = "utility"
    """Chooses this attitude."""
    period: Literal["year", "month"] = "year"
    """Years are calendar years."""
    target_price: Number | None = Field(default=None, gt=0)
    """Per MWh of firm energy. By default the existing sales' average price, or else the mean spot price."""
    target_revenue: Number | None = Field(default=None, gt=0)
    """Per year, in place of `target_price`."""
    breakpoints: tuple[Number, ...] = (0.5, 0.7, 1.0)
    """Where the slope changes, as shares of the target."""
    slopes: tuple[Annotated[Number, Field(ge=0)], ...] = (2.0, 1.5, 1.2, 1.0)
    """Utility per unit of revenue, from the lowest segment up."""

    @model_validator(mode="after")
    def _is_concave(self) -> Self:
        if self.target_price is not None and self.target_revenue is not None:
            raise Mistake("give `target_price` or `target_revenue`, not both", "target_revenue")
        if len(self.slopes) != len(self.breakpoints) + 1:
            count = len(self.breakpoints)
            raise Mistake(f"{count} breakpoints need {count + 1} slopes, not {len(self.slopes)}", "slopes")
        for position, (low, high) in enumerate(pairwise(self.breakpoints), 1):
            if high <= low:
                raise Mistake(f"breakpoints must rise, but {high:g} follows {low:g}", "breakpoints", position)
        for position, (low, high) in enumerate(pairwise(self.slopes), 1):
            if high > low:
                cause = f"the utility is not concave: slopes may not rise, but {high:g} follows {low:g}"
                raise Mistake(cause, "slopes", position)
        if not self.slopes[0]:
            raise Mistake("the first slope must be above 0, or revenue would not matter", "slopes", 0)
        return self


class NeutralRisk(Settings):
    """Only the mean of discounted revenue matters."""

    attitude: Literal["neutral"] = "neutral"
    """Chooses this attitude."""


class CvarRisk(Settings):
    """A mix of the mean of discounted revenue and its conditional value at risk."""

    attitude: Literal["cvar"] = "cvar"
    """Chooses this attitude."""
    weight: Number = Field(default=0.5, ge=0, le=1)
    """Of the conditional value at risk; the mean has the rest."""
    level: Number = Field(default=0.95, gt=0, lt=1)
    """At 0.95, the conditional value at risk is the mean of the worst 5% of outcomes."""


Risk = UtilityRisk | NeutralRisk | CvarRisk


class CompanyParams(Settings):
    """A price-taking generation company."""

    scenarios: ScenarioFile
    """Monthly spot prices or marginal costs, per MWh. The column is `price` unless it says otherwise."""
    sample: Lots | None = Field(default=None, ge=1)
    """The company sees only this many of the scenarios, drawn by the seed. By default, it sees all."""
    spot_floor: Number | None = None
    """Lower prices in the scenarios are raised to this."""
    spot_cap: Number | None = None
    """Higher prices in the scenarios are cut to this."""
    firm_energy: Number | None = Field(default=None, gt=0)
    """Average MW. By default, the seat's eligibility in round 1."""
    plants: tuple[PlantParams, ...] | None = None
    """By default the scenario file's `generation` column, or else a flat output of the firm energy."""
    contracts: tuple[DatedContract, ...] = ()
    """Existing sales and purchases. A table's file may stand in place of the list."""
    discount_rate: Number = Field(default=0.1, ge=0, le=1)
    """Per year, as `0.1` or `10%`."""
    risk: Risk = Field(default_factory=UtilityRisk, discriminator="attitude")
    """An attitude's name, or a mapping with `attitude` and its settings."""
    sealed_discount: Number = Field(default=0.02, ge=0, le=1)
    """How far below the closing price, as a share of it, the sealed round's marginal offer is expected."""

    @field_validator("contracts", mode="before")
    @classmethod
    def _may_be_a_table(cls, value: Any, info: ValidationInfo) -> Any:
        if not (isinstance(value, str) or (isinstance(value, Mapping) and "file" in value)):
            return value
        try:
            return read_contract_table(parse(TableFile, value, info.context))
        except InputError as error:
            raise Mistake(error.cause, *error.place) from None

    @field_validator("discount_rate", mode="before")
    @classmethod
    def _is_a_share_or_a_percentage(cls, value: Any) -> Any:
        if isinstance(value, str):
            written = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)\s*", value)
            if not written:
                raise Mistake(f"should be a yearly rate such as 0.1 or 10%, not {value!r}")
            value = float(written[1]) / (100 if written[2] else 1)
            if written[2] and value > 1:
                raise Mistake(f"should be at most 100% a year, not {written[1]}%")
        if isinstance(value, int | float) and value > 1:
            form = f"{value / 100:g} or {value:g}%" if value <= 100 else "a rate such as 0.1 or 10%"
            raise Mistake(f"should be at most 1, which is 100% a year; write {form}")
        return value

    @field_validator("risk", mode="before")
    @classmethod
    def _names_its_attitude(cls, value: Any) -> Any:
        if isinstance(value, Risk):
            return value
        risk = {"attitude": "utility", **value} if isinstance(value, Mapping) else {"attitude": value}
        if risk["attitude"] not in ATTITUDES:
            place = ("attitude",) if isinstance(value, Mapping) else ()
            raise Mistake(unknown("attitude", risk["attitude"], ATTITUDES), *place)
        return risk

    @model_validator(mode="after")
    def _has_room_for_prices(self) -> Self:
        if self.spot_floor is not None and self.spot_cap is not None and self.spot_cap < self.spot_floor:
            raise Mistake(f"{self.spot_cap:g} is below the spot floor, {self.spot_floor:g}", "spot_cap")
        return self
