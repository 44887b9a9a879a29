"""Who pays whom for the kept periods of a day."""

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day, Schedule, served
from gridgavel_auctioneer.markets.pool.outcome import Settlement
from gridgavel_auctioneer.markets.pool.pricing import Prices
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.protocol.pool import Account

_DIGITS = 6


def settle(day: Day, schedule: Schedule, prices: Prices) -> Settlement:
    kept = day.rules.periods
    per_mw = day.hours * np.nan_to_num(prices.energy[:, :kept])  # where there is no price, nothing is paid
    units, buyers, by_period = {}, {}, {}
    for at, unit in enumerate(day.units):
        energy, start_up, reserve, side_payment = _unit_payments(day, schedule, prices, per_mw, at)
        units[unit.id] = _account(energy.sum(), reserve, start_up.sum(), side_payment)
        by_period[unit.id] = tuple(map(_money, energy + start_up))

    taken = served(day, schedule)[:, :kept]
    shares = np.maximum(taken, 0).sum(axis=1)
    shares = shares / shares.sum() if shares.sum() > MW_TOLERANCE else np.zeros_like(shares)
    reserve = sum(account.reserve for account in units.values())
    side_payment = sum(account.side_payment for account in units.values())
    for buyer, power, share in zip(day.buyers, taken, shares, strict=True):
        energy = -power * per_mw[buyer.node]
        buyers[buyer.id] = _account(energy.sum(), -share * reserve, 0.0, -share * side_payment)
        by_period[buyer.id] = tuple(map(_money, energy))
    return Settlement(
        units=dict(sorted(units.items())),
        buyers=dict(sorted(buyers.items())),
        by_period=dict(sorted(by_period.items())),
        operator_surplus=_money(-sum(account.total for account in (*units.values(), *buyers.values()))),
    )


def _unit_payments(
    day: Day, schedule: Schedule, prices: Prices, per_mw: Floats, at: int
) -> tuple[Floats, Floats, float, float]:
    """A unit's energy and start-up payments by period, and its reserve and side payments for the day."""
    rules, unit, kept = day.rules, day.units[at], day.rules.periods
    on, output, held = schedule.on[at], schedule.output[at], day.hours * schedule.reserve[at, :kept]
    running, starts = unit.running_prices(on, output)[:kept], unit.start_up_prices(on)[:kept]
    asked_for_reserve = unit.reserve_price * held.sum()
    if rules.pricing == "pay_as_bid":
        no_load = day.hours * unit.no_load_price * on[:kept]
        return running - no_load, starts + no_load, asked_for_reserve, 0.0

    energy, reserve = output[:kept] * per_mw[day.unit_nodes[at]], float(held @ prices.reserve[:kept])
    side_payment = 0.0
    if rules.side_payments == "make_whole":
        side_payment = max(0.0, running.sum() + starts.sum() + asked_for_reserve - energy.sum() - reserve)
    elif rules.side_payments == "lost_opportunity":
        assert prices.lost_opportunity is not None
        side_payment = prices.lost_opportunity.units[unit.id] * kept / day.periods
    return energy, np.zeros(kept), reserve, side_payment


def _account(energy: float, reserve: float, start_up: float, side_payment: float) -> Account:
    energy, reserve, start_up, side_payment = map(_money, (energy, reserve, start_up, side_payment))
    total = _money(energy + reserve + start_up + side_payment)
    return Account(energy=energy, reserve=reserve, start_up=start_up, side_payment=side_payment, total=total)


def _money(amount: float) -> float:
    return round(float(amount), _DIGITS) + 0.0  # adding 0.0 turns -0.0 into 0.0
