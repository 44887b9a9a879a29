"""Lost opportunities and the duality gap: exact for buyers, and between two simple bounds for units."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import (
    ArrayChecks,
    AuditTolerance,
    RowNames,
    floats,
    totals,
)
from gridgavel_auctioneer.markets.pool.audit.balance import money_tolerance
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay
from gridgavel_auctioneer.markets.pool.audit.inputs import column
from gridgavel_auctioneer.markets.pool.outcome import LostOpportunity
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_shared.arrays import Floats

_RULE = "lost_opportunity"


def side_payment(rules: PoolRules) -> str:
    by_default = {"marginal": "make_whole", "convex_hull": "lost_opportunity"}
    return rules.side_payment or by_default.get(rules.pricing, "none")


def check_lost_opportunity(checks: ArrayChecks, day: ClearedDay) -> None:
    lost, gap = day.outcome.lost_opportunity, day.outcome.duality_gap
    is_hull = day.rules.pricing == "convex_hull"
    is_due = is_hull or side_payment(day.rules) == "lost_opportunity"
    checks.expect("duality_gap", "whether there is a duality gap", gap is not None, is_hull)
    checks.expect(_RULE, "whether there are lost opportunities", lost is not None, is_due)
    if lost is None:
        return
    money = money_tolerance(day)
    # Each is a difference of two sums as large as the day's cost.
    within = AuditTolerance(float(money.of(day.outcome.cost)), money.relative)
    _check_units(checks, day, lost, within)
    _check_buyers(checks, day, lost, within)
    _check_operator(checks, day, lost, within)
    if gap is not None:
        together = sum(lost.units.values()) + sum(lost.buyers.values()) + lost.network + lost.reserve
        checks.equal("duality_gap", None, "the duality gap", gap, together, within)


def _check_units(checks: ArrayChecks, day: ClearedDay, lost: LostOpportunity, within: AuditTolerance) -> None:
    """No schedule beats the best of each period alone. A unit with no ramps can have that while it is on."""
    inputs, units = day.inputs, day.inputs.units
    earned = day.hours * (day.unit_prices * day.output + day.reserve_prices * day.reserve)
    profit = (earned - day.objective_by_unit).sum(axis=1)
    best = _best_while_on(day)
    most = (np.maximum(best, 0) * inputs.available).sum(axis=1) - profit

    limits = floats([(u.ramp_up, u.ramp_down, u.start_up_ramp, u.shut_down_ramp) for u in units])
    has_no_ramps = np.isnan(limits).reshape(-1, 4).all(axis=1)
    by_redispatch = (best * day.on - earned + day.running_offered).sum(axis=1)
    may_stay_off = ~day.was_on[:, 0] & (column(unit.must_run for unit in units)[:, 0] == 0)
    least = np.maximum(np.where(has_no_ramps, by_redispatch, 0), np.where(may_stay_off, -profit, 0))

    stored = floats([lost.units[unit.id] for unit in units])
    # An energy cap ties a seat's units together, so only their sum is bounded.
    capped = {seat for seat, _ in inputs.caps}
    parties = [
        (seat, "") if seat in capped else ("", unit.id)
        for seat, unit in zip(inputs.owners, units, strict=True)
    ]
    position = {party: at for at, party in enumerate(dict.fromkeys(parties))}
    group = np.array([position[party] for party in parties], dtype=np.intp)
    rows = RowNames("seller", [seat or unit for seat, unit in position])
    least = np.where([seat in capped for seat in inputs.owners], 0, least)
    stored, least, most = (totals(group, each, len(position)) for each in (stored, least, most))
    checks.at_least(_RULE, rows, "the lost opportunity", stored, least, within)
    checks.at_most(_RULE, rows, "the lost opportunity", stored, most, within)


def _best_while_on(day: ClearedDay) -> Floats:
    """The most that each unit can earn in each period, if it is on and nothing ties the period to another."""
    inputs, supply = day.inputs, day.inputs.supply
    low, high = inputs.minimum, np.maximum(inputs.availability, inputs.minimum)
    margin = np.maximum(day.reserve_prices - inputs.reserve_prices, 0)
    knee = np.maximum(high - inputs.reserve_capability, low)  # above it, output displaces reserve
    base = day.unit_prices * low - supply.worth(low) - inputs.no_load_prices + margin * (high - knee)
    gain = day.unit_prices[supply.party] - supply.price
    below = (supply.taken(knee) - supply.taken(low)) * np.maximum(gain, 0)
    above = (supply.taken(high) - supply.taken(knee)) * np.maximum(gain - margin[supply.party], 0)
    return floats(day.hours * (base + supply.by_party(below + above)))


def _check_buyers(
    checks: ArrayChecks, day: ClearedDay, lost: LostOpportunity, within: AuditTolerance
) -> None:
    inputs, demand = day.inputs, day.inputs.demand
    gain = demand.price - day.buyer_prices[demand.party]
    on_blocks = demand.by_party(np.maximum(gain, 0) * demand.width - gain * demand.taken(day.bought))
    gain, firm = day.rules.value_of_lost_load - day.buyer_prices, np.maximum(inputs.fixed, 0)
    on_fixed = np.maximum(gain, 0) * firm - gain * (firm - day.shed)
    due = day.hours * (on_blocks + on_fixed).sum(axis=1)
    stored = floats([lost.buyers[name] for name in inputs.buyer_rows.names])
    checks.equal(_RULE, inputs.buyer_rows, "the lost opportunity", stored, due, within)


def _check_operator(
    checks: ArrayChecks, day: ClearedDay, lost: LostOpportunity, within: AuditTolerance
) -> None:
    rules = day.rules
    checks.at_least(_RULE, None, "the network's lost opportunity", lost.network, 0, within)
    if not day.inputs.lines and (day.inputs.minimum >= 0).all():
        # Where no price is below that of surplus, the operator would simply do without it.
        margin = np.nan_to_num(day.prices) - rules.surplus_price
        compare = checks.equal if (margin >= 0).all() else checks.at_least
        due = day.hours * (margin * day.surplus).sum()
        compare(_RULE, None, "the lost opportunity from surplus", lost.network, due, within)
    margin = (rules.reserve.shortage_price if rules.reserve else 0) - day.reserve_prices
    required = floats(day.outcome.dispatch.reserve_requirement)
    on_reserve = day.hours * (margin * day.reserve_shortage + np.maximum(-margin, 0) * required).sum()
    checks.equal(_RULE, None, "the reserve requirement's lost opportunity", lost.reserve, on_reserve, within)
