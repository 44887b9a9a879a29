"""What each plant has left to offer, after its preplanning and today's sales."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import ValidationError

from gridgavel_bidder.strategies.sealed.sequential.beliefs import ProductBelief
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.protocol.sealed import Direction, SealedAnnouncement

Shares = tuple[tuple[int, float], ...]
"""`[plant's position, MW]`, in the order in which a sale is drawn from them."""


class Memory(Message):
    """What the bidder carries from one of the day's rounds to the next."""

    day: int
    shares: dict[str, Shares]
    """By product: which plants stand behind today's sales, and behind the offers just made."""


@dataclass(frozen=True, eq=False)
class Position:
    """What the plants can still sell today, and at what cost."""

    free: Mapping[Direction, Floats]
    """MW by hour and plant."""
    seat: Mapping[Direction, Floats]
    """MW by hour that the market lets the seat offer, which may be infinite."""
    marginal_cost: Floats
    """By hour and plant, at the output that is preplanned or sold."""
    cost_slope: Floats
    """By plant: `x` MW more for an hour cost `x * (marginal_cost + cost_slope * x)` (equation 20)."""


def check_plants(plants: Sequence[ThermalPlant], hours: int) -> None:
    for at, plant in enumerate(plants):
        lengths = [1]
        for key in ("capacity", "preplanned"):
            if isinstance(series := getattr(plant, key), tuple):
                lengths.append(len(series))
                if len(series) % hours:
                    cause = f"has {len(series)} values; give whole days of {hours} hours"
                    raise InputError(cause, ("plants", at, key))
        capacity, preplanned = (
            by_period(each, 0, max(lengths)) for each in (plant.capacity, plant.preplanned)
        )
        for hour, (most, planned) in enumerate(zip(capacity, preplanned, strict=True), start=1):
            if planned > most:
                cause = f"{planned:g} MW in hour {hour} is above the capacity, {most:g} MW"
                raise InputError(cause, ("plants", at, "preplanned"))


def hours_in_day(beliefs: Sequence[ProductBelief]) -> int:
    return max(max(each.hours) for each in beliefs) + 1


def position_at(
    announcement: SealedAnnouncement, plants: tuple[ThermalPlant, ...], beliefs: Sequence[ProductBelief]
) -> tuple[Position, dict[str, Shares]]:
    """The position, and the remembered shares that are still of use."""
    hours = hours_in_day(beliefs)
    first = (announcement.day - 1) * hours
    up, down, output, costs = (each.copy("F") for each in _before_sales(plants, first, hours))
    free: dict[Direction, Floats] = {"up": up, "down": down}
    remembered = _remembered(announcement, len(plants))
    for each in beliefs:
        for hour in each.hours if each.product in announcement.sold_today else ():
            by_cost = np.argsort(costs[hour], kind="stable").tolist()
            # A default leaves no memory: cheap plants then make the energy, and dear ones the reserve.
            anyone = [(plant, np.inf) for plant in (by_cost if each.burns_fuel else by_cost[::-1])]
            owed, room = announcement.sold_today[each.product], free[each.direction][hour]
            for plant, share in (*remembered.get(each.product, ()), *anyone):
                taken = min(owed, share, room[plant])
                owed, room[plant] = owed - taken, room[plant] - taken
                if taken and each.burns_fuel:
                    output[hour, plant] += taken
                    costs[hour, plant] = plants[plant].marginal_cost(output[hour, plant], first + hour)
    seat = {key: np.array(announcement.capacity_left.get(key, [np.inf] * hours)) for key in free}
    return Position(free, seat, costs, np.array([plant.quadratic / 2 for plant in plants])), remembered


@lru_cache(maxsize=64)
def _before_sales(plants: tuple[ThermalPlant, ...], first: int, hours: int) -> Floats:
    """Headroom, footroom, output and marginal cost, each by hour and plant, at the start of a day."""
    rows = [
        [
            (plant.headroom(hour), plant.footroom(hour), mw, plant.marginal_cost(mw, hour))
            for hour, mw in enumerate(by_period(plant.preplanned, first, hours), first)
        ]
        for plant in plants
    ]
    return np.array(rows, np.float64).T


def _remembered(announcement: SealedAnnouncement, plants: int) -> dict[str, Shares]:
    try:
        memory = Memory.model_validate(announcement.memory)
    except ValidationError:  # none yet, or that of whoever had the seat before
        return {}
    return {
        product: tuple((plant, mw) for plant, mw in shares if 0 <= plant < plants and mw > 0)
        for product, shares in memory.shares.items()
        if memory.day == announcement.day and product in announcement.sold_today
    }
