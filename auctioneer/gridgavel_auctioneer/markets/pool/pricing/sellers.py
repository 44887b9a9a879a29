"""The day's units as price takers: each by itself, but for those that a seat's energy caps tie together."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day, likeness
from gridgavel_shared.arrays import Indices
from gridgavel_shared.power.self_schedule import PriceTaker
from gridgavel_shared.solver import Solver


@dataclass(frozen=True, eq=False)
class Seller:
    """A unit, or units that share energy caps. Identical ones at a node are scheduled once, as copies."""

    taker: PriceTaker
    copies: Indices
    """Copies by the taker's units: positions in the day's units."""
    nodes: Indices
    """Of the taker's units."""


def sellers_of(day: Day, solver: Solver) -> list[Seller]:
    """The day's units as sellers, with their offers as the day's cost counts them."""
    units = [unit if day.rules.count_start_ups else replace(unit, start_up=0) for unit in day.units]
    capped = {seat for seat, _ in day.energy_caps}
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for at, (unit, seat) in enumerate(zip(units, day.owners, strict=True)):
        groups[seat if seat in capped else (day.unit_nodes[at], likeness(unit))].append(at)
    sellers = []
    for key, positions in groups.items():
        caps = [cap for seat, cap in day.energy_caps if seat == key]
        copies = np.array([positions]) if caps else np.array([positions]).T
        taker = PriceTaker([units[at] for at in copies[0]], caps, solver, reserve=bool(day.rules.reserve))
        sellers.append(Seller(taker, copies, day.unit_nodes[copies[0]]))
    return sellers
