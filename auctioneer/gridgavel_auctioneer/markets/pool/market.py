"""The pool as a state machine for the round loop. One round is one day."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.market import ClosedRound, Finding, IllegalBid, Market
from gridgavel_auctioneer.markets.pool import bidding, explanation, results
from gridgavel_auctioneer.markets.pool.day import assemble
from gridgavel_auctioneer.markets.pool.outcome import DaySummary, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.assets.loads import Load
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.assets.thermal import Unit, UnitState
from gridgavel_shared.errors import InputError
from gridgavel_shared.power.offer_curves import offer_curves
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.pool import (
    LastDay,
    PoolAnnouncement,
    PoolBid,
    PoolView,
    UnitSchedule,
    withdrawal,
)
from gridgavel_shared.solver import Solver

ClosedDay = ClosedRound[PoolBid, PoolOutcome]


@dataclass(frozen=True)
class PoolState:
    """The units' states and the days so far, at the start of a day."""

    units: Mapping[str, UnitState]
    days: tuple[DaySummary, ...] = ()
    standing: tuple[results.TradedDay, ...] = ()
    """The days that would be traded if the auction ended now."""
    last: PoolOutcome | None = None
    last_bids: Mapping[str, PoolBid] = field(default_factory=dict)

    @property
    def day(self) -> int:
        return len(self.days) + 1


class PoolMarket(Market[PoolRules, PoolTerms, PoolState, PoolBid, PoolOutcome]):
    """A day-ahead pool, cleared by unit commitment."""

    rules_model = PoolRules
    terms_model = PoolTerms
    announcement_model = PoolAnnouncement
    bid_model = PoolBid
    outcome_model = PoolOutcome
    running_totals = ("awards", "account")

    def __init__(self, rules: PoolRules, seats: Mapping[str, PoolTerms], seed: int) -> None:
        super().__init__(rules, seats, seed)
        taken = {demand.id for demand in rules.demand}
        for position, (seat, terms) in enumerate(seats.items()):
            if not (terms.units or terms.loads):
                raise InputError(f"seat {seat!r} needs units or loads", ("seats", position))
            held: dict[str, Sequence[Unit | Load]] = {"unit": terms.units, "load": terms.loads}
            for noun, listed in held.items():
                for at, each in enumerate(listed):
                    place = ("seats", position, f"{noun}s", at)
                    if each.id in taken:
                        raise InputError(
                            f"the id {each.id!r} is another unit's, load's or demand's", (*place, "id")
                        )
                    if fault := rules.node_fault(f"{noun} {each.id!r}", each.node):
                        raise InputError(fault, (*place, "node"))
                    taken.add(each.id)

    def open(self) -> PoolState:
        units = [unit for terms in self.seats.values() for unit in terms.units]
        return PoolState(
            {unit.id: unit.initial.model_copy(update={"output": unit.initial_output}) for unit in units}
        )

    def explain(self, seat: str) -> Iterable[str]:
        return explanation.explain(self.rules, self.seats[seat])

    def announce(self, state: PoolState, seat: str) -> PoolView:
        rules, terms = self.rules, self.seats[seat]
        first = rules.first_period(state.day)
        fixed = [by_period(demand.fixed, first, rules.horizon) for demand in rules.demand]
        return PoolView(
            days=rules.days,
            periods=rules.horizon,
            kept_periods=rules.periods,
            period_hours=rules.period_hours,
            first_period=first,
            pricing=rules.pricing,
            value_of_lost_load=rules.value_of_lost_load,
            fixed_demand=tuple(sum(mw[period] for mw in fixed) for period in range(rules.horizon)),
            units=terms.units,
            states={unit.id: state.units[unit.id] for unit in terms.units},
            loads=terms.loads,
            network=rules.network,
            last_day=self._last_day(state, seat) if state.standing else None,
            default_bid=self.default_bid(state, seat),
        )

    def _last_day(self, state: PoolState, seat: str) -> LastDay:
        assert state.last
        outcome, terms = state.last, self.seats[seat]
        return LastDay(
            **dict(outcome.published),
            bid=state.last_bids[seat],
            units={unit.id: outcome.dispatch.units[unit.id] for unit in terms.units},
            loads={load.id: outcome.dispatch.served[load.id] for load in terms.loads},
            account=state.days[-1].accounts[seat],
        )

    def without_past(self, seat: str, rounds_held: int) -> JsonObject:
        if rounds_held:
            return {}
        terms = self.seats[seat]
        return {"last_day": None, "default_bid": withdrawal(terms.units, terms.loads).to_json()}

    def check_bid_size(self, state: PoolState, seat: str, body: JsonObject) -> None:
        bidding.check_size(self.rules, self.seats[seat], body)

    def validate(self, state: PoolState, seat: str, bid: PoolBid) -> None:
        bidding.validate(self.rules, self.seats[seat], state.units, bid)

    def default_bid(self, state: PoolState, seat: str) -> PoolBid:
        if self.rules.on_silence == "repeat" and (last := state.last_bids.get(seat)):
            with suppress(IllegalBid):  # its energy caps may not fit the units' new state
                self.validate(state, seat, last)
                return last
        return withdrawal(self.seats[seat].units, self.seats[seat].loads)

    def close(self, state: PoolState, bids: Mapping[str, PoolBid], solver: Solver) -> PoolOutcome:
        # These load SciPy, which checking a study or replaying a run does not need.
        from gridgavel_auctioneer.markets.pool.clearing import schedule_day
        from gridgavel_auctioneer.markets.pool.pricing import set_prices
        from gridgavel_auctioneer.markets.pool.records import record
        from gridgavel_auctioneer.markets.pool.settlement import settle

        day = assemble(self.rules, self.seats, bids, state.units, state.day, self.seed)
        schedule = schedule_day(day, solver)
        prices = set_prices(day, schedule, solver)
        offers = [
            (unit, bids[seat].units[unit.id]) for seat in sorted(bids) for unit in self.seats[seat].units
        ]
        return record(day, schedule, prices, settle(day, schedule, prices), offer_curves(offers, day.periods))

    def advance(self, state: PoolState, closed: ClosedDay) -> PoolState:
        outcome = closed.outcome
        days = (*state.days, results.summary(self.rules, self.seats, state.day, outcome))
        traded = results.traded_day(self.rules, self.seats, outcome)
        if self.rules.sequence == "repeated":
            return PoolState(state.units, days, (traded,), outcome, closed.bids)
        units = {
            name: self._carried(before, outcome.dispatch.units[name]) for name, before in state.units.items()
        }
        return PoolState(units, days, (*state.standing, traded), outcome, closed.bids)

    def _carried(self, before: UnitState, schedule: UnitSchedule) -> UnitState:
        on = schedule.on[: self.rules.periods]
        unchanged = next((back for back, was_on in enumerate(reversed(on)) if was_on != on[-1]), len(on))
        earlier = before.hours if unchanged == len(on) and before.on == on[-1] else 0
        hours = earlier + unchanged * self.rules.period_hours
        return UnitState(on=on[-1], hours=hours, output=schedule.output[len(on) - 1])

    def result(self, state: PoolState) -> PoolResult | None:
        if state.day <= self.rules.days or state.last is None:
            return None
        return results.result(self.seats, state.days, state.standing, state.last)

    def seat_result(self, result: Result, seat: str) -> JsonObject:
        """The seat's account, and its part of the last day, which no announcement follows."""
        assert isinstance(result, PoolResult)
        terms, day, dispatch = self.seats[seat], result.days[-1], result.dispatch
        last_day: JsonObject = {
            "prices": list(day.prices),
            "nodal_prices": {node: list(at[-len(day.prices) :]) for node, at in result.nodal_prices.items()},
            "units": {unit.id: dispatch.units[unit.id].to_json() for unit in terms.units},
            "loads": {load.id: list(dispatch.served[load.id]) for load in terms.loads},
            "account": day.accounts[seat].to_json(),
        }
        return {"account": result.accounts[seat].to_json(), "last_day": last_day}

    def final_round(self, state: PoolState, seat: str) -> JsonObject:
        return {"last_day": self._last_day(state, seat).to_json()}

    def audit(self, rounds: Sequence[ClosedDay], result: Result | None) -> list[Finding]:
        return self.begin_audit().audit(rounds, result)

    def begin_audit(self) -> Auditor:
        from gridgavel_auctioneer.markets.pool.audit import PoolAuditor

        return PoolAuditor(self.rules, self.seats)
