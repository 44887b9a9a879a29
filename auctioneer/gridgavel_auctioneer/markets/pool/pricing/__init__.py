"""Prices for a schedule, which they never change."""

from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_auctioneer.markets.pool.pricing.accepted import last_accepted, pay_as_bid
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_shared.solver import Solver

__all__ = ["Prices", "set_prices"]


def set_prices(day: Day, schedule: Schedule, solver: Solver) -> Prices:
    match day.rules.pricing:
        case "last_accepted":
            return last_accepted(day, schedule)
        case "pay_as_bid":
            return pay_as_bid(day, schedule)
        case "marginal":
            return Prices(schedule.marginal_prices, schedule.marginal_reserve_prices)
    raise NotImplementedError(day.rules.pricing)
