"""Writing a cleared day down: from arrays in the drawn order to the outcome that is stored."""

from collections.abc import Sequence

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day, Schedule, served
from gridgavel_auctioneer.markets.pool.outcome import Dispatch, PoolOutcome, Settlement
from gridgavel_auctioneer.markets.pool.pricing import Prices
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.curves import Blocks, merged
from gridgavel_shared.protocol.pool import ByPeriod, PricesByPeriod, Published, UnitSchedule

_DIGITS = 8
"""Finer than the solver's tolerance, so that rounding never breaks a balance, but free of its dust."""


def record(
    day: Day, schedule: Schedule, prices: Prices, settlement: Settlement, offer_curves: tuple[Blocks, ...]
) -> PoolOutcome:
    taken = served(day, schedule)
    return PoolOutcome(
        dispatch=_dispatch(day, schedule, taken),
        published=_published(day, schedule, prices, taken, offer_curves),
        settlement=settlement,
        cost=schedule.cost,
        bound=schedule.bound,
        hit_time_limit=schedule.hit_time_limit,
        duality_gap=prices.duality_gap,
        lost_opportunity=prices.lost_opportunity,
    )


def _dispatch(day: Day, schedule: Schedule, taken: Floats) -> Dispatch:
    nodes = day.network.nodes if day.network else ("all",)
    units = {
        unit.id: UnitSchedule(on=tuple(on.tolist()), output=_listed(output), reserve=_listed(reserve))
        for unit, on, output, reserve in zip(
            day.units, schedule.on, schedule.output, schedule.reserve, strict=True
        )
    }
    return Dispatch(
        units=dict(sorted(units.items())),
        served=dict(sorted(_named([buyer.id for buyer in day.buyers], taken).items())),
        shortage={node: values for node, values in _named(nodes, schedule.shortage).items() if any(values)},
        surplus={node: values for node, values in _named(nodes, schedule.surplus).items() if any(values)},
        reserve_requirement=_listed(schedule.reserve_requirement),
        reserve_shortage=_listed(schedule.reserve_shortage),
        flows=_named([line.id for line in day.network.lines], schedule.flows) if day.network else {},
        losses=_listed(schedule.losses.sum(axis=0)),
    )


def _published(
    day: Day, schedule: Schedule, prices: Prices, taken: Floats, offer_curves: tuple[Blocks, ...]
) -> Published:
    made, used = np.zeros((2, day.nodes, day.periods))
    np.add.at(made, day.unit_nodes, schedule.output)
    np.add.at(used, np.array([buyer.node for buyer in day.buyers], dtype=np.intp), taken)
    nodes = day.network.nodes if day.network else ()
    return Published(
        prices=_prices(_mean_prices(prices.energy, used)),
        nodal_prices={node: _prices(row) for node, row in zip(nodes, prices.energy, strict=False)},
        reserve_prices=_listed(prices.reserve),
        offer_curves=offer_curves,
        demand_curves=tuple(_demand_curve(day, period) for period in range(day.periods)),
        injections=_named(nodes, made - used) if nodes else {},
    )


def _demand_curve(day: Day, period: int) -> Blocks:
    blocks = [(float(sum(buyer.fixed[period] for buyer in day.buyers)), day.rules.value_of_lost_load)]
    for buyer in day.buyers:
        blocks += zip(buyer.widths[period].tolist(), buyer.prices[period].tolist(), strict=True)
    return merged(blocks, dearest_first=True)


def _mean_prices(energy: Floats, used: Floats) -> Floats:
    """Weighted by the demand served at nodes that have a price; where there is none, a plain mean."""
    has_price = ~np.isnan(energy)
    weights = np.maximum(used, 0) * has_price
    weights = np.where(weights.sum(axis=0) > 0, weights, has_price)
    total = weights.sum(axis=0)
    mean: Floats = np.full(len(total), np.nan)
    np.divide((np.nan_to_num(energy) * weights).sum(axis=0), total, out=mean, where=total > 0)
    return mean


def _named(names: Sequence[str], rows: Floats) -> dict[str, ByPeriod]:
    return {name: _listed(row) for name, row in zip(names, rows, strict=True)}


def _listed(values: Floats) -> ByPeriod:
    return tuple((np.round(values, _DIGITS) + 0.0).tolist())  # adding 0.0 turns -0.0 into 0.0


def _prices(values: Floats) -> PricesByPeriod:
    return tuple(None if np.isnan(price) else price for price in _listed(values))
