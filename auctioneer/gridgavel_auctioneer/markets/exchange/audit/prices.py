"""Whether the prices suit every order and border, and are the ones that the rules choose among such."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import (
    COPY,
    POWER,
    PRICE,
    ArrayChecks,
    AuditTolerance,
    floats,
    ratio,
)
from gridgavel_auctioneer.markets.exchange.audit.stored_day import StoredDay
from gridgavel_auctioneer.markets.exchange.audit.volumes import forbid_steps
from gridgavel_shared.arrays import Floats, Indices

_HALF_CENT = AuditTolerance(0.0052, 1e-9)
_LAST_DIGIT = 1e-9
"""Of stored MW and exact prices."""


def check_prices(checks: ArrayChecks, day: StoredDay) -> None:
    """Each stage rests on the one before."""
    found = len(checks.findings)
    for check in (_check_orders_and_borders, _check_ranges, _check_midpoints):
        if len(checks.findings) == found:
            check(checks, day)


def _check_orders_and_borders(checks: ArrayChecks, day: StoredDay) -> None:
    prices, rules = day.prices, day.rules
    checks.at_least("price_limits", day.zones, "the price", prices, rules.price_floor, PRICE)
    checks.at_most("price_limits", day.zones, "the price", prices, rules.price_cap, PRICE)
    (low, high), paid = _allowed_by_steps(day, POWER.absolute), prices.ravel()[day.step_places]
    forbid_steps(checks, day, "acceptance", paid < low - PRICE.of(paid), "which needs a higher price")
    forbid_steps(checks, day, "acceptance", paid > high + PRICE.of(paid), "which needs a lower price")
    start, end, room = prices[day.starts], prices[day.ends], PRICE.of(prices[day.starts])
    faults = (end > start + room) & (day.flows < day.most - POWER.absolute)
    faults |= (start > end + room) & (-day.flows < day.most_back - POWER.absolute)
    wording = "the prices are {} and {}, but more could flow to the dearer zone"
    checks.forbid("congestion", faults, day.borders, wording, start, end)
    energy, asked = _families(day)
    losses = asked - energy @ prices.ravel()
    wording = "it is accepted, and with its accepted descendants it loses {} per MWh"
    checks.forbid("loss", losses > PRICE.of(asked), day.order_names, wording, losses)


def _allowed_by_steps(day: StoredDay, dust: float) -> tuple[Floats, Floats]:
    """For each step, the lowest and the highest price at which it trades what it did, to `dust` MW."""
    steps = day.steps
    slope = ratio(steps.end_price - steps.price, steps.offered)
    less, more = steps.accepted - dust, steps.accepted + dust
    taken = np.where(less > 0, steps.price + slope * less, -steps.sign * np.inf)
    left = np.where(more < steps.offered, steps.price + slope * more, steps.sign * np.inf)
    return np.where(steps.sign > 0, taken, left), np.where(steps.sign > 0, left, taken)


def _narrowed(
    day: StoredDay, low: Floats, high: Floats, sources: Indices, sinks: Indices
) -> tuple[Floats, Floats]:
    """The steps' bounds on a figure of each place, given that it is no lower at a source than at its sink."""
    lowest, highest = np.full(day.prices.size, -np.inf), np.full(day.prices.size, np.inf)
    np.maximum.at(lowest, day.step_places, low)
    np.minimum.at(highest, day.step_places, high)
    for _ in day.zones.names:
        np.maximum.at(lowest, sources, lowest[sinks])
        np.minimum.at(highest, sinks, highest[sources])
    return lowest.reshape(day.prices.shape), highest.reshape(day.prices.shape)


def _check_ranges(checks: ArrayChecks, day: StoredDay) -> None:
    """A step or a border that is all but full may count either way, so each end has two bounds."""
    (widest_low, widest_high), (low, high) = (
        np.clip(
            _narrowed(day, *_allowed_by_steps(day, dust), *day.open_routes(dust)[:2]),
            day.rules.price_floor,
            day.rules.price_cap,
        )
        for dust in (POWER.absolute, _LAST_DIGIT)
    )
    lowest, highest = np.moveaxis(day.by_place(day.outcome.price_ranges), -1, 0)
    for what, stored, due in (
        ("the lowest price", lowest, lowest.clip(widest_low, np.minimum(low, day.prices))),
        ("the highest price", highest, highest.clip(np.maximum(high, day.prices), widest_high)),
    ):
        checks.equal("price_range", day.zones, what, stored, due, _HALF_CENT)


def _families(day: StoredDay) -> tuple[Floats, Floats]:
    """Of each accepted order with its descendants: MWh sold by place, and their cost, per MWh traded."""
    hours, count = day.rules.period_hours, len(day.orders)
    energy, asked, size = np.zeros((count, day.prices.size)), np.zeros(count), np.zeros(count)
    for at, each in enumerate(day.orders):
        np.add.at(energy[at], each.zone * day.periods + each.period, hours * each.sign * each.accepted)
        asked[at] = hours * each.sign * each.accepted @ each.price + each.fixed_term * each.fill.ratio
        size[at] = hours * each.accepted.sum()
    for child, parent in day.parents.items():
        for figures in (energy, asked, size):
            figures[parent] += figures[child]
    size = np.maximum(size, POWER.absolute)
    return energy / size[:, None], asked / size


def _check_midpoints(checks: ArrayChecks, day: StoredDay) -> None:
    """The squares are least if the rules that bind, weighted by 0 or more, add up to the prices' moves."""
    lowest, highest = day.by_place(day.outcome.price_ranges).reshape(-1, 2).T
    prices, near = day.prices.ravel(), 2 * _HALF_CENT.of(day.prices.ravel())
    moves = prices - (lowest + highest) / 2
    if (np.abs(moves) <= near).all():
        return
    from scipy.optimize import nnls  # slow to import, and most days never need it

    is_open, (energy, asked) = highest > lowest, _families(day)
    unit, column = np.eye(is_open.sum()), np.cumsum(is_open) - 1
    sources, sinks, _ = day.open_routes(_LAST_DIGIT)
    is_level = is_open[sources] & is_open[sinks] & (prices[sources] - prices[sinks] <= near[sinks])
    binding = [
        np.zeros((1, len(unit))),
        unit[(prices - lowest <= near)[is_open]],
        -unit[(highest - prices <= near)[is_open]],
        unit[column[sources[is_level]]] - unit[column[sinks[is_level]]],
        energy[energy @ prices - asked <= PRICE.of(asked)][:, is_open],
    ]
    rows = np.vstack(binding).T
    moves[is_open] -= rows @ nnls(rows, moves[is_open], maxiter=50 * rows.shape[1])[0]
    faults = (np.abs(moves) > near * np.sqrt(len(unit))).reshape(day.prices.shape)
    wording = "the price {} is further from the middle of its range than any rule requires"
    checks.forbid("midpoint", faults, day.zones, wording, day.prices)


def check_margin(checks: ArrayChecks, day: StoredDay) -> None:
    """Steps at the price trade as much as they can, in one share wherever the borders allow.

    So one figure describes a place: from 0 to 1 its sellers are accepted, then up to 2 its buyers rejected.
    """
    steps, prices = day.steps, day.prices.ravel()
    is_at_price = (steps.price == steps.end_price) & (steps.price == prices[day.step_places])
    is_seller, room = steps.sign > 0, ratio(POWER.of(steps.offered), steps.offered, 1)
    share = ratio(np.where(is_seller, steps.accepted, steps.offered - steps.accepted), steps.offered)
    low = np.where(is_at_price & (share > room), ~is_seller + share - room, -np.inf)
    high = np.where(is_at_price & (share < 1 - room), ~is_seller + share + room, np.inf)
    sources, sinks, _ = day.open_routes(POWER.absolute)
    is_level = prices[sources] == prices[sinks]
    lowest, highest = _narrowed(day, low, high, sources[is_level], sinks[is_level])
    wording = "the steps at the price of {} could trade more, or do not share pro rata"
    checks.forbid("margin", lowest > highest, day.zones, wording, day.prices)


def check_rounding(checks: ArrayChecks, day: StoredDay) -> None:
    """A price that arithmetic left just short of a half may go up too."""
    published = day.by_place(day.outcome.prices)
    down, up = (np.floor(100 * day.prices + 0.5 + short) / 100 for short in (1e-6, 1e-3))
    due = floats(np.where(published > down, up, down))
    checks.equal("rounding", day.zones, "the published price", published, due, COPY)
