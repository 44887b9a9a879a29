"""One day's clearing problem as arrays, and the schedule that answers it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields

import numpy as np

from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.assets.offers import EnergyCap, Priced
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.assets.thermal import UnitState
from gridgavel_shared.power.network import Network
from gridgavel_shared.power.offered import OfferedUnit, block_arrays, offered_unit
from gridgavel_shared.prices.shares import drawn_place
from gridgavel_shared.protocol.pool import PoolBid


@dataclass(frozen=True, eq=False)
class Buyer:
    """A demand of the study's, or a seat's load."""

    id: str
    seat: str | None
    node: int
    fixed: Floats
    """MW by period."""
    widths: Floats
    """Periods by blocks, in MW."""
    prices: Floats


@dataclass(frozen=True, eq=False)
class Day:
    """A day's clearing problem. Units and buyers are in the drawn order, in which equal offers are taken."""

    rules: PoolRules
    units: tuple[OfferedUnit, ...]
    owners: tuple[str, ...]
    """The seat of each unit."""
    unit_nodes: Indices
    """Positions in the network's nodes; all 0 with no network."""
    buyers: tuple[Buyer, ...]
    energy_caps: tuple[tuple[str, EnergyCap], ...]
    """Each with its seat."""
    reserve_floor: Floats
    """MW by period: the requirement, before any cover for the largest committed unit."""

    @property
    def periods(self) -> int:
        return self.rules.horizon

    @property
    def hours(self) -> float:
        return self.rules.period_hours

    @property
    def network(self) -> Network | None:
        return self.rules.network

    @property
    def nodes(self) -> int:
        return len(self.network.nodes) if self.network else 1

    @property
    def intake(self) -> Floats:
        """MW by node: the most that units can consume. They may be bound to, so it can be short too."""
        intake = np.zeros((self.nodes, self.periods))
        for unit, node in zip(self.units, self.unit_nodes, strict=True):
            intake[node] -= np.minimum(unit.lowest, 0)
        return intake


@dataclass(frozen=True, eq=False)
class Schedule:
    """A day's commitment, outputs and flows: MW in the day's order, with the period as the last axis."""

    on: Flags
    output: Floats
    reserve: Floats
    """Never more in all than the requirement."""
    bought: Floats
    """By buyer: of its priced blocks alone."""
    shortage: Floats
    """By node: fixed demand that is not served, and beyond that, what units consume and nothing supplies."""
    surplus: Floats
    """By node."""
    reserve_requirement: Floats
    reserve_shortage: Floats
    flows: Floats
    """By line, from its `from_node`."""
    losses: Floats
    """By line."""
    islands: Indices
    """For each node, a number that it shares with the nodes that it is connected to."""
    marginal_prices: Floats
    """By node, per MWh: the duals with the commitment fixed."""
    marginal_reserve_prices: Floats
    """Per MW and hour."""
    cost: float
    """The objective: offers accepted, the value of demand not served, and surplus and shortage."""
    bound: float
    """No schedule costs less."""
    hit_time_limit: bool


def likeness(unit: OfferedUnit, *but_for: str) -> Hashable:
    """A key that is equal for units that differ in nothing but their ids and these fields."""
    values = (getattr(unit, each.name) for each in fields(unit) if each.name not in ("id", *but_for))
    return tuple(value.tobytes() if isinstance(value, np.ndarray) else value for value in values)


def served(day: Day, schedule: Schedule) -> Floats:
    """The MW served, as buyers by periods. A node's shortage is shared among its fixed demands pro rata."""
    fixed = np.array([buyer.fixed for buyer in day.buyers]).reshape(-1, day.periods)
    nodes = np.array([buyer.node for buyer in day.buyers], dtype=np.intp)
    wanted = np.zeros_like(schedule.shortage)
    np.add.at(wanted, nodes, np.maximum(fixed, 0))
    short = np.divide(schedule.shortage, wanted, out=np.zeros_like(wanted), where=wanted > 0)
    taken: Floats = fixed - np.maximum(fixed, 0) * np.minimum(short, 1)[nodes] + schedule.bought
    return taken


def assemble(
    rules: PoolRules,
    seats: Mapping[str, PoolTerms],
    bids: Mapping[str, PoolBid],
    states: Mapping[str, UnitState],
    number: int,
    seed: int,
) -> Day:
    """Day `number`, given a legal bid from every seat. A unit with no entry in `states` is as registered."""
    first, periods = rules.first_period(number), rules.horizon
    positions = {node: at for at, node in enumerate(rules.network.nodes)} if rules.network else {}

    def buyer(
        name: str, seat: str | None, node: str | None, fixed: Floats, priced: Priced, start: int
    ) -> Buyer:
        return Buyer(
            name, seat, positions.get(node or "", 0), fixed, *block_arrays(priced.blocks_in(start, periods))
        )

    buyers = [
        buyer(each.id, None, each.node, np.array(by_period(each.fixed, first, periods), float), each, first)
        for each in rules.demand
    ]
    buyers += [
        buyer(load.id, seat, load.node, np.zeros(periods), bids[seat].loads[load.id], 0)
        for seat, terms in seats.items()
        for load in terms.loads
    ]
    buyers.sort(key=lambda each: drawn_place(seed, f"{number}:{each.id}"))
    owned = [(seat, unit) for seat, terms in seats.items() for unit in terms.units]
    owned.sort(key=lambda each: drawn_place(seed, f"{number}:{each[1].id}"))
    reserve_floor = np.zeros(periods)
    if rules.reserve:
        demand = sum((each.fixed + each.widths.sum(axis=1) for each in buyers), np.zeros(periods))
        reserve_floor = np.maximum(
            by_period(rules.reserve.quantity, first, periods), rules.reserve.share * demand
        )
    return Day(
        rules=rules,
        units=tuple(
            offered_unit(unit, bids[seat].units[unit.id], periods, rules.period_hours, states.get(unit.id))
            for seat, unit in owned
        ),
        owners=tuple(seat for seat, _ in owned),
        unit_nodes=np.array([positions.get(unit.node or "", 0) for _, unit in owned], dtype=np.intp),
        buyers=tuple(buyers),
        energy_caps=tuple((seat, cap) for seat in sorted(bids) for cap in _tightest(bids[seat].energy_caps)),
        reserve_floor=reserve_floor,
    )


def _tightest(caps: tuple[EnergyCap, ...]) -> list[EnergyCap]:
    """The tightest cap for each span of periods, since each repeat would slow the solver."""
    by_span: dict[tuple[int, int], EnergyCap] = {}
    for cap in caps:
        if cap.energy < by_span.setdefault((cap.first, cap.last), cap).energy:
            by_span[cap.first, cap.last] = cap
    return list(by_span.values())
