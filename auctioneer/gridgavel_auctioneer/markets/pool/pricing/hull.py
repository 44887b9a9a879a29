"""Convex hull prices: the multipliers that maximise the Lagrangian dual (Gross and Finlay's equation 11).

They are the duals of the day with each seller's schedules replaced by their convex hull. A seller's relaxed
commitment rows enclose that hull, and do no harm while their solution is whole. So every seller begins
relaxed, and one that comes out fractional becomes a mixture of its self-schedules, which are generated as
prices call for them. It ends with a solution inside every hull that no self-schedule improves: the optimum.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_auctioneer.markets.pool.pricing.master import Master
from gridgavel_auctioneer.markets.pool.pricing.opportunity import as_gain
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_auctioneer.markets.pool.pricing.sellers import Seller
from gridgavel_shared.solver import Progress, Solution, Solver

_REACH = 0.01
"""Of the typical price: how far prices may at first stray from the best so far. It affects only speed."""
_NEARLY = 1e-5
"""Of the objective: once mixtures can gain no more, the sellers that are fractional will likely stay so."""
_ROUNDING = 1e-10
"""Of a seller's profit."""


def convex_hull(day: Day, schedule: Schedule, sellers: Sequence[Seller], solver: Solver) -> Prices:
    master = Master(day, schedule, sellers, solver)
    solution, prices = master.solve()
    centre, best = prices, -math.inf
    reach = first_reach = _REACH * max(float(np.median(np.abs(prices.energy))), 1.0)
    while True:
        solver.on_progress(Progress(solver.seconds))
        gain, has_new_plans = _add_self_schedules(master, solution, prices)
        dual, is_confined = solution.objective - gain, master.is_confined(solution)
        if dual > best:
            centre, best = prices, dual
        is_settled = not has_new_plans or gain <= _NEARLY * abs(solution.objective)
        if is_confined:
            reach *= 2 if not has_new_plans else 1
        elif is_settled and (fractional := master.fractional(solution)):
            for seller in fractional:
                _mix(master, seller, schedule, centre, first_reach)
            reach = first_reach
        elif not has_new_plans:
            return replace(prices, duality_gap=as_gain(schedule.cost - dual))
        master.confine(centre, reach)
        solution, prices = master.solve()


def _add_self_schedules(master: Master, solution: Solution, prices: Prices) -> tuple[float, bool]:
    """What the mixed sellers would gain by leaving their mixtures, and whether any found a new way to."""
    total, has_new_plans = 0.0, False
    for seller, mixture in master.mixed.items():
        best = seller.taker.schedules(prices.energy[seller.nodes], prices.reserve)
        profit = sum(each.profit for each in best)
        gain = profit + solution.duals[mixture.row]
        total += len(seller.copies) * gain
        if gain > 1e-7 + _ROUNDING * abs(profit):
            has_new_plans |= master.add_plan(seller, [(each.on, each.output, each.reserve) for each in best])
    return total, has_new_plans


def _mix(master: Master, seller: Seller, schedule: Schedule, prices: Prices, reach: float) -> None:
    """Begin a mixture with the dispatch, which keeps the day feasible, and self-schedules near the prices."""
    master.mix(seller)
    for copy in seller.copies:
        master.add_plan(seller, [(schedule.on[at], schedule.output[at], schedule.reserve[at]) for at in copy])
    for shift in (-reach, 0, reach):
        best = seller.taker.schedules(prices.energy[seller.nodes] + shift, prices.reserve)
        master.add_plan(seller, [(each.on, each.output, each.reserve) for each in best])
