"""Prices for a schedule, which they never change."""

from dataclasses import replace

from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_auctioneer.markets.pool.pricing.accepted import last_accepted, pay_as_bid
from gridgavel_auctioneer.markets.pool.pricing.hull import convex_hull
from gridgavel_auctioneer.markets.pool.pricing.opportunity import lost_opportunity
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_auctioneer.markets.pool.pricing.sellers import sellers_of
from gridgavel_shared.solver import Solver

__all__ = ["Prices", "set_prices"]


def set_prices(day: Day, schedule: Schedule, solver: Solver) -> Prices:
    """Price a schedule by the market's rule, with no time limit.

    The time limit is the search's alone. Progress goes on with the schedule's own cost and bound.
    """
    report = solver.on_progress
    solver = solver.without_time_limit().reporting_to(
        lambda progress: report(replace(progress, cost=schedule.cost, bound=schedule.bound))
    )
    rule = day.rules.pricing
    wants_opportunity = rule == "convex_hull" or day.rules.side_payments == "lost_opportunity"
    sellers = sellers_of(day, solver) if wants_opportunity else []
    match rule:
        case "last_accepted":
            prices = last_accepted(day, schedule)
        case "pay_as_bid":
            prices = pay_as_bid(day, schedule)
        case "marginal":
            prices = Prices(schedule.marginal_prices, schedule.marginal_reserve_prices)
        case "convex_hull":
            prices = convex_hull(day, schedule, sellers, solver)
    if not wants_opportunity:
        return prices
    return replace(prices, lost_opportunity=lost_opportunity(day, schedule, prices, sellers, solver))
