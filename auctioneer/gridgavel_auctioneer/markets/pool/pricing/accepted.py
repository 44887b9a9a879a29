"""The rules that read their prices off the accepted offers."""

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day, Schedule, served
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import MW_TOLERANCE


def last_accepted(day: Day, schedule: Schedule) -> Prices:
    """The dearest accepted block of each island and period, as in de la Torre, Contreras and Conejo."""
    rules, islands = day.rules, schedule.islands
    dearest = np.full((islands.max() + 1, day.periods), -np.inf)
    reserve = np.zeros(day.periods)
    for at, unit in enumerate(day.units):
        on, island = schedule.on[at], islands[day.unit_nodes[at]]
        is_accepted = unit.accepted_blocks(on, schedule.output[at]) > MW_TOLERANCE
        above_lowest = np.where(is_accepted, unit.prices, -np.inf).max(axis=1)
        last = np.where(on, np.maximum(above_lowest, unit.last_price_at_lowest), -np.inf)
        dearest[island] = np.maximum(dearest[island], last)
        reserve = np.maximum(reserve, unit.reserve_price * (schedule.reserve[at] > MW_TOLERANCE))
    # Behind a full line an island can have both, and then the shortage sets the price.
    for excess, price in (
        (schedule.surplus, rules.surplus_price),
        (schedule.shortage, rules.value_of_lost_load),
    ):
        nodes, periods = np.nonzero(excess > MW_TOLERANCE)
        dearest[islands[nodes], periods] = price
    if rules.reserve:
        reserve[schedule.reserve_shortage > MW_TOLERANCE] = rules.reserve.shortage_price
    return Prices(np.where(np.isfinite(dearest), dearest, np.nan)[islands], reserve)


def pay_as_bid(day: Day, schedule: Schedule) -> Prices:
    """What the accepted offers ask in each period, averaged over the demand served and the reserve held."""
    asked, asked_for_reserve = np.zeros((2, day.periods))
    for unit, on, output, held in zip(day.units, schedule.on, schedule.output, schedule.reserve, strict=True):
        asked += unit.running_prices(on, output) + unit.start_up_prices(on)
        asked_for_reserve += unit.reserve_price * held
    energy = _average(asked / day.hours, served(day, schedule).sum(axis=0), np.nan)
    reserve = _average(asked_for_reserve, schedule.reserve.sum(axis=0), 0.0)
    return Prices(np.tile(energy, (day.nodes, 1)), reserve)


def _average(per_hour: Floats, power: Floats, otherwise: float) -> Floats:
    average = np.full(len(power), otherwise)
    np.divide(per_hour, power, out=average, where=power > MW_TOLERANCE)
    return average
