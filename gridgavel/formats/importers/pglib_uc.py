"""Instances of the IEEE PES Power Grid Library for unit commitment.

Row numbers are those of the library's reference model, `uc_model.py`.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gridgavel.formats.importers.cost_curves import piecewise
from gridgavel.formats.importers.system import System, note_on, penalty_above
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.periods import MAX_PERIODS, Amount
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Lots, Mistake, Name, Number, parse

GAP = 0.01
"""The library's reference model stops here too."""
_A_MOMENT = 1e-6
"""Hours in a status that began just now."""
_POINT_TOLERANCE = 1e-3
"""MW by which a cost's ends may miss the unit's range."""


class _Entry(BaseModel):
    """Keeps the keys that it does not know, so that they can be named."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


class _Start(_Entry):
    lag: Amount
    cost: Amount


class _Point(_Entry):
    mw: Number
    cost: Number


class _Thermal(_Entry):
    name: str = ""
    must_run: bool
    power_output_minimum: Amount
    power_output_maximum: Amount
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Amount
    time_down_minimum: Amount
    power_output_t0: Amount
    unit_on_t0: bool
    time_up_t0: Amount
    time_down_t0: Amount
    startup: tuple[_Start, ...] = Field(min_length=1)
    piecewise_production: tuple[_Point, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _starts_in_one_state(self) -> Self:
        if self.unit_on_t0 and self.time_down_t0:
            raise Mistake(f"is {self.time_down_t0:g}, yet the unit is on at the start", "time_down_t0")
        if not self.unit_on_t0 and self.time_up_t0:
            raise Mistake(f"is {self.time_up_t0:g}, yet the unit is off at the start", "time_up_t0")
        if self.must_run and not self.unit_on_t0 and self.time_down_t0 < self.time_down_minimum:
            raise Mistake("is set, yet the unit starts within its minimum down time", "must_run")
        return self


class _Renewable(_Entry):
    name: str = ""
    power_output_minimum: tuple[Amount, ...]
    power_output_maximum: tuple[Amount, ...]


class _Instance(_Entry):
    time_periods: Lots = Field(ge=1, le=MAX_PERIODS)
    demand: tuple[Number, ...]
    reserves: tuple[Amount, ...] | None = None
    thermal_generators: dict[Name, _Thermal]
    renewable_generators: dict[Name, _Renewable] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_length(self.demand, "demand")
        self._check_length(self.reserves, "reserves")
        for name, unit in self.renewable_generators.items():
            place_of_unit = ("renewable_generators", name)
            if name in self.thermal_generators:
                raise Mistake("a thermal unit has this name too", *place_of_unit)
            self._check_length(unit.power_output_minimum, *place_of_unit, "power_output_minimum")
            self._check_length(unit.power_output_maximum, *place_of_unit, "power_output_maximum")
            ranges = zip(unit.power_output_minimum, unit.power_output_maximum, strict=True)
            for period, (low, high) in enumerate(ranges, start=1):
                if low > high + MW_TOLERANCE:
                    cause = f"in period {period} its minimum of {low:g} MW is above its maximum of {high:g}"
                    raise Mistake(cause, *place_of_unit)
        if not (self.thermal_generators or self.renewable_generators):
            raise Mistake("there are no units", "thermal_generators")
        return self

    def _check_length(self, values: tuple[float, ...] | None, *place: str) -> None:
        if values is not None and len(values) != self.time_periods:
            raise Mistake(f"has {len(values)} values, and time_periods is {self.time_periods}", *place)


def read_pglib_uc(path: Path, data: object) -> System:
    try:
        return _system(parse(_Instance, data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _system(instance: _Instance) -> System:
    pairs, remarks = [], defaultdict(list)
    has_reserve = any(instance.reserves or ())
    for name, thermal in instance.thermal_generators.items():
        with within("thermal_generators", name), _without_our_keys():
            unit, (cost, is_convex) = _thermal_unit(name, thermal), _thermal_cost(thermal)
        pairs.append((unit, cost))
        for remark in _departures(thermal, is_convex, has_reserve):
            remarks[remark].append(name)
    pairs += [_renewable(name, each) for name, each in instance.renewable_generators.items()]
    costs = {unit.id: cost for unit, cost in pairs}
    penalty = penalty_above(costs.values())
    market: JsonObject = {
        "kind": "pool",
        "periods": instance.time_periods,
        "demand": list(instance.demand),
        "value_of_lost_load": penalty,
        "surplus_price": -penalty,
        "gap": GAP,
    }
    if has_reserve:  # dearer than any offer, but given up before load is
        market["reserve"] = {"quantity": list(instance.reserves or ()), "shortage_price": penalty / 2}
    notes = [note for remark, names in remarks.items() for note in note_on(names, remark)]
    notes += [f"the key {key} is not modelled" for key in dict.fromkeys(_unknown_keys(instance))]
    if instance.reserves is None:
        notes.append("the file has no key `reserves`, so no reserve is required")
    return System(market, tuple(unit for unit, _ in pairs), costs, tuple(notes), is_demand_hard=True)


@contextmanager
def _without_our_keys() -> Iterator[None]:
    """The keys of a `Unit` are not the file's, so they would point to nothing in it."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause) from None


def _thermal_unit(name: str, thermal: _Thermal) -> Unit:
    lowest, is_on = thermal.power_output_minimum, thermal.unit_on_t0
    unit = {
        "id": name,
        "min_output": lowest,
        "max_output": thermal.power_output_maximum,
        "ramp_up": thermal.ramp_up_limit,
        "ramp_down": thermal.ramp_down_limit,
        # Rows 19 and 20 limit the output above the minimum, and hold through a start and a stop too.
        "start_up_ramp": min(thermal.ramp_startup_limit, lowest + thermal.ramp_up_limit),
        "shut_down_ramp": min(thermal.ramp_shutdown_limit, lowest + thermal.ramp_down_limit),
        "min_up_hours": thermal.time_up_minimum,
        "min_down_hours": thermal.time_down_minimum,
        "must_run": thermal.must_run,
        "initial": {
            "on": is_on,
            "hours": (thermal.time_up_t0 if is_on else thermal.time_down_t0) or _A_MOMENT,
            "output": thermal.power_output_t0,
        },
    }
    return parse(Unit, unit)


def _thermal_cost(thermal: _Thermal) -> tuple[UnitOffer, bool]:
    lowest, highest = thermal.power_output_minimum, thermal.power_output_maximum
    points = [(point.mw, point.cost) for point in thermal.piecewise_production]
    if max(abs(points[0][0] - lowest), abs(points[-1][0] - highest)) > _POINT_TOLERANCE:
        raise InputError(
            f"piecewise_production runs from {points[0][0]:g} to {points[-1][0]:g} MW, "
            f"and should span the unit's range of {lowest:g} to {highest:g}"
        )
    steps, is_convex = piecewise(points, lowest, highest)
    starts = [(start.lag, start.cost) for start in thermal.startup]
    if starts != sorted(starts) or len(dict(starts)) < len(starts):
        raise InputError("startup needs lags that rise")
    cost = {
        "no_load_price": steps.no_load_price,
        "blocks": steps.blocks,
        "start_up_price": starts if len(starts) > 1 else starts[0][1],
    }
    return parse(UnitOffer, cost), is_convex


def _departures(thermal: _Thermal, is_convex: bool, has_reserve: bool) -> Iterator[str]:
    if not is_convex:
        yield "costs that are not convex are replaced by their lower convex hull, as in the library's model"
    before_stop = min(thermal.ramp_shutdown_limit, thermal.power_output_maximum)
    if has_reserve and thermal.power_output_minimum + thermal.ramp_down_limit < before_stop - MW_TOLERANCE:
        yield "before a stop, ramp_down_limit bounds output and reserve together, and not output alone"
    first, last = thermal.startup[0], thermal.startup[-1]
    if first.lag > max(1, thermal.time_down_minimum) and first.cost != last.cost:
        yield "a stop shorter than the first lag pays the first start-up cost, and not the last"


def _renewable(name: str, renewable: _Renewable) -> tuple[Unit, UnitOffer]:
    """Free energy anywhere between its two series, and no reserve (rows 3 and 24)."""
    highest = max(renewable.power_output_maximum)
    unit = {"id": name, "max_output": highest, "reserve_capability": 0, "must_run": True}
    return parse(Unit, unit | {"initial": {"on": True}}), UnitOffer(
        blocks=((highest, 0),),
        availability=renewable.power_output_maximum,
        min_output=renewable.power_output_minimum if any(renewable.power_output_minimum) else None,
    )


def _unknown_keys(instance: _Instance) -> Iterator[str]:
    yield from map(repr, instance.model_extra or ())
    for thermal in instance.thermal_generators.values():
        for entry in (thermal, *thermal.startup, *thermal.piecewise_production):
            yield from (f"{key!r} of thermal units" for key in entry.model_extra or ())
    for renewable in instance.renewable_generators.values():
        yield from (f"{key!r} of renewable units" for key in renewable.model_extra or ())
