"""Thermal plant: the limits that a unit registers for commitment, and a plant's cost of output."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.assets.periods import Amount, AmountSeries, Series, by_period, in_period
from gridgavel_shared.settings import Mistake, Name, Number, Settings

if TYPE_CHECKING:
    from gridgavel_shared.arrays import Floats

Rate = Annotated[Number, Field(gt=0)]


class ThermalPlant(Settings):
    """A plant for which an hour at `q` MW costs `linear * q + quadratic * q**2 / 2`."""

    linear: Series
    """The marginal cost at 0 MW, per MWh."""
    quadratic: Number = 0
    """The rise of the marginal cost with each MW."""
    capacity: AmountSeries
    """MW."""
    preplanned: AmountSeries = 0
    """MW that it makes anyway, whose cost is not the auction's."""
    min_output: Amount = 0
    """MW, while it runs. What is preplanned above this can be sold as downward reserve."""

    def cost(self, output: float, period: int = 0) -> float:
        """The cost of an hour at this output."""
        return output * (in_period(self.linear, period) + self.quadratic * output / 2)

    def marginal_cost(self, output: float, period: int = 0) -> float:
        return in_period(self.linear, period) + self.quadratic * output

    def output_at(self, price: float, period: int = 0) -> float:
        """The output, from the minimum to the capacity, at which the marginal cost reaches a price."""
        margin, capacity = price - in_period(self.linear, period), in_period(self.capacity, period)
        if not self.quadratic:
            return capacity if margin > 0 else self.min_output
        return min(max(margin / self.quadratic, self.min_output), capacity)

    def headroom(self, period: int = 0) -> float:
        """The MW between the preplanned output and the capacity."""
        return max(in_period(self.capacity, period) - in_period(self.preplanned, period), 0.0)

    def footroom(self, period: int = 0) -> float:
        """The MW by which the preplanned output can fall before it reaches the minimum."""
        return max(in_period(self.preplanned, period) - self.min_output, 0.0)

    def spot_profit(self, spot: "Floats") -> "Floats":
        """The hourly profit of running at `output_at` each price. Arrays are periods by scenarios."""
        import numpy as np  # the clock starts without it

        margin: Floats = spot - np.array(by_period(self.linear, 0, len(spot)))[:, None]
        capacity = np.array(by_period(self.capacity, 0, len(spot)))[:, None]
        wanted = margin / self.quadratic if self.quadratic else np.where(margin > 0, np.inf, 0)
        output: Floats = wanted.clip(self.min_output, capacity)
        return output * (margin - self.quadratic * output / 2)


class UnitState(Settings):
    """A unit's state before the first period."""

    on: bool = False
    """Whether it is running."""
    hours: Rate = 10_000
    """How long it has been on, or off."""
    output: Number | None = None
    """MW. By default the minimum output if it is on, and 0 if it is off."""


class Unit(Settings):
    """A unit's physical limits. They are registered, and no bid changes them."""

    id: Name
    """Unique across the study."""
    node: Name | None = None
    """Needed where there is a network."""
    min_output: Number = 0
    """MW, while it is on. Below 0, the unit can consume."""
    max_output: Number
    """MW."""
    ramp_up: Amount | None = None
    """MW per hour. None is no limit."""
    ramp_down: Amount | None = None
    """MW per hour. None is no limit."""
    start_up_ramp: Number | None = None
    """The most MW in the period in which it starts. By default a period's ramp, or the minimum if higher."""
    shut_down_ramp: Number | None = None
    """The most MW in the period before it stops. By default a period's ramp, or the minimum if higher."""
    min_up_hours: Amount = 0
    """Hours that a start keeps it on. Rounded up to periods, after the initial hours are taken off."""
    min_down_hours: Amount = 0
    """Hours that a stop keeps it off. Rounded in the same way."""
    reserve_capability: Amount | None = None
    """The most spinning reserve, in MW. None is all its headroom."""
    must_run: bool = False
    """Whether it is on whenever it can be."""
    initial: UnitState = UnitState.model_construct()
    """Its state before the first period. By default it has long been off."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        name, low, high = f"unit {self.id!r}", self.min_output, self.max_output
        if low > high:
            raise Mistake(f"{name} has a minimum of {low:g} MW, above its maximum of {high:g}", "min_output")
        for key, ramp in (("start_up_ramp", self.start_up_ramp), ("shut_down_ramp", self.shut_down_ramp)):
            if ramp is not None and ramp < low - MW_TOLERANCE:
                verb = "start" if key == "start_up_ramp" else "stop"
                raise Mistake(f"{name} could never {verb}: {ramp:g} MW is below its minimum of {low:g}", key)
        output = self.initial_output
        if not self.initial.on and output:
            raise Mistake(f"{name} is off at the start, yet makes {output:g} MW", "initial", "output")
        if self.initial.on and not low - MW_TOLERANCE <= output <= high + MW_TOLERANCE:
            cause = f"{name} is on at the start with {output:g} MW, outside its range of {low:g} to {high:g}"
            raise Mistake(cause, "initial", "output")
        return self

    @property
    def initial_output(self) -> float:
        if self.initial.output is not None:
            return self.initial.output
        return self.min_output if self.initial.on else 0.0

    @property
    def blocks_start(self) -> float:
        """The output from which an offer's blocks count."""
        return min(0.0, self.min_output)

    @property
    def withheld(self) -> float:
        """The availability that withholds the unit. For one that only consumes, 0 MW would not."""
        return 0.0 if self.max_output > 0 else self.min_output - 1

    def is_available(self, lowest: float, highest: float) -> bool:
        """Whether it can run in a period for which it is offered within these limits."""
        return highest >= lowest - MW_TOLERANCE and not (highest == 0 and self.max_output > 0)
