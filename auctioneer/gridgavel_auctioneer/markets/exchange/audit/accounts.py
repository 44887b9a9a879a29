"""Whether the statuses, payments, rent and welfare follow from the volumes and the prices."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import (
    MONEY,
    POWER,
    ArrayChecks,
    AuditTolerance,
    RowNames,
    floats,
    ratio,
)
from gridgavel_auctioneer.markets.exchange.audit.stored_day import StoredDay


def check_statuses(checks: ArrayChecks, day: StoredDay) -> None:
    """An order forgoes its gain and its gaining children's, as far as its parent and its group leave room."""
    hours, gains, sizes = day.rules.period_hours, [], []
    for each in day.orders:
        margin = each.sign * (day.prices[each.zone, each.period] - each.price)
        gains.append(hours * margin @ np.where(margin > 0, each.offered, each.bound) - each.fixed_term)
        sizes.append(hours * each.offered.sum())
    for child, parent in day.parents.items():
        gains[parent] += max(gains[child], 0)
        sizes[parent] += sizes[child]
    for at, (name, each) in enumerate(zip(day.order_names.names, day.orders, strict=True)):
        fill = each.fill
        room = min(
            day.ratios[day.parents[at]] - fill.ratio if at in day.parents else 1, 1 - day.group_ratios[at]
        )
        can_rise = room > 0 and fill.ratio + room >= getattr(each.terms, "min_ratio", 1) - 1e-9
        due = room * max(gains[at], 0) if can_rise else 0
        if not abs(fill.forgone - due) <= MONEY.of(due) + 1e-5 * sizes[at]:
            checks.add("forgone", f"{name!r} is said to forgo {fill.forgone:.10g}, but forgoes {due:.10g}")
        rejected = "paradoxically_rejected" if fill.forgone > 0 else "rejected"
        status = {0.0: rejected, 1.0: "accepted"}.get(fill.ratio, "partly_accepted")
        checks.expect("status", f"the status of {name!r}", fill.status, status)


def check_accounts(checks: ArrayChecks, day: StoredDay) -> None:
    outcome, hours, (sold, bought) = day.outcome, day.rules.period_hours, day.schedules()
    names = RowNames("seat", [f"{seat} in {zone}" for seat in day.seats for zone in day.zones.names])
    for verb, due in (("sold", sold), ("bought", bought)):
        stored = floats([day.by_place(getattr(outcome.fills[seat], verb)) for seat in day.seats])
        shape = len(names.names), day.periods
        checks.equal(
            "totals", names, f"what it {verb}", stored.reshape(shape), due[:-1].reshape(shape), POWER
        )
    checks.equal("totals", day.zones, "what was sold", day.by_place(outcome.sold), sold.sum(axis=0), POWER)
    money, paid = _money(day), [outcome.fills[seat].payment for seat in day.seats]
    payments = hours * ((sold - bought)[:-1] * day.prices).sum(axis=(1, 2))
    checks.equal("payment", RowNames("seat", list(day.seats)), "the payment", paid, payments, money)
    rent = hours * (day.flows * (day.prices[day.ends] - day.prices[day.starts])).sum()
    checks.equal("rent", None, "the congestion rent", outcome.congestion_rent, rent, money)


def check_welfare(checks: ArrayChecks, day: StoredDay) -> None:
    outcome, steps, hours = day.outcome, day.steps, day.rules.period_hours
    last_price = steps.price + (steps.end_price - steps.price) * ratio(steps.accepted, steps.offered)
    cost = hours * (steps.sign * steps.accepted * (steps.price + last_price) / 2).sum()
    for each in day.orders:
        cost += each.fill.ratio * (each.fixed_term + hours * each.sign * each.bound @ each.price)
    checks.equal("welfare", None, "the welfare", outcome.welfare, -cost, _money(day))
    checks.at_least("gap", None, "the bound on welfare", outcome.bound, outcome.welfare, MONEY)
    gap = max(outcome.bound - outcome.welfare, 0) / max(abs(outcome.welfare), 1)
    checks.equal("gap", None, "the gap", outcome.gap, gap, AuditTolerance(1e-6, 1e-6))
    checks.expect("gap", "whether the time ran out", outcome.hit_time_limit, outcome.gap > 0)


def _money(day: StoredDay) -> AuditTolerance:
    """A small sum may be the difference of large ones."""
    turnover = floats(list(day.outcome.sold.values())).sum() * np.abs(day.prices).max()
    return AuditTolerance(MONEY.absolute + 1e-11 * turnover, MONEY.relative)
