"""Scores in the pool: each day's account, against the true cost of the schedule and the value of the load."""

from functools import cache

import numpy as np
from pydantic import Field

from gridgavel.record import PlayedRound, Record
from gridgavel.record.pool import PoolDays
from gridgavel.scoring.scorer import Score, Scorer, Trade
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.errors import InputError
from gridgavel_shared.power.curves import best_worth
from gridgavel_shared.power.offered import OfferedUnit, offered_unit
from gridgavel_shared.power.self_schedule import offered_cost
from gridgavel_shared.power.units import Priced, Unit, UnitOffer, UnitState
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import UnitSchedule
from gridgavel_shared.settings import Name, Settings, parse, unknown


class PoolCosts(Settings):
    costs: dict[Name, UnitOffer] = Field(default_factory=dict)
    values: dict[Name, Priced] = Field(default_factory=dict)


class _TrueUnit:
    """A unit at its true costs."""

    def __init__(self, unit: Unit, costs: UnitOffer, rules: PoolRules) -> None:
        self.id, self._kept, whole = unit.id, rules.periods, _at_any_output(unit, costs)

        @cache  # a repeated day always starts alike
        def on_day(first: int, state: UnitState) -> OfferedUnit:
            return offered_unit(
                unit, whole.over(first, rules.periods), rules.periods, rules.period_hours, state
            )

        self._on_day = on_day

    def cost(self, first_period: int, state: UnitState, ran: UnitSchedule) -> float:
        if not any(ran.on):
            return 0.0
        on, output, reserve = (np.array(series[: self._kept]) for series in (ran.on, ran.output, ran.reserve))
        return offered_cost(self._on_day(first_period, state), on, output, reserve)


class PoolScorer(Scorer[PoolCosts]):
    costs_model = PoolCosts

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._days = PoolDays(record)

    @classmethod
    def completed(cls, stated: JsonObject, modelled: JsonObject) -> JsonObject:
        whole = modelled | stated
        for key, named in stated.items():
            if isinstance(named, dict) and isinstance(known := modelled.get(key), dict):
                whole[key] = known | named
        return whole

    @classmethod
    def check(cls, costs: PoolCosts, opening: JsonObject) -> None:
        terms = parse(PoolTerms, {key: opening[key] for key in PoolTerms.model_fields})
        for key, noun, given, owned in (
            ("costs", "unit", costs.costs, [unit.id for unit in terms.units]),
            ("values", "load", costs.values, [load.id for load in terms.loads]),
        ):
            for name in given:
                if name not in owned:
                    raise InputError(unknown(noun, name, owned), (key, name))
            for name in owned:
                if name not in given:
                    raise InputError(f"has nothing for the {noun} {name!r}, so its profit is unknown", (key,))

    def score(self, seat: str, costs: PoolCosts) -> Score:
        units = [_TrueUnit(u, costs.costs[u.id], self._days.rules) for u in self._days.seats[seat].units]
        days = [self._day(seat, units, costs, played) for played in self.record.rounds]
        parts = ["The pool's payments, side payments included"]
        if units:
            parts.append("less the true cost of energy, reserve, no-load and start-ups")
        if costs.values:
            parts.append("plus the value of the energy bought")
        note = ", ".join(parts) + "."
        if self._days.is_repeated:
            note += " The day is repeated, and only its last repetition is traded."
        return Score.of(days[-len(self._days.traded) :], (day.profit for day in days), "MWh", note)

    def _day(self, seat: str, units: list[_TrueUnit], costs: PoolCosts, played: PlayedRound) -> Trade:
        rules, outcome = self._days.rules, played.outcome_as(PoolOutcome)
        kept, hours, first = rules.periods, rules.period_hours, rules.first_period(played.number)
        dispatch, settlement = outcome.dispatch, outcome.settlement
        states = played.turns[seat].announcement["states"]
        revenue = cost = value = sold = bought = 0.0
        for unit in units:
            ran = dispatch.units[unit.id]
            revenue += settlement.units[unit.id].total
            cost += unit.cost(first, parse(UnitState, states[unit.id]), ran)
            sold += hours * sum(ran.output[:kept])
        for load, values in costs.values.items():
            revenue += settlement.buyers[load].total
            for blocks, mw in zip(values.blocks_in(first, kept), dispatch.served[load], strict=False):
                value += hours * best_worth(blocks, mw)
                bought += hours * mw
        return Trade(revenue, cost, value, sold, bought)


def _at_any_output(unit: Unit, costs: UnitOffer) -> UnitOffer:
    """A seat may offer more than its costs cover, and the last block's price then goes on."""
    span = unit.max_output - unit.blocks_start
    by_period = tuple(
        (*blocks, (span, blocks[-1][1] if blocks else 0.0))
        for blocks in costs.blocks_by_period or (costs.blocks or (),)
    )
    update = {"blocks": None, "blocks_by_period": by_period, "availability": None, "min_output": None}
    return costs.model_copy(update=update)
