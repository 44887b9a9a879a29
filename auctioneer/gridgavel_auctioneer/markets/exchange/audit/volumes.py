"""Whether the accepted volumes and the flows are possible, whatever the prices."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import POWER, ArrayChecks, AuditTolerance, floats, totals
from gridgavel_auctioneer.markets.exchange.audit.stored_day import StoredDay
from gridgavel_shared.arrays import Flags
from gridgavel_shared.protocol.exchange import ComplexOrder

RATIO = AuditTolerance(1e-6, 0)


def forbid_steps(checks: ArrayChecks, day: StoredDay, rule: str, faults: Flags, cause: str) -> None:
    """Report the first of these steps, and a count."""
    if not faults.any():
        return
    seat, zone, period, sign, price, _, offered, accepted = (column[faults.argmax()] for column in day.steps)
    owner = [*map(repr, day.seats), "the study"][int(seat)]
    more = f" (and {count - 1} more like it)" if (count := faults.sum()) > 1 else ""
    checks.add(
        rule,
        f"zone {day.zones.names[int(zone)]!r}, period {period + 1:.0f}: {owner} "
        f"{'sells' if sign > 0 else 'buys'} {accepted:.10g} of {offered:.10g} MW bid at {price:.10g}, "
        f"{cause}{more}",
    )


def check_steps(checks: ArrayChecks, day: StoredDay) -> None:
    steps, room = day.steps, POWER.of(day.steps.offered)
    fits = (steps.accepted >= -room) & (steps.accepted <= steps.offered + room)
    forbid_steps(checks, day, "quantity", ~fits, "which its order does not allow")
    for name, order in zip(day.order_names.names, day.orders, strict=True):
        if isinstance(order.terms, ComplexOrder):
            mw, offered = floats(order.fill.accepted), floats(order.terms.quantity)
            fit = (mw >= -POWER.absolute) & (mw <= offered + POWER.of(offered))
            checks.require(bool(fit.all()), "quantity", f"a step of {name!r} trades what it did not bid")


def check_ratios(checks: ArrayChecks, day: StoredDay) -> None:
    names, ratios = day.order_names, day.ratios
    least = floats([getattr(each.terms, "min_ratio", 1) for each in day.orders])
    checks.at_least("ratio", names, "the ratio", ratios, least * (ratios != 0), RATIO)
    checks.at_most("ratio", names, "the ratio", ratios, 1, RATIO)
    of_parents = ratios[[day.parents.get(at, at) for at in range(len(ratios))]]
    checks.at_most("link", names, "the ratio of this child", ratios, of_parents, RATIO)
    checks.at_most(
        "group", names, "the sum of its group's ratios", day.group_ratios, np.maximum(ratios, 1), RATIO
    )
    is_tied = np.bincount(day.groups)[day.groups] > 1
    is_tied[[*day.parents, *day.parents.values()]] = True
    earlier: dict[tuple[object, ...], int] = {}
    for at in np.flatnonzero(~is_tied).tolist():
        each = day.orders[at]
        figures = floats([each.period, each.price, each.offered, each.bound]).tobytes()
        key = (type(each.terms), each.zone, each.sign, each.fixed_term, least[at], figures)
        if ratios[at] > ratios[first := earlier.get(key, at)] + RATIO.absolute:
            cause = f"{names.names[at]!r} is preferred to {names.names[first]!r}"
            checks.add("priority", f"{cause}, which is identical and was entered earlier")
        earlier[key] = at


def check_balance(checks: ArrayChecks, day: StoredDay) -> None:
    sold, bought = day.schedules().sum(axis=1)
    ahead, back, zones = np.maximum(day.flows, 0), np.maximum(-day.flows, 0), len(sold)
    supply = sold + day.net_imports + totals(day.ends, ahead, zones) + totals(day.starts, back, zones)
    use = bought + totals(day.starts, ahead, zones) + totals(day.ends, back, zones)
    checks.equal("balance", day.zones, "what is sold and imported", supply, use, POWER)


def check_flows(checks: ArrayChecks, day: StoredDay) -> None:
    checks.at_most("border", day.borders, "the flow", day.flows, day.most, POWER)
    checks.at_least("border", day.borders, "the flow", day.flows, -day.most_back, POWER)
    # The squares are least unless some open loop has flows that sum below 0. Bellman and Ford find one.
    dust = float(POWER.of(np.abs(day.flows).max(initial=0)))
    sources, sinks, flows = day.open_routes(dust)
    shortest = np.zeros(day.prices.size)
    for _ in range(len(day.prices) + 1):
        before = shortest.copy()
        np.minimum.at(shortest, sinks, before[sources] + flows + dust)
    still_falls = (shortest < before).reshape(day.prices.shape).any(axis=0)
    checks.forbid(
        "routes", still_falls, None, "other routes would carry the same with a smaller sum of squares"
    )
