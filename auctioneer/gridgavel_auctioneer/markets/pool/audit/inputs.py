"""What was registered and bid for one day, read into arrays. The last axis is the period."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridgavel_auctioneer.markets.audit_arrays import Positions, RowNames, floats, totals
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.offers import EnergyCap, Priced, UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.power.network import Line
from gridgavel_shared.protocol.pool import PoolBid

DUST = 1e-6
"""MW that count as none."""


class UnitStart(NamedTuple):
    """Where a unit stands before a day."""

    on: bool
    hours: float
    output: float


@dataclass(frozen=True)
class BlockArrays:
    """The blocks of many parties, a row for each, in the order in which each party's are taken."""

    parties: int
    party: Positions
    foot: Floats
    """The MW at which the block begins."""
    width: Floats
    price: Floats

    def taken(self, power: Floats) -> Floats:
        """The MW of each block, given each party's."""
        return np.clip(power[self.party] - self.foot, 0, self.width)

    def by_party(self, values: Floats) -> Floats:
        return totals(self.party, values, self.parties)

    def worth(self, power: Floats) -> Floats:
        """Per hour."""
        return self.by_party(self.taken(power) * self.price)

    def highest(self, values: Floats, among: Flags) -> Floats:
        """Each party's highest value among those blocks, or -inf."""
        highest = np.full((self.parties, values.shape[1]), -np.inf)
        np.maximum.at(highest, self.party, np.where(among, values, -np.inf))
        return highest


@dataclass(frozen=True)
class DayInputs:
    rules: PoolRules
    units: Sequence[Unit]
    offers: Sequence[UnitOffer]
    starts: Sequence[UnitStart]
    owners: Sequence[str]
    unit_node: Positions
    minimum: Floats
    availability: Floats
    supply: BlockArrays
    caps: Sequence[tuple[str, EnergyCap]]
    buyer_rows: RowNames
    buyer_node: Positions
    fixed: Floats
    demand: BlockArrays
    reserve_quantity: Floats
    node_rows: RowNames
    lines: Sequence[Line]
    line_from: Positions
    line_to: Positions

    @property
    def horizon(self) -> int:
        return len(self.reserve_quantity)

    @cached_property
    def unit_rows(self) -> RowNames:
        return RowNames("unit", [unit.id for unit in self.units])

    @cached_property
    def line_rows(self) -> RowNames:
        return RowNames("line", [line.id for line in self.lines])

    @cached_property
    def available(self) -> Flags:
        withheld = (self.availability == 0) & (column(unit.max_output for unit in self.units) > 0)
        available: Flags = ~withheld & (self.availability >= self.minimum - DUST)
        return available

    @cached_property
    def reserve_prices(self) -> Floats:
        return column(offer.reserve_price for offer in self.offers)

    @cached_property
    def no_load_prices(self) -> Floats:
        return column(offer.no_load_price for offer in self.offers)

    @cached_property
    def reserve_capability(self) -> Floats:
        return column(unit.reserve_capability for unit in self.units)

    @cached_property
    def line_limits(self) -> tuple[Floats, Floats]:
        """The lowest flows, and the highest."""
        apply = self.rules.network is not None and self.rules.network.limits
        either_way = column(line.limit if apply else None for line in self.lines)
        forth = column(line.max_flow if apply else None for line in self.lines)
        back = column(-line.min_flow if apply and line.min_flow is not None else None for line in self.lines)
        return -np.minimum(either_way, back), np.minimum(either_way, forth)

    @cached_property
    def island(self) -> Positions:
        """For each node."""
        count = len(self.node_rows.names)
        joined = coo_array((np.ones(len(self.lines)), (self.line_from, self.line_to)), shape=(count, count))
        return np.asarray(connected_components(joined, directed=False)[1], dtype=np.intp)

    @cached_property
    def has_source(self) -> Flags:
        """By node: whether there can be a surplus."""
        has_source = self.at_nodes(self.buyer_node, np.minimum(self.fixed, 0)) < 0
        has_source[self.unit_node] = True
        return has_source

    def owned_by(self, seat: str) -> Flags:
        return np.array([owner == seat for owner in self.owners], dtype=np.bool_)

    def at_nodes(self, nodes: Positions, values: Floats) -> Floats:
        return totals(nodes, values, len(self.node_rows.names))


def column(values: Iterable[float | None]) -> Floats:
    """A limit that is not given is infinite."""
    return floats([math.inf if value is None else value for value in values]).reshape(-1, 1)


def first_starts(seats: Mapping[str, PoolTerms]) -> Sequence[UnitStart]:
    def start(unit: Unit) -> UnitStart:
        state, default = unit.initial, unit.min_output if unit.initial.on else 0
        return UnitStart(state.on, state.hours, default if state.output is None else state.output)

    return [start(unit) for terms in seats.values() for unit in terms.units]


def read_inputs(
    rules: PoolRules,
    seats: Mapping[str, PoolTerms],
    bids: Mapping[str, PoolBid],
    starts: Sequence[UnitStart],
    number: int,
) -> DayInputs:
    in_bid = np.arange(rules.periods + rules.look_ahead)
    in_study = in_bid + (rules.periods * (number - 1) if rules.sequence == "consecutive" else 0)
    nodes, lines = (rules.network.nodes, rules.network.lines) if rules.network else (("all",), ())
    position = {node: at for at, node in enumerate(nodes)}

    def placed(names: Iterable[str | None]) -> Positions:
        return np.array([position[name] if name and rules.network else 0 for name in names], dtype=np.intp)

    units = [unit for terms in seats.values() for unit in terms.units]
    owners = [seat for seat, terms in seats.items() for _ in terms.units]
    offers = [bids[seat].units[unit.id] for seat, unit in zip(owners, units, strict=True)]
    pairs = list(zip(units, offers, strict=True))
    loads = [(load, bids[seat].loads[load.id]) for seat, terms in seats.items() for load in terms.loads]
    wanted = [_blocks(each, in_study) for each in rules.demand] + [_blocks(bid, in_bid) for _, bid in loads]
    return DayInputs(
        rules=rules,
        units=units,
        offers=offers,
        starts=starts,
        owners=owners,
        unit_node=placed(unit.node for unit in units),
        minimum=_series([u.min_output if o.min_output is None else o.min_output for u, o in pairs], in_bid),
        availability=_series(
            [u.max_output if o.availability is None else o.availability for u, o in pairs], in_bid
        ),
        supply=_ladders(
            [_blocks(offer, in_bid) for offer in offers], [min(0, u.min_output) for u in units], len(in_bid)
        ),
        caps=[(seat, cap) for seat in seats for cap in bids[seat].energy_caps],
        buyer_rows=RowNames("buyer", [each.id for each in rules.demand] + [load.id for load, _ in loads]),
        buyer_node=placed([each.node for each in rules.demand] + [load.node for load, _ in loads]),
        fixed=_series([each.fixed for each in rules.demand] + [0] * len(loads), in_study),
        demand=_ladders([_dearest_first(blocks) for blocks in wanted], [0] * len(wanted), len(in_bid)),
        reserve_quantity=_series([rules.reserve.quantity if rules.reserve else 0], in_study)[0],
        node_rows=RowNames("node", nodes),
        lines=lines,
        line_from=placed(line.from_node for line in lines),
        line_to=placed(line.to_node for line in lines),
    )


def _series(listed: Sequence[float | tuple[float, ...]], periods: Positions) -> Floats:
    table = np.empty((len(listed), len(periods)))
    for row, series in zip(table, listed, strict=True):
        row[:] = floats(series)[periods % len(series)] if isinstance(series, tuple) else series
    return table


def _blocks(priced: Priced, periods: Positions) -> Floats:
    """Widths and prices, each blocks by periods."""
    listed = priced.blocks_by_period or (priced.blocks or (),)
    rows = [listed[at] for at in periods % len(listed)] if len(listed) > 1 else listed
    table = np.zeros((2, max(map(len, rows)), len(rows)))
    for period, blocks in enumerate(rows):
        table[:, : len(blocks), period] = floats(blocks).reshape(-1, 2).T
    return np.broadcast_to(table, (*table.shape[:2], len(periods)))


def _dearest_first(blocks: Floats) -> Floats:
    return np.take_along_axis(blocks, np.argsort(-blocks[1], axis=0)[None], axis=1)


def _ladders(blocks: Sequence[Floats], feet: Sequence[float], periods: int) -> BlockArrays:
    none = np.zeros((0, periods))
    return BlockArrays(
        parties=len(blocks),
        party=np.repeat(np.arange(len(blocks)), np.array([len(each[0]) for each in blocks], dtype=np.intp)),
        foot=np.vstack([none, *(f + b[0].cumsum(axis=0) - b[0] for f, b in zip(feet, blocks, strict=True))]),
        width=np.vstack([none, *(each[0] for each in blocks)]),
        price=np.vstack([none, *(each[1] for each in blocks)]),
    )
