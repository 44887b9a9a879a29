"""A stored day's orders, borders and outcome, read into arrays."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks, RowNames, floats, totals
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import DemandLine, ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.assets.days import Day
from gridgavel_shared.protocol.exchange import BlockOrder, ComplexOrder, ConditionalFill, ExchangeBid

SIGNS = {"sell": 1, "buy": -1}


def todays(series: float | tuple[float, ...], day: Day) -> Floats:
    """A list of one ordinary day follows the clock, and any other runs on through the days."""
    values, periods = np.atleast_1d(floats(series)), np.arange(day.periods)
    if len(values) != day.day_periods:
        return values[(day.first_period + periods) % len(values)]
    return values[np.array(day.clock_periods) - 1] if day.clock_periods else values


def check_shapes(
    checks: ArrayChecks, rules: ExchangeRules, day: Day, closed: ClosedRound[ExchangeBid, ExchangeOutcome]
) -> None:
    """Whether the outcome has a figure for each zone, border, period and order."""
    outcome, zones = closed.outcome, rules.zone_numbers
    checks.expect("shape", "the day", (outcome.day, outcome.date), (checks.round, day.date))
    lists: list[tuple[str, tuple[object, ...]]] = [("a flow", each.flow) for each in outcome.flows]
    for key in ("prices", "exact_prices", "price_ranges", "sold", "served"):
        due = [zone.id for zone in rules.zones if key != "served" or zone.demand is not None]
        checks.expect_names("shape", key, getattr(outcome, key), due)
        lists += [(key, each) for each in getattr(outcome, key).values()]
    checks.expect(
        "shape",
        "the list of borders",
        sorted(sorted((each.from_zone, each.to_zone)) for each in outcome.flows),
        sorted(map(sorted, {frozenset((each.from_zone, each.to_zone)) for each in rules.borders})),
    )
    if not checks.expect_names("shape", "the fills", outcome.fills, closed.bids):
        return
    for seat, bid in closed.bids.items():
        fills = outcome.fills[seat]
        fit = (
            list(map(len, fills.steps)) == [len(each.period) for each in bid.steps]
            and [(each.id, each.accepted) for each in fills.blocks] == [(each.id, ()) for each in bid.blocks]
            and [(each.id, len(each.accepted)) for each in fills.complex_orders]
            == [(each.id, len(each.period)) for each in bid.complex_orders]
            and zones.keys() >= {*fills.sold, *fills.bought}
        )
        checks.require(fit, "shape", f"the fills of {seat!r} do not match its orders")
        lists += [(f"what {seat!r} traded", each) for each in (*fills.sold.values(), *fills.bought.values())]
    for what, values in lists:
        checks.expect("shape", f"the number of periods in {what}", len(values), day.periods)


class StoredSteps(NamedTuple):
    """Columns. A complex order's steps are here as far as they exceed its minimum volumes."""

    seat: Floats
    """The study's own demand has the number after the last seat's."""
    zone: Floats
    period: Floats
    sign: Floats
    price: Floats
    end_price: Floats
    offered: Floats
    accepted: Floats


class ConditionalOrder(NamedTuple):
    """A block or a complex order, as rows of period, price and MW."""

    seat: str
    terms: BlockOrder | ComplexOrder
    fill: ConditionalFill
    zone: int
    period: Indices
    price: Floats
    offered: Floats
    bound: Floats
    """The MW that trade at any price, at a ratio of 1."""
    accepted: Floats

    @property
    def sign(self) -> int:
        return SIGNS[self.terms.side]

    @property
    def fixed_term(self) -> float:
        return self.terms.fixed_term if isinstance(self.terms, ComplexOrder) else 0


class StoredDay:
    """Arrays by place are zones by periods."""

    def __init__(
        self,
        rules: ExchangeRules,
        seats: Mapping[str, ExchangeTerms],
        day: Day,
        closed: ClosedRound[ExchangeBid, ExchangeOutcome],
    ) -> None:
        self.rules, self.bids, self.outcome, self.periods = rules, closed.bids, closed.outcome, day.periods
        self._terms, self._day = seats, day
        self.seats = {seat: at for at, seat in enumerate(seats)}
        self.zones = RowNames("zone", list(rules.zone_numbers))
        self.prices = self.by_place(self.outcome.exact_prices)
        self.net_imports = floats([todays(zone.net_import, day) for zone in rules.zones])
        self._read_orders()
        self._read_steps()
        self._read_borders()

    def by_place(self, by_zone: Mapping[str, ArrayLike]) -> Floats:
        return floats([by_zone.get(zone, [0] * self.periods) for zone in self.zones.names])

    def _zone(self, seat: str, named: str | None) -> int:
        return self.rules.zone_numbers[named or self._terms[seat].zone or self.zones.names[0]]

    def _read_orders(self) -> None:
        self.orders: list[ConditionalOrder] = []
        for seat, bid in self.bids.items():
            fills = self.outcome.fills[seat]
            for block, fill in zip(bid.blocks, fills.blocks, strict=True):
                mw, price = floats(block.quantity), np.full(self.periods, block.price)
                rows = (np.arange(self.periods), price, mw, mw, fill.ratio * mw)
                self.orders.append(ConditionalOrder(seat, block, fill, self._zone(seat, block.zone), *rows))
            for order, fill in zip(bid.complex_orders, fills.complex_orders, strict=True):
                rows = _merged_steps(order, fill)
                self.orders.append(ConditionalOrder(seat, order, fill, self._zone(seat, order.zone), *rows))
        self.order_names = RowNames("order", [f"{each.seat}/{each.terms.id}" for each in self.orders])
        self.ratios = floats([each.fill.ratio for each in self.orders])
        blocks = {(e.seat, e.terms.id): at for at, e in enumerate(self.orders)}
        self.parents = {
            at: blocks[each.seat, each.terms.parent]
            for at, each in enumerate(self.orders)
            if isinstance(each.terms, BlockOrder) and each.terms.parent
        }
        """Of each order that has one. Every child is listed before its own parent is."""
        self.parents = dict(sorted(self.parents.items(), key=lambda link: -self._depth(link[0])))
        groups = [(e.seat, getattr(e.terms, "group", None) or at) for at, e in enumerate(self.orders)]
        numbers = {group: at for at, group in enumerate(groups)}
        self.groups = np.array([numbers[group] for group in groups], np.intp)
        """An order in no exclusive group has one to itself."""
        self.group_ratios = totals(self.groups, self.ratios, len(self.orders))[self.groups]

    def _depth(self, order: int) -> int:
        depth = 0
        while order in self.parents:
            order, depth = self.parents[order], depth + 1
        return depth

    def _read_steps(self) -> None:
        parts = [floats(np.broadcast_arrays(*columns)) for columns in self._step_columns()]
        self.steps = steps = StoredSteps(*np.hstack([np.zeros((len(StoredSteps._fields), 0)), *parts]))
        self.step_places: Indices = (steps.zone * self.periods + steps.period).astype(np.intp)

    def _step_columns(self) -> Iterator[tuple[ArrayLike, ...]]:
        for seat, bid in self.bids.items():
            for each, mw in zip(bid.steps, self.outcome.fills[seat].steps, strict=True):
                where = self.seats[seat], self._zone(seat, each.zone), floats(each.period) - 1
                yield *where, SIGNS[each.side], each.price, each.end_price or each.price, each.quantity, mw
        for order in self.orders:
            if isinstance(order.terms, ComplexOrder):
                where = self.seats[order.seat], order.zone, floats(order.period)
                active = order.fill.ratio
                beyond = active * (order.offered - order.bound), order.accepted - active * order.bound
                yield *where, order.sign, order.price, order.price, *beyond
        floor, cap = self.rules.price_floor, self.rules.price_cap
        for at, zone in enumerate(self.rules.zones):
            where, served = (
                (len(self.seats), at, floats(range(self.periods))),
                self.outcome.served.get(zone.id, ()),
            )
            if isinstance(line := zone.demand, DemandLine):
                top = todays(line.intercept, self._day)
                at_cap, at_floor = (np.maximum(top - price, 0) / line.slope for price in (cap, floor))
                first = np.minimum(served, at_cap)
                yield *where, -1, cap, cap, at_cap, first
                yield *where, -1, top.clip(floor, cap), floor, at_floor - at_cap, served - first
            elif line is not None:
                yield *where, -1, cap, cap, todays(line, self._day), served

    def _read_borders(self) -> None:
        flows, numbers = self.outcome.flows, self.rules.zone_numbers
        pairs = [(each.from_zone, each.to_zone) for each in flows]
        capacity = {(each.from_zone, each.to_zone): each.capacity for each in self.rules.borders}
        self.borders = RowNames("border", [f"{start} to {end}" for start, end in pairs])
        self.starts = np.array([numbers[start] for start, _ in pairs], np.intp)
        self.ends = np.array([numbers[end] for _, end in pairs], np.intp)
        self.flows, self.most, self.most_back = floats(
            [
                [each.flow for each in flows],
                [todays(capacity.get(pair, 0), self._day) for pair in pairs],
                [todays(capacity.get((end, start), 0), self._day) for start, end in pairs],
            ]
        ).reshape(3, len(flows), self.periods)

    def open_routes(self, dust: float) -> tuple[Indices, Indices, Floats]:
        """Each direction in which more than `dust` MW more could flow: its two places, flat, and its flow."""
        places = np.arange(self.prices.size).reshape(self.prices.shape)
        flows = np.vstack([self.flows, -self.flows])
        is_open = flows < np.vstack([self.most, self.most_back]) - dust
        sources, sinks = places[np.r_[self.starts, self.ends]], places[np.r_[self.ends, self.starts]]
        return sources[is_open], sinks[is_open], flows[is_open]

    def schedules(self) -> Floats:
        """MW sold and MW bought, by seat and place. The study comes after the seats."""
        steps = self.steps
        mw = np.zeros((2, len(self.seats) + 1, *self.prices.shape))
        cells = np.array([steps.sign < 0, steps.seat, steps.zone, steps.period], np.intp)
        np.add.at(mw, tuple(cells), steps.accepted)
        for each in self.orders:
            own = mw[int(each.sign < 0), self.seats[each.seat], each.zone]
            np.add.at(own, each.period, each.fill.ratio * each.bound)
        return mw


def _merged_steps(
    order: ComplexOrder, fill: ConditionalFill
) -> tuple[Indices, Floats, Floats, Floats, Floats]:
    """Steps of one period and price become one. The best prices make up the minimum volume."""
    sign, merged = SIGNS[order.side], dict[tuple[int, float], tuple[float, float]]()
    for period, price, mw, accepted in zip(
        order.period, order.price, order.quantity, fill.accepted, strict=True
    ):
        before = merged.get((period - 1, sign * price), (0, 0))
        merged[period - 1, sign * price] = before[0] + mw, before[1] + accepted
    rows, owed = [], dict(enumerate(order.min_volume))
    for (period, price), (mw, accepted) in sorted(merged.items()):
        bound = min(mw, owed.get(period, 0))
        owed[period] = owed.get(period, 0) - bound
        rows.append((period, sign * price, mw, bound, accepted))
    table = floats(rows).reshape(-1, 5).T
    return table[0].astype(np.intp), table[1], table[2], table[3], table[4]
