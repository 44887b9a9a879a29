"""The `cost` bidder: true costs and full availability, best for a price taker (Gross and Finlay)."""

import logging
from collections.abc import Mapping, Sequence
from typing import TypeVar

from pydantic import Field

from gridgavel_bidder.strategies.briefs import brief_of, in_brief
from gridgavel_bidder.strategy import PoolStrategy
from gridgavel_shared.assets.offers import EnergyCap, Priced, UnitOffer
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Name, Settings, parse, refuse_unknown

logger = logging.getLogger(__name__)

PricedT = TypeVar("PricedT", bound=Priced)


class PoolCosts(Settings):
    """A seat's true costs, values and energy limits."""

    costs: dict[Name, UnitOffer] = Field(default_factory=dict)
    """Each unit's true costs, as an offer. A strategy's default is `costs` in the seat's brief."""
    values: dict[Name, Priced] = Field(default_factory=dict)
    """What energy is worth to each load, as blocks. A strategy's default is `values` in the seat's brief."""
    energy_caps: tuple[EnergyCap, ...] = ()
    """Limits on its units' total energy. A strategy's default is `energy_caps` in the brief."""


class CostParams(PoolCosts):
    caps_withhold: bool = False
    """Whether these caps hold back energy that the units could make. If not, they are true limits, which
    the score and the benchmark keep."""


CostParamsT = TypeVar("CostParamsT", bound=CostParams)


class CostBased(PoolStrategy[CostParamsT]):
    """A strategy that starts from its seat's true costs and values."""

    def check(self, announcement: PoolAnnouncement) -> None:
        params = self.params
        refuse_unknown("unit", params.costs, [unit.id for unit in announcement.units], "costs")
        refuse_unknown("load", params.values, [load.id for load in announcement.loads], "values")
        days = announcement.kept_periods, announcement.periods
        for unit, costs in zip(announcement.units, self._costs(announcement).values(), strict=True):
            with within("costs", unit.id):
                costs.require_whole_days(f"unit {unit.id!r}", *days)
                if fault := costs.fault(unit):
                    raise InputError(f"unit {unit.id!r} {fault.cause}")
        for name, values in self._values(announcement).items():
            with within("values", name):
                values.require_whole_days(f"load {name!r}", *days)
        require_in_horizon(params.energy_caps, announcement.periods)
        _briefed_caps(announcement)

    def true_costs(self, opening: PoolAnnouncement) -> JsonObject | None:
        params = self.params
        own_caps = () if params.caps_withhold else params.energy_caps
        if not (params.costs or params.values or own_caps):
            return None
        caps = own_caps or _briefed_caps(opening)
        whole = PoolCosts(costs=self._costs(opening), values=self._values(opening), energy_caps=caps)
        return whole.model_dump(mode="json", exclude_defaults=True)

    def true_bid(self, announcement: PoolAnnouncement) -> PoolBid:
        """The day's costs and values, as a bid."""
        params, day = self.params, (announcement.first_period, announcement.periods)
        costs, loads = self._costs(announcement), self._values(announcement)
        _warn_of_part_days(costs | loads, announcement)
        for name, values in loads.items():
            if values.blocks_by_period:
                loads[name] = Priced(blocks_by_period=values.blocks_in(*day))
        caps = params.energy_caps
        if params.caps_withhold or not caps:
            caps += _briefed_caps(announcement)
        units = {name: each.over(*day) for name, each in costs.items()}
        return PoolBid(units=units, loads=loads, energy_caps=caps)

    def _costs(self, day: PoolAnnouncement) -> dict[str, UnitOffer]:
        return {unit.id: _find(UnitOffer, "costs", unit.id, self.params.costs, day) for unit in day.units}

    def _values(self, day: PoolAnnouncement) -> dict[str, Priced]:
        return {load.id: _find(Priced, "values", load.id, self.params.values, day) for load in day.loads}


class Cost(CostBased[CostParams]):
    params_model = CostParams

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        return self.true_bid(announcement)


def _find(
    model: type[PricedT], key: str, name: str, given: Mapping[str, PricedT], announcement: PoolAnnouncement
) -> PricedT:
    if name in given:
        return given[name]
    listed = brief_of(announcement).get(key)
    if not isinstance(listed, dict) or name not in listed:
        example = f"{key}: {{{name}: {{blocks: [[MW, price]]}}}}"
        raise InputError(f"has nothing for {name!r}; write {example} here or in the seat's brief", (key,))
    with in_brief(key, name):
        return parse(model, listed[name])


def require_in_horizon(caps: Sequence[EnergyCap], periods: int) -> None:
    for position, cap in enumerate(caps):
        if cap.last > periods:
            cause = f"period {cap.last} is past the last, {periods}"
            raise InputError(cause, ("energy_caps", position, "last"))


def _briefed_caps(announcement: PoolAnnouncement) -> tuple[EnergyCap, ...]:
    if not (given := brief_of(announcement).get("energy_caps")):
        return ()
    with in_brief():
        caps = parse(PoolCosts, {"energy_caps": given}).energy_caps
        require_in_horizon(caps, announcement.periods)
    return caps


def _warn_of_part_days(priced: Mapping[str, Priced], day: PoolAnnouncement) -> None:
    """Warn of a list that starts again in mid-day, which a station cannot foresee in round 1."""
    for name, each in priced.items():
        try:
            each.require_whole_days(repr(name), day.kept_periods, day.first_period + day.periods)
        except InputError as error:
            logger.warning("seat %s, day %d: a list starts again in mid-day: %s", day.seat, day.round, error)
