"""What a seat of the exchange truly has, and what it would truly pay."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Self, TypeVar

from pydantic import model_validator

from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.days import DayPeriods, on_day
from gridgavel_shared.assets.periods import Amount, AmountSeries
from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement
from gridgavel_shared.settings import Mistake, Name, Number, Settings, refuse_duplicates, unknown

MAX_PLANTS = 12
"""Of one seat in one zone. Its score tries every choice of those that run."""

T = TypeVar("T")


class ExchangePlant(Settings):
    """A plant that is on or off for a day. It is bid as a complex order, or if `whole`, as a block."""

    id: Name
    """Unique among the seat's plants. Its order has the same."""
    zone: Name | None = None
    """By default the seat's."""
    capacity: AmountSeries
    """MW."""
    cost: Number
    """Per MWh."""
    whole: bool = False
    """Whether it runs at its capacity in every period, or not at all."""
    min_output: AmountSeries = 0
    """The least MW on a day when it runs, or its capacity where that is less."""
    fixed_cost: Amount = 0
    """For each day on which it runs."""

    @model_validator(mode="after")
    def _minimum_fits(self) -> Self:
        if self.whole and self.min_output:
            raise Mistake("is for a plant that can run in part; leave out this or whole", "min_output")
        least, most = (
            max(each) if isinstance(each, tuple) else each for each in (self.min_output, self.capacity)
        )
        if least > most:
            raise Mistake(f"should be at most the capacity, {most:g}", "min_output")
        return self

    def limits(self, day: DayPeriods) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Its least and its most MW in each period, if it runs."""
        most = on_day(self.capacity, day)
        return most if self.whole else tuple(map(min, on_day(self.min_output, day), most)), most


class ExchangeCosts(Settings):
    """A seat's costs and values, per MWh. Each is for the seat's zone, or is a mapping by zone."""

    cost: Number | Blocks | dict[Name, Number | Blocks] | None = None
    """One price for all capacity beside the plants, or blocks `[MW, price]`. By default, as in the brief."""
    values: Blocks | dict[Name, Blocks] | None = None
    """The blocks that the seat would buy in each period. By default, as in the brief."""
    plants: tuple[ExchangePlant, ...] | None = None
    """Those that run whole, or have a fixed cost or a minimum output. By default, as in the brief."""
    quantity: AmountSeries | dict[Name, AmountSeries] | None = None
    """The most MW that is offered at `cost`. With no capacity it is all there is; with one, it withholds."""

    @model_validator(mode="after")
    def _plants_differ(self) -> Self:
        refuse_duplicates("plant", (plant.id for plant in self.plants or ()), "plants")
        return self

    def series(self) -> Iterator[tuple[Place, float | tuple[float, ...]]]:
        """The figures that may vary by period, each with its place."""
        quantities: Mapping[str, AmountSeries] = by_zone(self.quantity, "")
        for zone, mw in quantities.items():
            yield ("quantity", zone) if zone else ("quantity",), mw
        for at, plant in enumerate(self.plants or ()):
            yield ("plants", at, "capacity"), plant.capacity
            yield ("plants", at, "min_output"), plant.min_output

    def check_zones(self, told: ExchangeAnnouncement) -> None:
        """Raise `InputError` unless everything lies in a zone where the seat may bid."""
        named: list[tuple[Place, str | None]] = [
            ((key,), zone or None)
            for key in ("cost", "values", "quantity")
            for zone in by_zone(getattr(self, key), "")
        ]
        named += [(("plants", at, "zone"), plant.zone) for at, plant in enumerate(self.plants or ())]
        for place, zone in named:
            if zone is None and told.zone is None:
                how = "name one here" if place[0] == "plants" else "write a mapping by zone"
                raise InputError(
                    f"needs one of {', '.join(told.zones)}; give the seat a zone, or {how}", place
                )
            if zone is not None and zone not in told.zones:
                raise InputError(unknown("zone", zone, told.zones), place)
            if told.zone and zone not in (None, told.zone):
                raise InputError(f"the seat may bid only in {told.zone!r}, not in {zone!r}", place)
        for zone, count in Counter(plant.zone or told.zone for plant in self.plants or ()).items():
            if count > MAX_PLANTS:
                cause = f"has {count} in {zone!r}, and the limit is {MAX_PLANTS}; share them among more seats"
                raise InputError(cause, ("plants",))

    def most(self, zone: str, own: str | None, day: DayPeriods) -> tuple[float, ...]:
        """`quantity` in a zone, for each period. Infinite if none is stated."""
        quantities: Mapping[str, AmountSeries] = by_zone(self.quantity, own)
        return on_day(quantities.get(zone, math.inf), day)

    def steps(
        self, own: str | None, capacity: tuple[float, ...] | None, day: DayPeriods
    ) -> dict[str, list[Blocks]]:
        """`cost` for each zone and period, cheapest first. One price is for all the remaining MW."""
        costs: Mapping[str, float | Blocks] = by_zone(self.cost, own)
        in_blocks = sum(mw for cost in costs.values() if isinstance(cost, tuple) for mw, _ in cost)
        taken = zip(
            on_day(in_blocks, day), *(on_day(plant.capacity, day) for plant in self.plants or ()), strict=True
        )
        rest = [
            max(0.0, mw - sum(used))
            for mw, used in zip(capacity or on_day(math.inf, day), taken, strict=True)
        ]
        return {
            name: [tuple(sorted(cost, key=lambda block: block[1]))] * day.periods
            if isinstance(cost, tuple)
            else [((mw, cost),) for mw in rest]
            for name, cost in costs.items()
        }


def by_zone(given: T | dict[str, T] | None, own: str | None) -> Mapping[str, T]:
    """A figure as a mapping by zone, where `own` is the seat's."""
    if given is None:
        return {}
    return given if isinstance(given, dict) else {own or "": given}
