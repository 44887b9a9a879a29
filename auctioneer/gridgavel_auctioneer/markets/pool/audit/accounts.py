"""Every account of a day, worked out again from the schedule and the published prices."""

from collections.abc import Mapping

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks, AuditTolerance, RowNames, floats, ratio
from gridgavel_auctioneer.markets.pool.audit.balance import money_tolerance
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay
from gridgavel_auctioneer.markets.pool.audit.opportunities import side_payment
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.pool import Account

ITEMS = ("energy", "reserve", "start_up", "side_payment", "total")


def check_accounts(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, settlement, kept = day.inputs, day.outcome.settlement, day.rules.periods
    within = money_tolerance(day)
    if day.rules.pricing == "pay_as_bid":
        paid = day.blocks_offered, day.reserve_offered, day.no_load_offered + day.start_ups_offered
    else:
        energy, reserve = day.unit_prices * day.output, day.reserve_prices * day.reserve
        paid = day.hours * energy, day.hours * reserve, np.zeros_like(energy)
    energy, reserve, start_up = (each[:, :kept].sum(axis=1) for each in paid)
    side = _side_payments(day, energy + reserve)
    units = np.array([energy, reserve, start_up, side, energy + reserve + start_up + side])

    spent = -(day.hours * day.buyer_prices * day.served)[:, :kept]
    taken = np.maximum(day.served[:, :kept], 0).sum(axis=1)
    share = ratio(taken, taken.sum())
    items = [spent.sum(axis=1), -share * reserve.sum(), 0 * share, -share * side.sum()]
    buyers = np.array([*items, sum(items)])

    for rows, accounts, due, by_period in (
        (inputs.unit_rows, settlement.units, units, (paid[0] + paid[2])[:, :kept]),
        (inputs.buyer_rows, settlement.buyers, buyers, spent),
    ):
        compare_accounts(checks, rows, accounts, due, within)
        stored = floats([settlement.by_period[name] for name in rows.names]).reshape(-1, kept)
        checks.equal("account", rows, "the payment", stored, by_period, within)
    received = floats([each.total for each in (*settlement.units.values(), *settlement.buyers.values())])
    surplus = settlement.operator_surplus
    checks.equal("operator_surplus", None, "the operator's surplus", surplus, -received.sum(), within)


def _side_payments(day: ClearedDay, earned: Floats) -> Floats:
    kept, rule, lost = day.rules.periods, side_payment(day.rules), day.outcome.lost_opportunity
    if rule == "make_whole":
        offered: Floats = (day.running_offered + day.start_ups_offered)[:, :kept].sum(axis=1)
        return np.maximum(offered - earned, 0)
    if rule == "lost_opportunity" and lost:
        return floats([lost.units[unit.id] for unit in day.inputs.units]) * kept / day.inputs.horizon
    return np.zeros_like(earned)


def itemised(accounts: Mapping[str, Account], rows: RowNames) -> Floats:
    """Items by parties."""
    return floats([[getattr(accounts[name], item) for name in rows.names] for item in ITEMS])


def compare_accounts(
    checks: ArrayChecks, rows: RowNames, accounts: Mapping[str, Account], due: Floats, within: AuditTolerance
) -> None:
    if checks.expect_names("account", "the accounts", accounts, rows.names):
        for item, stored, amount in zip(ITEMS, itemised(accounts, rows), due, strict=True):
            checks.equal("account", rows, f"`{item}`", stored, amount, within)
