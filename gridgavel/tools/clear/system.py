"""Clearing one day of the pool: each unit is a seat of its own, and offers its costs."""

import copy
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from gridgavel.formats.documents import Overrides, apply_overrides
from gridgavel.formats.importers.cost_curves import PolynomialCost
from gridgavel.formats.importers.system import MAX_PENALTY, System, note_on
from gridgavel.machine.waiting import wait_for_solver
from gridgavel.tools.clear.cleared_system import ClearedSystem
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.markets.pool.market import ClosedDay, PoolMarket
from gridgavel_auctioneer.markets.pool.rules import PoolTerms
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.solver import LimitReached, Progress, Solver

PRICE_TOLERANCE = 1e-4
"""Per MWh: how near the blocks of a polynomial cost must bring each unit to its true marginal cost."""
_MOST_REFINEMENTS = 15
_PENALTIES = ("value_of_lost_load", "surplus_price", "reserve")
"""The settings that hold a penalty. One that the user changes is left as they set it."""
_PENALTY_STEP = 100
_MISSING = 1e-4
"""MWh. Less than this is the solver's dust."""


def clear_system(
    file: Path,
    read: System,
    options: Mapping[str, object],
    overrides: Overrides,
    on_begin: Callable[[System], None],
    on_progress: Callable[[Progress], None],
) -> ClearedSystem:
    """`options` are settings of the pool, and win over `overrides`."""
    system = _changed(read, options, overrides)
    try:
        if system.rules.days != 1:
            raise InputError("`clear` clears one day; for more, make the file a study's system", ("days",))
        first = _Book.of(system)
    except InputError as error:
        changed = ", as changed by the options" if system.market != read.market else ""
        raise InputError(f"{file}{changed}: {error}") from None
    on_begin(system)
    solver = Solver(system.rules.time_limit or math.inf, on_progress)
    may_raise_penalties = read.is_demand_hard and all(
        system.market.get(key) == read.market.get(key) for key in _PENALTIES
    )
    return wait_for_solver(lambda: _cleared(first, solver, may_raise_penalties), solver.cancel)


def _changed(system: System, options: Mapping[str, object], overrides: Overrides) -> System:
    market = copy.deepcopy(system.market) if overrides else dict(system.market)
    apply_overrides(market, overrides)
    apply_overrides(market, options)
    return replace(system, market=market)


@dataclass(frozen=True)
class _Book:
    """A system as a market, with a legal bid from each unit."""

    system: System
    market: PoolMarket
    bids: Mapping[str, PoolBid]

    @classmethod
    def of(cls, system: System) -> Self:
        rules = system.rules
        market = PoolMarket(rules, {unit.id: PoolTerms(units=(unit,)) for unit in system.units}, seed=0)
        for name, cost in system.costs.items():
            cost.require_whole_days(f"unit {name!r}", rules.periods, rules.horizon)
        bids = {
            name: PoolBid(units={name: cost.over(0, rules.horizon)}) for name, cost in system.costs.items()
        }
        state = market.open()
        try:
            for seat, bid in bids.items():
                market.validate(state, seat, bid)
        except IllegalBid as fault:
            raise InputError(str(fault)) from None
        return cls(system, market, bids)

    def close(self, solver: Solver) -> "_Attempt":
        outcome = self.market.close(self.market.open(), self.bids, solver)
        return _Attempt(self.system, self.market, ClosedRound(self.bids, outcome))


@dataclass(frozen=True)
class _Attempt:
    system: System
    market: PoolMarket
    day: ClosedDay

    @property
    def missing(self) -> float:
        """MW, summed over periods, of shortage, surplus and reserve shortage."""
        dispatch = self.day.outcome.dispatch
        return sum(
            map(sum, (*dispatch.shortage.values(), *dispatch.surplus.values(), dispatch.reserve_shortage))
        )

    def coarse_costs(self) -> dict[str, PolynomialCost]:
        """The polynomials whose blocks are too wide where their units run."""
        return {
            name: cost
            for name, cost in self.system.polynomials.items()
            if cost.price_error(self.output_of(name)) > PRICE_TOLERANCE
        }

    def output_of(self, unit: str) -> float:
        return self.day.outcome.dispatch.units[unit].output[0]


def _cleared(book: _Book, solver: Solver, may_raise_penalties: bool) -> ClearedSystem:
    system, best = book.system, book.close(solver)
    with suppress(LimitReached):
        if may_raise_penalties and best.missing > _MISSING and solver.seconds_left:
            # No penalty is high enough for every system. If a higher one helps, this one was too low.
            stricter = _Book.of(_with_higher_penalties(system)).close(solver)
            best = stricter if stricter.missing < best.missing - _MISSING else best
        for _ in range(_MOST_REFINEMENTS if system.rules.horizon == 1 else 0):
            if not (best.coarse_costs() and solver.seconds_left):
                break
            best = _Book.of(_refined(best)).close(solver)
    market = best.market
    result = market.result(market.advance(market.open(), best.day))
    assert result is not None
    coarse = best.coarse_costs() if system.rules.horizon == 1 else system.polynomials
    notes = (*system.notes, *note_on(coarse, "curved costs are cut into blocks, and not followed exactly"))
    return ClearedSystem(result, market.rules, notes, tuple(market.audit([best.day], result)))


def _refined(attempt: _Attempt) -> System:
    system = attempt.system
    finer = {name: cost.refined(attempt.output_of(name)) for name, cost in attempt.coarse_costs().items()}
    costs = {name: UnitOffer(**vars(cost.steps())) for name, cost in finer.items()}
    return replace(system, costs={**system.costs, **costs}, polynomials={**system.polynomials, **finer})


def _with_higher_penalties(system: System) -> System:
    rules = system.rules
    factor = min(_PENALTY_STEP, MAX_PENALTY / rules.value_of_lost_load)
    higher: JsonObject = {
        "value_of_lost_load": factor * rules.value_of_lost_load,
        "surplus_price": factor * rules.surplus_price,
    }
    if rules.reserve:
        reserve = rules.reserve.model_dump(mode="json")
        higher["reserve"] = reserve | {"shortage_price": factor * rules.reserve.shortage_price}
    return replace(system, market=system.market | higher)
