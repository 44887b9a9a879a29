"""Prices, as far as they can be checked without solving."""

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import (
    POWER,
    PRICE,
    ArrayChecks,
    agree,
    floats,
    ratio,
    totals,
)
from gridgavel_auctioneer.markets.pool.audit.cleared import ClearedDay
from gridgavel_auctioneer.markets.pool.audit.inputs import DUST, column
from gridgavel_auctioneer.markets.pool.audit.units import cap_tolerance, ramps_of
from gridgavel_shared.arrays import Flags, Floats

_ROOM = 10 * POWER.absolute
"""MW. A limit that is nearer than this may bind."""


def check_prices(checks: ArrayChecks, day: ClearedDay) -> None:
    if day.rules.pricing == "last_accepted":
        _check_last_accepted(checks, day)
    elif day.rules.pricing == "pay_as_bid":
        _check_averages(checks, day)
    else:
        _check_multipliers(checks, day)
    if day.rules.pricing == "marginal":
        _check_unit_margins(checks, day)
        _check_buyer_margins(checks, day)
        _check_line_margins(checks, day)


def _check_last_accepted(checks: ArrayChecks, day: ClearedDay) -> None:
    # Whether a quantity of about DUST counts is for rounding to decide, so either reading passes.
    (energy, reserve), (other_energy, other_reserve) = (_dearest(day, DUST * each) for each in (10, 0.1))
    energy = np.where(agree(day.prices, other_energy, PRICE), other_energy, energy)
    reserve = np.where(agree(day.reserve_prices, other_reserve, PRICE), other_reserve, reserve)
    checks.equal("price", day.inputs.node_rows, "the price", day.prices, energy, PRICE)
    checks.equal("reserve_price", None, "the reserve price", day.reserve_prices, reserve, PRICE)


def _dearest(day: ClearedDay, dust: float) -> tuple[Floats, Floats]:
    inputs, rules, supply = day.inputs, day.rules, day.inputs.supply
    islands = int(inputs.island.max()) + 1
    by_unit = supply.highest(supply.price, day.on[supply.party] & (supply.taken(day.output) > dust))
    energy = np.full((islands, inputs.horizon), np.nan)
    np.fmax.at(energy, inputs.island[inputs.unit_node], np.where(np.isinf(by_unit), np.nan, by_unit))
    energy[totals(inputs.island, day.surplus, islands) > dust] = rules.surplus_price
    energy[totals(inputs.island, day.shortage, islands) > dust] = rules.value_of_lost_load
    reserve = (inputs.reserve_prices * (day.reserve > dust)).max(axis=0, initial=0)
    if rules.reserve:
        reserve[day.reserve_shortage > dust] = rules.reserve.shortage_price
    return energy[inputs.island], reserve


def _check_averages(checks: ArrayChecks, day: ClearedDay) -> None:
    offered = (day.blocks_offered + day.no_load_offered + day.start_ups_offered).sum(axis=0)
    served = day.served.sum(axis=0)
    energy = ratio(offered / day.hours, np.where(served > DUST, served, 0), np.nan)
    held = day.reserve.sum(axis=0)
    reserve = ratio(day.reserve_offered.sum(axis=0) / day.hours, np.where(held > DUST, held, 0))
    checks.equal("price", day.inputs.node_rows, "the average price", day.prices, energy, PRICE)
    checks.equal("reserve_price", None, "the average reserve price", day.reserve_prices, reserve, PRICE)


def _check_multipliers(checks: ArrayChecks, day: ClearedDay) -> None:
    """A source can always make a surplus and reserve always be short, so those prices bound the rest."""
    rules = day.rules
    known = np.where(np.isnan(day.prices) | ~day.inputs.has_source, np.inf, day.prices)
    checks.at_least("price", day.inputs.node_rows, "the price", known, rules.surplus_price, PRICE)
    trades = np.isnan(day.prices) & (np.abs(day.used) + np.abs(day.injections) > _ROOM)
    checks.forbid("price", trades, day.inputs.node_rows, "energy is traded, but there is no price")
    most = rules.reserve.shortage_price if rules.reserve else 0
    checks.at_least("reserve_price", None, "the reserve price", day.reserve_prices, 0, PRICE)
    checks.at_most("reserve_price", None, "the reserve price", day.reserve_prices, most, PRICE)


def _check_unit_margins(checks: ArrayChecks, day: ClearedDay) -> None:
    """Complementary slackness: no small move that a unit's own limits allow gains it anything."""
    inputs, supply, ramps = day.inputs, day.inputs.supply, ramps_of(day)
    rise_is_free, fall_is_free = ramps.rise < ramps.most_rise - _ROOM, ramps.fall < ramps.most_fall - _ROOM
    top = np.minimum(inputs.availability, ramps.most_at_start)
    top[:, :-1] = np.minimum(top[:, :-1], ramps.most_before_stop[:, 1:])
    has_headroom = day.on & rise_is_free & (day.output + day.reserve < top - _ROOM)
    may_rise = day.on & _next(fall_is_free) & ~_capped(day)
    may_fall = day.on & fall_is_free & _next(rise_is_free) & (day.output > inputs.minimum + _ROOM)
    may_hold, may_release = day.reserve < inputs.reserve_capability - _ROOM, day.reserve > _ROOM

    taken, price = supply.taken(day.output), day.prices[inputs.unit_node]
    by_rising = price + supply.highest(-supply.price, taken < supply.width - _ROOM)
    by_falling = supply.highest(supply.price, taken > _ROOM) - price
    by_holding = day.reserve_prices - inputs.reserve_prices
    noise = PRICE.of(price) + PRICE.of(day.reserve_prices)
    for rule, move, is_allowed, gain in (
        ("price", "making more", may_rise & has_headroom, by_rising),
        ("price", "making less", may_fall, by_falling),
        ("reserve_price", "holding more reserve", may_hold & has_headroom, by_holding),
        ("reserve_price", "holding less reserve", may_release, -by_holding),
        ("price", "turning reserve into output", may_rise & may_release, by_rising - by_holding),
        ("price", "turning output into reserve", may_fall & may_hold, by_falling + by_holding),
    ):
        wording = f"at these prices it would gain {{}} a MWh by {move}, and nothing keeps it from that"
        checks.forbid(rule, is_allowed & (gain > noise), inputs.unit_rows, wording, gain)


def _next(is_free: Flags) -> Flags:
    following = np.ones(is_free.shape, dtype=np.bool_)
    following[:, :-1] = is_free[:, 1:]
    return following


def _capped(day: ClearedDay) -> Flags:
    capped: Flags = np.zeros_like(day.on)
    for seat, cap in day.inputs.caps:
        within = day.inputs.owned_by(seat), slice(cap.first - 1, cap.last)
        if day.hours * day.output[within].sum() > cap.energy - 10 * cap_tolerance(day).of(cap.energy):
            capped[within] = True
    return capped


def _check_buyer_margins(checks: ArrayChecks, day: ClearedDay) -> None:
    inputs, rules, demand = day.inputs, day.rules, day.inputs.demand
    buyers, nodes, lost_load = inputs.buyer_rows, inputs.node_rows, rules.value_of_lost_load
    taken, price = demand.taken(day.bought), day.prices[inputs.buyer_node]
    refused = demand.highest(demand.price, taken < demand.width - _ROOM)
    accepted = -demand.highest(-demand.price, taken > _ROOM)
    shed = np.where(day.shortage > _ROOM, lost_load, -np.inf)
    kept = np.where(day.shortage < day.sheddable - _ROOM, lost_load, np.inf)
    spilt = np.where(day.surplus > _ROOM, rules.surplus_price, np.inf)
    for rows, at, worth in ((buyers, price, refused), (nodes, day.prices, shed)):
        wording = "the price is {}, yet demand worth {} is not served"
        checks.forbid("price", at < worth - PRICE.of(worth), rows, wording, at, worth)
    for rows, at, worth in ((buyers, price, accepted), (nodes, day.prices, np.minimum(kept, spilt))):
        wording = "the price is {}, yet energy goes to a use worth {}"
        checks.forbid("price", at > worth + PRICE.of(worth), rows, wording, at, worth)
    if rules.reserve:
        due = np.where(day.reserve_shortage > _ROOM, rules.reserve.shortage_price, 0)
        checks.at_least(
            "reserve_price", None, "in a shortage the reserve price", day.reserve_prices, due, PRICE
        )


def _check_line_margins(checks: ArrayChecks, day: ClearedDay) -> None:
    """Without losses, a node at no full line has its neighbours' mean price, weighted by susceptance."""
    inputs = day.inputs
    if day.rules.network is None or day.rules.network.losses:
        return

    def at_ends(at_start: Floats, at_end: Floats) -> Floats:
        return inputs.at_nodes(inputs.line_from, at_start) + inputs.at_nodes(inputs.line_to, at_end)

    susceptance = 1 / column(line.reactance for line in inputs.lines)
    start, end = day.prices[inputs.line_from], day.prices[inputs.line_to]
    pull = susceptance * (end - start)
    noise = floats(np.abs(susceptance) * (PRICE.of(start) + PRICE.of(end)))
    lowest, highest = inputs.line_limits
    is_full = floats((day.flows < lowest + _ROOM) | (day.flows > highest - _ROOM))
    faults = (np.abs(at_ends(pull, -pull)) > at_ends(noise, noise)) & (at_ends(is_full, is_full) == 0)
    wording = "the price of {} is out of line with its neighbours', though no line there is full"
    checks.forbid("price", faults, inputs.node_rows, wording, day.prices)
