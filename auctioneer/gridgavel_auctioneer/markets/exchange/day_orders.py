"""A day's bids and the study's own demand, laid end to end as the arrays that the clearing takes."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.exchange.bidding import own_zone
from gridgavel_auctioneer.markets.exchange.clearing.book import (
    BUY,
    NONE,
    SELL,
    Borders,
    ConditionalOrders,
    DayBook,
    Steps,
    minimum_parts,
)
from gridgavel_auctioneer.markets.exchange.rules import DemandLine, ExchangeRules, ExchangeTerms, Zone
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.assets.days import Day, on_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import MAX_MW, BlockOrder, ComplexOrder, ExchangeBid, StepOrders

STUDY = -1
"""Stands for the seat of the study's own demand."""
_SIDES = {"sell": SELL, "buy": BUY}


class _Columns(NamedTuple):
    seat: int
    zone: int
    orders: StepOrders
    condition: int = NONE


class DayOrders:
    """The steps are each seat's in turn, plain ones before those of complex orders, and then the study's."""

    def __init__(
        self,
        rules: ExchangeRules,
        seats: Mapping[str, ExchangeTerms],
        day: Day,
        bids: Mapping[str, ExchangeBid],
    ) -> None:
        self._rules, self._day = rules, day
        self._conditional: list[tuple[int, int, BlockOrder | ComplexOrder]] = []
        columns = []
        for at, (seat, bid) in enumerate(bids.items()):
            own, zones = own_zone(rules, seats[seat]) or "", rules.zone_numbers
            columns += [_Columns(at, zones[each.zone or own], each) for each in bid.steps]
            self._conditional += [(at, zones[each.zone or own], each) for each in bid.blocks]
            for each in bid.complex_orders:
                columns.append(_Columns(at, zones[each.zone or own], each, len(self._conditional)))
                self._conditional.append((at, columns[-1].zone, each))
        columns += [
            _Columns(STUDY, at, self._demand(zone))
            for at, zone in enumerate(rules.zones)
            if zone.demand is not None
        ]
        self.counts = [len(each.orders.period) for each in columns]
        """Of each `StepOrders`."""
        self.step_seats: Indices = np.array([each.seat for each in columns], np.intp).repeat(self.counts)
        self.conditional_seats: Indices = np.array([seat for seat, _, _ in self._conditional], np.intp)
        steps = self._steps(columns)
        self.minimum: Floats = np.zeros(len(steps))
        """The MW of each step that go to its complex order's minimum volume."""
        conditional = self._conditional_orders(columns, steps)
        fixed = np.array([on_day(zone.net_import, day) for zone in rules.zones], np.float64)
        steps = replace(steps, quantity=steps.quantity - self.minimum)
        self.book = DayBook(
            steps,
            conditional,
            borders_on(rules, day),
            fixed,
            rules.period_hours,
            rules.price_floor,
            rules.price_cap,
        )

    def _demand(self, zone: Zone) -> StepOrders:
        """A line is a step where it lies above the cap, and an interpolated order down to the floor."""
        rules, periods = self._rules, tuple(range(1, self._day.periods + 1))
        at_cap = (rules.price_cap,) * len(periods)
        if not isinstance(line := zone.demand, DemandLine):
            quantity = on_day(line or 0, self._day)
            return StepOrders.model_construct(side="buy", period=periods, price=at_cap, quantity=quantity)
        intercept = np.array(on_day(line.intercept, self._day))
        top = intercept.clip(rules.price_floor, rules.price_cap)
        return StepOrders.model_construct(
            side="buy",
            period=2 * periods,
            price=(*at_cap, *top),
            end_price=(*at_cap, *[rules.price_floor] * len(periods)),
            quantity=tuple(
                np.concatenate([np.maximum(intercept - top, 0), top - rules.price_floor]) / line.slope
            ),
        )

    def _steps(self, columns: list[_Columns]) -> Steps:
        orders, total = [each.orders for each in columns], sum(self.counts)

        def joined(parts: list[tuple[float, ...]]) -> Floats:
            return np.fromiter(chain.from_iterable(parts), np.float64, total)

        def spread(values: list[int]) -> Indices:
            return np.array(values, np.intp).repeat(self.counts)

        price = joined([each.price for each in orders])
        has_slopes = any(each.end_price for each in orders)
        return Steps(
            zone=spread([each.zone for each in columns]),
            period=joined([each.period for each in orders]).astype(np.intp) - 1,
            side=spread([_SIDES[each.side] for each in orders]),
            price=price,
            end_price=joined([each.end_price or each.price for each in orders]) if has_slopes else price,
            quantity=joined([each.quantity for each in orders]),
            condition=spread([each.condition for each in columns]),
        )

    def _conditional_orders(self, columns: list[_Columns], steps: Steps) -> ConditionalOrders:
        count, hours = len(self._conditional), self._rules.period_hours
        quantity, cost, min_ratio = np.zeros((count, self._day.periods)), np.zeros(count), np.ones(count)
        parent, group = np.full((2, count), NONE, np.intp)
        places = {(seat, order.id): at for at, (seat, _, order) in enumerate(self._conditional)}
        groups: dict[tuple[int, str], int] = {}
        for at, (seat, _, order) in enumerate(self._conditional):
            if isinstance(order, BlockOrder):
                quantity[at], min_ratio[at] = order.quantity, order.min_ratio
                cost[at] = _SIDES[order.side] * order.price * hours * sum(order.quantity)
                parent[at] = places[seat, order.parent] if order.parent else NONE
                group[at] = groups.setdefault((seat, order.group), len(groups)) if order.group else NONE
        for each, end, length in zip(columns, np.cumsum(self.counts).tolist(), self.counts, strict=True):
            if isinstance(terms := each.orders, ComplexOrder):
                own = steps.where(rows := np.arange(end - length, end))
                self.minimum[rows] = parts = minimum_parts(
                    own, np.array(terms.min_volume or quantity[each.condition])
                )
                quantity[each.condition] = np.bincount(own.period, parts, self._day.periods)
                cost[each.condition] = terms.fixed_term + hours * own.cost(parts).sum()
        zone = np.array([zone for _, zone, _ in self._conditional], np.intp)
        side = np.array([_SIDES[order.side] for _, _, order in self._conditional], np.intp)
        return ConditionalOrders(zone, side, quantity, cost, min_ratio, parent, group)


def borders_on(rules: ExchangeRules, day: Day) -> Borders:
    """The two directions of each border as the limits of one flow, which runs from the earlier zone."""
    zones, limits = rules.zone_numbers, dict[tuple[int, int], Floats]()
    for border in rules.borders:
        start, end = zones[border.from_zone], zones[border.to_zone]
        both = limits.setdefault((min(start, end), max(start, end)), np.zeros((2, day.periods)))
        both[int(start < end)] = np.clip(on_day(border.capacity, day), -10 * MAX_MW, 10 * MAX_MW)
    pairs = sorted(limits)
    back, most = np.array([limits[pair] for pair in pairs]).reshape(-1, 2, day.periods).transpose(1, 0, 2)
    for at, period in np.argwhere(-back > most)[:1].tolist():
        start_zone, end_zone = (rules.zones[zone].id for zone in pairs[at])
        raise InputError(
            f"the border between {start_zone!r} and {end_zone!r} cannot balance in period "
            f"{day.first_period + period + 1}: its capacities, {most[at, period]:g} and "
            f"{back[at, period]:g} MW, force more flow than they allow",
            ("market", "borders"),
        )
    starts, ends = np.array(pairs, np.intp).reshape(-1, 2).T
    return Borders(starts, ends, -back + 0.0, most)
