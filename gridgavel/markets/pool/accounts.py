"""Accounts in the pool: each day's payments, against the schedule's true cost and the load's value."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from gridgavel.markets.pool.delivery import Operation, deliverable, offers_more
from gridgavel.simulation.accounts import Accounts, Trade
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies.pool.cost import PoolCosts, require_in_horizon
from gridgavel_shared.assets.curves import extended
from gridgavel_shared.assets.offers import EnergyCap, UnitOffer
from gridgavel_shared.assets.thermal import Unit, UnitState
from gridgavel_shared.errors import InputError
from gridgavel_shared.power.offered import OfferedUnit, offered_unit
from gridgavel_shared.power.self_schedule import offered_cost
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.pool import PoolAnnouncement
from gridgavel_shared.settings import parse, refuse_unknown


class _TrueUnit:
    """A unit with its true costs and limits, on any day."""

    def __init__(self, unit: Unit, costs: UnitOffer, rules: PoolRules) -> None:
        self.unit, whole = unit, _at_any_output(unit, costs)

        @cache  # a repeated day always starts alike
        def on_day(first: int, state: UnitState, periods: int) -> OfferedUnit:
            return offered_unit(unit, whole.over(first, periods), periods, rules.period_hours, state)

        self.on_day = on_day


class PoolAccounts(Accounts[PoolCosts]):
    costs_model = PoolCosts
    unit = "MWh"
    has_series = True
    limits = frozenset({"energy_caps"})

    def __init__(self, spec: AuctionSpec, costs: Mapping[str, PoolCosts]) -> None:
        super().__init__(spec, costs)
        self._rules = rules = parse(PoolRules, spec.market)
        self.is_repeated = rules.sequence == "repeated" and rules.days > 1
        self._units = {
            seat.id: [
                _TrueUnit(u, costs[seat.id].costs[u.id], rules) for u in parse(PoolTerms, seat.terms).units
            ]
            for seat in spec.seats
            if seat.id in costs
        }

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
            refuse_unknown(noun, given, owned, key)
            for name in owned:
                if name not in given:
                    raise InputError(f"has nothing for the {noun} {name!r}, so its profit is unknown", (key,))
        if costs.energy_caps:
            require_in_horizon(costs.energy_caps, parse(PoolAnnouncement, opening).periods)

    @classmethod
    def check_series(cls, costs: PoolCosts, opening: JsonObject, rules: JsonObject) -> None:
        told = parse(PoolAnnouncement, opening)
        day, needed = told.kept_periods, told.periods
        if rules.get("sequence") == "consecutive":
            needed += (told.days - 1) * day
        for noun, named in (("unit", costs.costs), ("load", costs.values)):
            for name, priced in named.items():
                priced.require_whole_days(f"{noun} {name!r}", day, needed)

    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        return {seat: self._day(seat, self._units[seat], costs, played) for seat, costs in self.costs.items()}

    def note(self, seat: str) -> str:
        parts = ["The pool's payments, side payments included"]
        if self._units[seat]:
            parts.append("less the true cost of energy, reserve, no-load and start-ups")
        if self.costs[seat].values:
            parts.append("plus the value of the energy bought")
        note = ", ".join(parts) + "."
        if self.is_repeated:
            note += " The day is repeated, and only its last repetition is traded."
        return note

    def _day(self, seat: str, units: list[_TrueUnit], costs: PoolCosts, played: PlayedRound) -> Trade:
        rules, outcome = self._rules, played.outcome_as(PoolOutcome)
        kept, hours, first = rules.periods, rules.period_hours, rules.first_period(played.number)
        dispatch, settlement = outcome.dispatch, outcome.settlement
        states = played.turns[seat].announcement["states"]
        starts = [parse(UnitState, states[each.unit.id]) for each in units]
        scheduled = [Operation.of(dispatch.units[each.unit.id]) for each in units]
        limits = [each.on_day(first, state, rules.horizon) for each, state in zip(units, starts, strict=True)]
        delivered = deliverable(limits, scheduled, costs.energy_caps)
        revenue = cost = value = sold = bought = undelivered = forfeited = 0.0
        for each, state, whole, part in zip(units, starts, scheduled, delivered, strict=True):
            true, ran, made = each.on_day(first, state, kept), whole.first(kept), part.first(kept)
            lost = self._forfeited(played, seat, each.unit, state, true, ran, made, costs.energy_caps)
            revenue, forfeited = revenue + settlement.units[each.unit.id].total - lost, forfeited + lost
            cost += _cost(true, made)
            sold += hours * made.output.sum()
            undelivered += hours * (abs(ran.output - made.output) + ran.reserve - made.reserve).sum()
        for load, values in costs.values.items():
            revenue += settlement.buyers[load].total
            served = dispatch.served[load]
            for worth, mw in zip(values.worths(first, kept, served), served, strict=False):
                value += hours * worth
                bought += hours * mw
        return Trade(revenue, cost, value, sold, bought, undelivered, forfeited)

    def _forfeited(
        self,
        played: PlayedRound,
        seat: str,
        unit: Unit,
        state: UnitState,
        true: OfferedUnit,
        ran: Operation,
        made: Operation,
        caps: Sequence[EnergyCap],
    ) -> float:
        """What a unit was paid for more than it has. What it paid, as at a negative price, stays paid."""
        rules, outcome = self._rules, played.outcome_as(PoolOutcome)
        kept, hours, account = rules.periods, rules.period_hours, outcome.settlement.units[unit.id]
        is_followed = all(map(np.array_equal, vars(ran).values(), vars(made).values()))
        if is_followed and not (rules.side_payments == "lost_opportunity" and account.side_payment):
            return 0.0
        bid = played.turns[seat].bid
        offered = offered_unit(
            unit, parse(UnitOffer, bid["units"][unit.id]).over(0, kept), kept, hours, state
        )
        if is_followed:  # it cannot lose an opportunity that it never had
            is_inflated = offers_more(offered, true) or _drops_a_cap(bid, caps)
            return account.side_payment * is_inflated
        if rules.pricing == "pay_as_bid":
            return max(0.0, _cost(offered, ran) - _cost(offered, made))
        missed = np.divide(ran.output - made.output, ran.output, out=np.zeros(kept), where=ran.output != 0)
        energy = np.maximum(outcome.settlement.by_period[unit.id], 0) @ missed
        reserve = hours * (ran.reserve - made.reserve) @ outcome.published.reserve_prices[:kept]
        return float(energy + reserve + account.side_payment)


def _cost(unit: OfferedUnit, ran: Operation) -> float:
    return offered_cost(unit, ran.on, ran.output, ran.reserve) if ran.on.any() else 0.0


def _drops_a_cap(bid: MarketJson, caps: Sequence[EnergyCap]) -> bool:
    sent = [parse(EnergyCap, each) for each in bid.get("energy_caps", ())]
    return not all(
        any(each.first <= cap.first and cap.last <= each.last and each.energy <= cap.energy for each in sent)
        for cap in caps
    )


def _at_any_output(unit: Unit, costs: UnitOffer) -> UnitOffer:
    """The costs, with the last block's price going on beyond the blocks, up to the unit's maximum."""
    span = unit.max_output - unit.blocks_start
    by_period = tuple(extended(blocks, span) for blocks in costs.blocks_by_period or (costs.blocks or (),))
    return costs.model_copy(update={"blocks": None, "blocks_by_period": by_period})
