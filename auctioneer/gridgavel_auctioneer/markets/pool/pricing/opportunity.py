"""Lost opportunity: what each party would gain by choosing its own schedule at the prices."""

from collections.abc import Sequence

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import add_system
from gridgavel_auctioneer.markets.pool.day import Day, Schedule, served
from gridgavel_auctioneer.markets.pool.outcome import LostOpportunity
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_auctioneer.markets.pool.pricing.sellers import Seller
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.power.self_schedule import PriceTaker, valued
from gridgavel_shared.solver import Solver
from gridgavel_shared.solver.model import ABSENT, Model


def lost_opportunity(
    day: Day, schedule: Schedule, prices: Prices, sellers: Sequence[Seller], solver: Solver
) -> LostOpportunity:
    energy = np.nan_to_num(prices.energy)  # where there is no price, nothing is paid
    units = np.zeros(len(day.units))
    for seller in sellers:
        units[seller.copies] = _of_seller(schedule, seller, energy[seller.nodes], prices.reserve, solver)
    buyers = _of_buyers(day, schedule, energy)
    return LostOpportunity(
        units=dict(sorted((unit.id, as_gain(lost)) for unit, lost in zip(day.units, units, strict=True))),
        buyers=dict(sorted((each.id, as_gain(lost)) for each, lost in zip(day.buyers, buyers, strict=True))),
        network=as_gain(_of_network(day, schedule, energy, solver)),
        reserve=as_gain(_of_reserve(day, schedule, prices.reserve)),
    )


def as_gain(amount: float) -> float:
    """A gain of at least 0. The dispatch is among every party's choices, so less is rounding."""
    return max(0.0, round(float(amount), 6))


def _of_seller(schedule: Schedule, seller: Seller, energy: Floats, reserve: Floats, solver: Solver) -> Floats:
    """A seller's lost opportunity, as copies by units."""
    units = seller.taker.units
    earned = np.zeros(seller.copies.shape)
    for (copy, place), at in np.ndenumerate(seller.copies):
        dispatch = schedule.on[at], schedule.output[at], schedule.reserve[at]
        earned[copy, place] = valued(units[place], *dispatch, energy[place], reserve).profit
    lost: Floats = np.array([best.profit for best in seller.taker.schedules(energy, reserve)]) - earned
    if len(units) == 1:
        return lost
    # A seat may have many best ways to spread its caps, but what each unit would gain alone is unique.
    alone = [
        PriceTaker([unit], solver=solver).schedules(own[None], reserve)[0].profit
        for unit, own in zip(units, energy, strict=True)
    ]
    shares: Floats = np.maximum(np.array(alone) - earned, 0)
    return shares * (lost.sum() / shares.sum()) if shares.any() else shares


def _of_buyers(day: Day, schedule: Schedule, energy: Floats) -> list[float]:
    lost = []
    for buyer, taken, bought in zip(day.buyers, served(day, schedule), schedule.bought, strict=True):
        price = energy[buyer.node]
        margin, unserved = day.rules.value_of_lost_load - price, buyer.fixed + bought - taken
        on_fixed = margin @ unserved + np.maximum(-margin, 0) @ np.maximum(buyer.fixed, 0)
        dearest_first = np.argsort(-buyer.prices, axis=1)
        widths = np.take_along_axis(buyer.widths, dearest_first, axis=1)
        margins = np.take_along_axis(buyer.prices, dearest_first, axis=1) - price[:, None]
        accepted = np.clip(bought[:, None] - np.cumsum(widths, axis=1) + widths, 0, widths)
        lost.append(day.hours * (on_fixed + (np.maximum(margins, 0) * widths - margins * accepted).sum()))
    return lost


def _of_reserve(day: Day, schedule: Schedule, prices: Floats) -> float:
    """The lost opportunity of an operator who buys each MW of reserve or goes short, whichever is cheaper."""
    if not day.rules.reserve:
        return 0.0
    penalty = day.rules.reserve.shortage_price
    paid = prices @ schedule.reserve.sum(axis=0) + penalty * schedule.reserve_shortage.sum()
    return day.hours * float(paid - np.minimum(prices, penalty) @ schedule.reserve_requirement)


def _of_network(day: Day, schedule: Schedule, energy: Floats, solver: Solver) -> float:
    """The lost opportunity of an operator who trades at each node, within the offers and bids."""
    made, least, most = np.zeros((3, day.nodes, day.periods))
    np.add.at(made, day.unit_nodes, schedule.output)
    for unit, node in zip(day.units, day.unit_nodes, strict=True):
        least[node] += np.minimum(unit.lowest, 0)
        most[node] += np.maximum(unit.highest, 0)
    unsupplied = schedule.shortage.copy()  # what the buyers do not bear of it is the operator's
    # What a buyer goes without counts as supply, since a node's balance holds all that is bid there.
    for buyer, taken in zip(day.buyers, served(day, schedule), strict=True):
        made[buyer.node] += buyer.fixed + buyer.widths.sum(axis=1) - taken
        most[buyer.node] += np.maximum(buyer.fixed, 0) + buyer.widths.sum(axis=1)
        unsupplied[buyer.node] -= np.maximum(buyer.fixed, 0)

    model = Model()
    system = add_system(model, day, np.zeros(day.periods), schedule.flows)
    model.fix(system.unserved, 0)
    may_be_short = system.shortage != ABSENT
    model.upper[system.shortage[may_be_short]] = day.intake[may_be_short]
    play = MW_TOLERANCE if schedule.losses.any() else 0  # losses settle only so closely
    supply = model.add_columns(made.shape, cost=day.hours * energy, lower=least - play, upper=most + play)
    model.add_terms(system.balance, (1, supply))
    paid = day.hours * ((energy * made).sum() - day.rules.surplus_price * schedule.surplus.sum())
    paid += day.hours * day.rules.value_of_lost_load * np.maximum(unsupplied, 0).sum()
    return float(paid) - solver.open(model).solve().objective
