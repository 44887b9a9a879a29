"""The system's side of a day: buyers, shortage and surplus, reserve, and a balance at each node."""

from dataclasses import dataclass

import numpy as np

from gridgavel_auctioneer.markets.pool.day import Day
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.solver.model import Model, pick


@dataclass(frozen=True, eq=False)
class System:
    """The rows and columns of demand, reserve and each node's balance: MW, with periods last."""

    day: Day
    balance: Indices
    """Rows by node. Add a unit's output to its node's, with a coefficient of 1 per MW."""
    reserve: Indices
    """Rows, absent if the day has no reserve. Add each unit's reserve."""
    unserved: Indices
    """Blocks by buyers: the part of each priced block that is not bought."""
    widths: Floats
    shortage: Indices
    surplus: Indices
    reserve_shortage: Indices

    def energy_prices(self, duals: Floats) -> Floats:
        """The marginal prices by node, per MWh."""
        return duals[self.balance] / self.day.hours + 0.0

    def reserve_prices(self, duals: Floats) -> Floats:
        return np.maximum(pick(duals, self.reserve), 0.0) / self.day.hours


def add_system(model: Model, day: Day, requirement: Floats, flows: Floats | None = None) -> System:
    """Add all but the units and their energy caps, with every line limit and losses linearised at `flows`."""
    system = add_nodes(model, day, requirement)
    if day.network:
        grid = DcNetwork(day.network)
        add_lines(
            model, system.balance, grid, np.zeros((grid.lines, day.periods)) if flows is None else flows
        )
    return system


def add_nodes(model: Model, day: Day, requirement: Floats) -> System:
    """Add the system's nodes, with no lines between them."""
    rules, hours, shape = day.rules, day.hours, (day.nodes, day.periods)
    depth = max((buyer.widths.shape[1] for buyer in day.buyers), default=1)
    widths, prices = np.zeros((2, depth, len(day.buyers), day.periods))
    demand, sheddable, has_source = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.bool_)
    has_source[day.unit_nodes] = True
    for at, buyer in enumerate(day.buyers):
        widths[: buyer.widths.shape[1], at], prices[: buyer.widths.shape[1], at] = (
            buyer.widths.T,
            buyer.prices.T,
        )
        demand[buyer.node] += buyer.fixed + buyer.widths.sum(axis=1)
        sheddable[buyer.node] += np.maximum(buyer.fixed, 0)
        has_source[buyer.node] |= buyer.fixed < 0

    unserved = model.add_columns(widths > 0, cost=hours * prices, upper=widths)
    sheddable += day.intake
    shortage = model.add_columns(sheddable > 0, cost=hours * rules.value_of_lost_load, upper=sheddable)
    # Were surplus allowed anywhere, it would pay to send it far away and lose some on the road.
    surplus = model.add_columns(has_source, cost=-hours * rules.surplus_price)
    balance = model.add_rows("balance", shape, (1, shortage), (-1, surplus), lower=demand, upper=demand)
    model.add_terms(balance[[buyer.node for buyer in day.buyers]], (1, unserved))

    has_reserve = np.full(day.periods, rules.reserve is not None)
    short = model.add_columns(has_reserve, cost=hours * rules.reserve.shortage_price if rules.reserve else 0)
    reserve = model.add_rows("reserve", has_reserve, (1, short), lower=requirement)
    return System(day, balance, reserve, unserved, widths, shortage, surplus, short)


def add_lines(model: Model, nodes: Indices, grid: DcNetwork, around: Floats) -> Indices:
    """Draw flows from these rows, and return their columns. Each loses the tangent of `k f²` at `around`."""
    shifted, susceptances = grid.shifted[:, None], grid.susceptances[:, None]
    has_angle = np.ones(nodes.shape, dtype=np.bool_)
    has_angle[grid.references] = False
    angles = model.add_columns(has_angle, lower=-np.inf)
    flows = model.add_columns(around.shape, lower=grid.min_flows[:, None], upper=grid.max_flows[:, None])
    scaled = susceptances / (np.median(np.abs(susceptances)) if grid.lines else 1)
    difference = (-scaled, angles[grid.from_nodes]), (scaled, angles[grid.to_nodes])
    model.add_rows("flow", around.shape, (1, flows), *difference, lower=shifted, upper=shifted)
    half_slope = grid.loss_rates[:, None] * around
    model.add_terms(nodes[grid.from_nodes], (-1 - half_slope, flows))
    model.add_terms(nodes[grid.to_nodes], (1 - half_slope, flows))
    for bounds in (model.row_lower, model.row_upper):
        bounds[nodes] -= grid.halves @ grid.losses(around)
    return flows
