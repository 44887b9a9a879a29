"""What ties the parties together: each node's balance, the network, the reserve and the day's cost."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from gridgavel_auctioneer.markets.audit_arrays import MONEY, POWER, ArrayChecks, AuditTolerance, floats
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay
from gridgavel_auctioneer.markets.pool.audit.inputs import DayInputs, column
from gridgavel_shared.arrays import Floats


def check_balance(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, nodes, buyers = day.inputs, day.inputs.node_rows, day.inputs.buyer_rows
    checks.at_least("shortage", nodes, "the shortage", day.shortage, 0, POWER)
    checks.at_most("shortage", nodes, "the shortage", day.shortage, day.sheddable, POWER)
    checks.at_least("surplus", nodes, "the surplus", day.surplus, 0, POWER)
    checks.at_most(
        "surplus", nodes, "with no source there, the surplus", day.surplus * ~inputs.has_source, 0, POWER
    )
    firm, priced = inputs.fixed - day.shed, inputs.demand.by_party(inputs.demand.width)
    checks.at_least("demand", buyers, "the demand served", day.served, firm, POWER)
    checks.at_most("demand", buyers, "the demand served", day.served, firm + priced, POWER)

    losses = np.zeros_like(day.flows)
    if network := day.rules.network:
        _check_flows(checks, day, network.base_mva)
        if network.losses:
            losses = column(line.resistance for line in inputs.lines) * day.flows**2 / network.base_mva
    checks.equal("losses", None, "the loss", floats(day.outcome.dispatch.losses), losses.sum(axis=0), POWER)
    sent = inputs.at_nodes(inputs.line_from, losses / 2 + day.flows)
    sent += inputs.at_nodes(inputs.line_to, losses / 2 - day.flows)
    taken = day.used + day.surplus + sent - day.unsupplied
    checks.equal("balance", nodes, "the output", day.injections + day.used, taken, POWER)


def _check_flows(checks: ArrayChecks, day: ClearedDay, base_mva: float) -> None:
    inputs, rows = day.inputs, day.inputs.line_rows
    lowest, highest = inputs.line_limits
    checks.at_least("line_limit", rows, "the flow", day.flows, lowest, POWER)
    checks.at_most("line_limit", rows, "the flow", day.flows, highest, POWER)
    per_mw = column(line.reactance for line in inputs.lines) / base_mva
    shift = np.radians(column(line.phase_shift for line in inputs.lines))
    angles = _angles(inputs, day.flows * per_mw + shift)
    due = (angles[inputs.line_from] - angles[inputs.line_to] - shift) / per_mw
    # Flows are stored to 8 decimals, and a line of little reactance magnifies the rounding round its loop.
    rounding = 1e-7 * np.abs(per_mw).max(initial=0) / np.abs(per_mw)
    follows = np.abs(day.flows - due) <= POWER.of(due) + rounding
    checks.forbid(
        "flow", ~follows, rows, "the flow is {}, but the angles at its ends give {}", day.flows, due
    )


def _angles(inputs: DayInputs, drops: Floats) -> Floats:
    """The angles that give these drops along a spanning tree. The other lines then test Kirchhoff's law."""
    root = len(inputs.node_rows.names)  # an added node, joined to one of each island
    firsts = np.unique(inputs.island, return_index=True)[1]
    ends = np.r_[inputs.line_from, np.full(len(firsts), root)], np.r_[inputs.line_to, firsts]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(root + 1, root + 1)).tocsr()
    order, parents = breadth_first_order(graph, root, directed=False)
    steps: dict[tuple[int, int], Floats] = {}
    for start, end, drop in zip(inputs.line_from.tolist(), inputs.line_to.tolist(), drops, strict=True):
        steps[start, end], steps[end, start] = -drop, drop
    angles = np.zeros((root + 1, inputs.horizon))
    for node in order[1:].tolist():
        if (parent := int(parents[node])) != root:
            angles[node] = angles[parent] + steps[parent, node]
    return angles


def check_reserve(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, due = day.inputs, day.inputs.reserve_quantity
    if reserve := day.rules.reserve:
        due = np.maximum(due, reserve.share * (inputs.fixed.sum(axis=0) + inputs.demand.width.sum(axis=0)))
        if reserve.largest_unit:
            due = np.maximum(due, (day.on * inputs.availability).max(axis=0, initial=0))
    stored = floats(day.outcome.dispatch.reserve_requirement)
    checks.equal("reserve", None, "the reserve requirement", stored, due, POWER)
    checks.at_least("reserve", None, "the reserve shortage", day.reserve_shortage, 0, POWER)
    met = day.reserve.sum(axis=0) + day.reserve_shortage
    checks.equal("reserve", None, "the reserve held plus its shortage", met, due, POWER)


def check_cost(checks: ArrayChecks, day: ClearedDay) -> None:
    rules, outcome, demand = day.rules, day.outcome, day.inputs.demand
    forgone = (
        ((demand.width - demand.taken(day.bought)) * demand.price).sum()
        + rules.value_of_lost_load * day.shortage.sum()
        - rules.surplus_price * day.surplus.sum()
        + (rules.reserve.shortage_price if rules.reserve else 0) * day.reserve_shortage.sum()
    )
    within = money_tolerance(day)
    checks.equal(
        "cost", None, "the cost", outcome.cost, day.objective_by_unit.sum() + day.hours * forgone, within
    )
    checks.at_most("bound", None, "the bound", outcome.bound, outcome.cost, within)
    if not outcome.hit_time_limit:
        least = outcome.cost - rules.gap * max(abs(outcome.cost), 1)
        checks.at_least("gap", None, f"with a gap of {rules.gap:g}, the bound", outcome.bound, least, within)
    elif rules.time_limit is None:
        checks.add("gap", "the search is said to have hit a time limit, but there is none")


def money_tolerance(day: ClearedDay) -> AuditTolerance:
    """A sum of money is known no better than its quantities and prices, which are stored to 8 decimals."""
    dearest = max(day.rules.value_of_lost_load, np.abs(np.nan_to_num(day.prices)).max())
    mwh = day.hours * np.abs(day.output).sum()
    return AuditTolerance(
        MONEY.absolute + 1e-8 * (mwh + dearest * day.hours * day.inputs.horizon), MONEY.relative
    )
