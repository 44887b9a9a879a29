"""Closing a day: its orders are cleared, and each seat gets its fills and its payment."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing import ClearedDay, Unbalanced, clear_day
from gridgavel_auctioneer.markets.exchange.clearing.book import BUY
from gridgavel_auctioneer.markets.exchange.day_orders import STUDY, DayOrders
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import (
    ByZone,
    ConditionalFill,
    ExchangeBid,
    ExchangeFills,
    Flow,
    Status,
)
from gridgavel_shared.solver import Solver

_DIGITS = 9
"""Of MW and of exact prices, which clears the dust of floats."""
_MONEY_DIGITS = 6


def close(
    rules: ExchangeRules,
    seats: Mapping[str, ExchangeTerms],
    number: int,
    bids: Mapping[str, ExchangeBid],
    solver: Solver,
) -> ExchangeOutcome:
    day, zones = rules.day(number), list(rules.zone_numbers)
    orders = DayOrders(rules, seats, day, bids)
    try:
        cleared = clear_day(orders.book, solver)
    except Unbalanced as fault:
        need = "take" if fault.surplus > 0 else "supply"
        raise InputError(
            f"the borders cannot balance in period {fault.period + 1} of day {number}: forced flows and net "
            f"imports leave {abs(fault.surplus):.6g} MW in {zones[fault.zone]!r} that no order can {need}"
        ) from None
    borders, prices = orders.book.borders, cleared.prices.round(_DIGITS) + 0.0
    accepted = cleared.accepted + orders.minimum * np.append(cleared.ratios, 0)[orders.book.steps.condition]
    sold, bought = _schedules(orders, cleared, len(bids))
    rent = rules.period_hours * (cleared.flows * (prices[borders.end] - prices[borders.start])).sum()
    payments = rules.period_hours * ((sold - bought) * prices).sum(axis=(1, 2))
    ranges = np.stack([in_cents(cleared.lowest), in_cents(cleared.highest)], axis=-1)
    return ExchangeOutcome(
        day=number,
        date=day.date,
        prices=_by_zone(zones, in_cents(prices)),
        exact_prices=_by_zone(zones, prices),
        price_ranges=dict(zip(zones, ranges.tolist(), strict=True)),
        flows=tuple(
            Flow(from_zone=zones[start], to_zone=zones[end], flow=flow)
            for start, end, flow in zip(
                borders.start, borders.end, _tidy(cleared.flows).tolist(), strict=True
            )
        ),
        served={
            zone.id: tuple(mw)
            for zone, mw in zip(rules.zones, bought[STUDY].tolist(), strict=True)
            if zone.demand is not None
        },
        sold=_by_zone(zones, _tidy(sold.sum(axis=0))),
        fills={
            seat: ExchangeFills(
                **parts,
                sold=_by_zone(zones, sold[at], sold[at].any(axis=1)),
                bought=_by_zone(zones, bought[at], bought[at].any(axis=1)),
                payment=round(payments[at], _MONEY_DIGITS) + 0.0,
            )
            for at, (seat, parts) in enumerate(
                zip(bids, _order_fills(bids, orders, cleared, accepted), strict=True)
            )
        },
        congestion_rent=round(rent, _MONEY_DIGITS) + 0.0,
        welfare=round(cleared.welfare, _MONEY_DIGITS) + 0.0,
        bound=round(cleared.bound, _MONEY_DIGITS) + 0.0,
        gap=cleared.gap,
        hit_time_limit=cleared.gap > 0,
    )


def in_cents(prices: Floats) -> Floats:
    """Half up, also where floats leave a half just short."""
    return np.floor((100 * prices).round(3) + 0.5) / 100 + 0.0


def _tidy(mw: Floats) -> Floats:
    return mw.round(_DIGITS) + 0.0


def _by_zone(zones: list[str], values: Floats, wanted: Flags | None = None) -> ByZone:
    return {zone: tuple(values[at].tolist()) for at, zone in enumerate(zones) if wanted is None or wanted[at]}


def _schedules(orders: DayOrders, cleared: ClearedDay, seats: int) -> Floats:
    """What is sold, and what is bought, by seat, zone and period. The study comes after the seats."""
    steps, conditional = orders.book.steps, orders.book.conditional
    shape = (2, seats + 1, *orders.book.fixed.shape)
    places = np.ravel_multi_index(
        (steps.side == BUY, orders.step_seats, steps.zone, steps.period), shape, mode="wrap"
    )
    mw = np.bincount(places, cleared.accepted, np.prod(shape)).astype(np.float64).reshape(shape)
    owners = ((conditional.side == BUY).astype(np.intp), orders.conditional_seats, conditional.zone)
    np.add.at(mw, owners, cleared.ratios[:, None] * conditional.quantity)
    return _tidy(mw)


def _order_fills(
    bids: Mapping[str, ExchangeBid], orders: DayOrders, cleared: ClearedDay, accepted: Floats
) -> Iterator[dict[str, Any]]:
    """For each seat, in the order in which `DayOrders` laid its orders out."""
    mw = _tidy(accepted).tolist()
    steps = (tuple(mw[start:end]) for start, end in pairwise([0, *accumulate(orders.counts)]))
    fates = zip(cleared.ratios.round(12).tolist(), cleared.forgone.round(_MONEY_DIGITS).tolist(), strict=True)

    def fill(name: str, own: tuple[float, ...] = ()) -> ConditionalFill:
        ratio, forgone = next(fates)
        rejected: Status = "paradoxically_rejected" if forgone else "rejected"
        status: Status = "accepted" if ratio == 1 else "partly_accepted" if ratio else rejected
        return ConditionalFill(id=name, ratio=ratio, status=status, forgone=forgone, accepted=own)

    for bid in bids.values():
        yield {
            "steps": [next(steps) for _ in bid.steps],
            "blocks": [fill(each.id) for each in bid.blocks],
            "complex_orders": [fill(each.id, next(steps)) for each in bid.complex_orders],
        }
