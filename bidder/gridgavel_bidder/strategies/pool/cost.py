"""The `cost` bidder: true costs and full availability, best for a price taker (Gross and Finlay)."""

import logging
from collections.abc import Mapping, Sequence
from typing import TypeVar

from pydantic import Field

from gridgavel_bidder.strategy import PoolStrategy
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.assets.offers import EnergyCap, Priced, UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Name, Settings, parse, unknown

logger = logging.getLogger(__name__)

PricedT = TypeVar("PricedT", bound=Priced)


class CostParams(Settings):
    costs: dict[Name, UnitOffer] = Field(default_factory=dict)
    """Each unit's true costs, as an offer. By default, those under `costs` in the seat's brief."""
    values: dict[Name, Priced] = Field(default_factory=dict)
    """What energy is worth to each load, as blocks. By default, those under `values` in the seat's brief."""
    energy_caps: tuple[EnergyCap, ...] = ()
    """Sent with every bid. By default, those under `energy_caps` in the seat's brief."""
    caps_withhold: bool = False
    """Whether these caps hold back energy that the units could make. If not, they are true limits, which
    the score and the benchmark keep."""


class _BriefedCaps(Settings):
    energy_caps: tuple[EnergyCap, ...] = ()


CostParamsT = TypeVar("CostParamsT", bound=CostParams)


class CostBased(PoolStrategy[CostParamsT]):
    """A strategy that starts from its seat's true costs and values."""

    def check(self, announcement: PoolAnnouncement) -> None:
        params = self.params
        for key, noun, given, owned in (
            ("costs", "unit", params.costs, announcement.units),
            ("values", "load", params.values, announcement.loads),
        ):
            names = [each.id for each in owned]
            for name in given:
                if name not in names:
                    raise InputError(unknown(noun, name, names), (key, name))
        days = announcement.kept_periods, announcement.periods
        for unit in announcement.units:
            costs = _find(UnitOffer, "costs", unit.id, params.costs, announcement)
            with within("costs", unit.id):
                costs.require_whole_days(f"unit {unit.id!r}", *days)
                if fault := misfit(unit, costs):
                    raise InputError(f"unit {unit.id!r} {fault}")
        for load in announcement.loads:
            values = _find(Priced, "values", load.id, params.values, announcement)
            with within("values", load.id):
                values.require_whole_days(f"load {load.id!r}", *days)
        require_in_horizon(params.energy_caps, announcement.periods)
        _briefed_caps(announcement)

    def true_costs(self, opening: PoolAnnouncement) -> JsonObject | None:
        params = self.params
        own_caps = () if params.caps_withhold else params.energy_caps
        if not (params.costs or params.values or own_caps):
            return None
        whole = CostParams(
            costs={
                each.id: _find(UnitOffer, "costs", each.id, params.costs, opening) for each in opening.units
            },
            values={
                each.id: _find(Priced, "values", each.id, params.values, opening) for each in opening.loads
            },
            energy_caps=own_caps or _briefed_caps(opening),
        )
        return whole.model_dump(mode="json", exclude_defaults=True)

    def true_bid(self, announcement: PoolAnnouncement) -> PoolBid:
        """The day's costs and values, as a bid."""
        params, day = self.params, (announcement.first_period, announcement.periods)
        costs = {
            unit.id: _find(UnitOffer, "costs", unit.id, params.costs, announcement)
            for unit in announcement.units
        }
        loads = {
            load.id: _find(Priced, "values", load.id, params.values, announcement)
            for load in announcement.loads
        }
        _warn_of_part_days(costs | loads, announcement)
        for name, values in loads.items():
            if values.blocks_by_period:
                loads[name] = Priced(blocks_by_period=values.blocks_in(*day))
        caps = params.energy_caps
        if params.caps_withhold or not caps:
            caps += _briefed_caps(announcement)
        units = {name: each.over(*day) for name, each in costs.items()}
        return PoolBid(units=units, loads=loads, energy_caps=caps)


class Cost(CostBased[CostParams]):
    params_model = CostParams

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        return self.true_bid(announcement)


def misfit(unit: Unit, costs: UnitOffer) -> str | None:
    """Why the pool would refuse these costs as the unit's offer, in some period."""
    periods = max(costs.lengths().values(), default=1)
    for low, high, blocks in zip(*costs.limits(unit, periods), costs.blocks_in(0, periods), strict=True):
        top = unit.blocks_start + sum(width for width, _ in blocks)
        if high > unit.max_output + MW_TOLERANCE:
            return f"has an availability of {high:g} MW, above its maximum of {unit.max_output:g}"
        if low < unit.min_output - MW_TOLERANCE:
            return f"has a minimum of {low:g} MW, below the registered {unit.min_output:g}"
        if top > unit.max_output + MW_TOLERANCE:
            return f"has blocks up to {top:g} MW, past its maximum of {unit.max_output:g}"
        if unit.is_available(low, high) and top < high - MW_TOLERANCE:
            return f"has blocks up to {top:g} MW, short of the {high:g} that it can make"
    return None


def _find(
    model: type[PricedT], key: str, name: str, given: Mapping[str, PricedT], announcement: PoolAnnouncement
) -> PricedT:
    if name in given:
        return given[name]
    listed = announcement.brief.get(key) if isinstance(announcement.brief, dict) else None
    if not isinstance(listed, dict) or name not in listed:
        example = f"{key}: {{{name}: {{blocks: [[MW, price]]}}}}"
        raise InputError(f"has nothing for {name!r}; write {example} here or in the seat's brief", (key,))
    try:
        with within("brief", key, name):
            return parse(model, listed[name])
    except InputError as error:
        raise InputError(f"in the seat's {error}") from None


def require_in_horizon(caps: Sequence[EnergyCap], periods: int) -> None:
    for position, cap in enumerate(caps):
        if cap.last > periods:
            cause = f"period {cap.last} is past the last, {periods}"
            raise InputError(cause, ("energy_caps", position, "last"))


def _briefed_caps(announcement: PoolAnnouncement) -> tuple[EnergyCap, ...]:
    given = announcement.brief.get("energy_caps") if isinstance(announcement.brief, dict) else None
    try:
        with within("brief"):
            caps = parse(_BriefedCaps, {"energy_caps": given}).energy_caps if given else ()
            require_in_horizon(caps, announcement.periods)
    except InputError as error:
        raise InputError(f"in the seat's {error}") from None
    return caps


def _warn_of_part_days(priced: Mapping[str, Priced], day: PoolAnnouncement) -> None:
    """A station alone cannot tell in round 1 how far its lists must reach, as a study's check can."""
    for name, each in priced.items():
        try:
            each.require_whole_days(repr(name), day.kept_periods, day.first_period + day.periods)
        except InputError as error:
            logger.warning("seat %s, day %d: a list starts again in mid-day: %s", day.seat, day.round, error)
