"""Choosing ticks from the data, and counting a file's numbers in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gridgavel.formats.importers.orders import Numbers, Orders
from gridgavel.tools.clear.rules import FINEST_DECIMALS, OrderRules
from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.prices.ticks import Tick

_MOST_TICKS = 2.0**58
"""In a price, or in all of a product's quantities. It leaves clearing room to add and to double."""
_EXACT_IN_A_FLOAT = 2.0**53
_FULL_FLOAT_TICKS = 1e14
"""A number of 15 digits or more is the result of a division, and was not typed."""
_ROUNDED_TICKS = 1e12
"""A rounded column keeps twelve digits of its largest price, or of its largest total for a product."""
_LEAST_KEPT_DECIMALS = 6
_SHARE_DECIMALS = 6
_MORE_SHARE_DECIMALS = 3
"""Pro rata shares have at least six decimals, and three more than the orders, as far as there is room."""
_DUST_DROPPED = "floating-point dust was dropped"


@dataclass(frozen=True, eq=False)
class Grid:
    """A column in whole ticks."""

    tick: Tick
    counts: Ints
    notes: tuple[str, ...]


def price_grid(orders: Orders, rules: OrderRules) -> Grid:
    column = orders.price
    largest = float(np.abs(column.values).max())
    if rules.tick is not None:
        return _given_grid(column, largest, Tick(rules.tick), "tick", rules.round_to_ticks)
    decimals, is_rounded = _decimals(column, largest, "tick")
    return _decimal_grid(column, _digits(column, decimals), decimals, int(decimals.max()), is_rounded)


def quantity_grid(orders: Orders, rules: OrderRules) -> Grid:
    column = orders.quantity
    largest = float(np.bincount(orders.products.of_order, column.values).max())
    if rules.quantity_tick is not None:
        return _given_grid(column, largest, Tick(rules.quantity_tick), "quantity_tick", rules.round_to_ticks)
    decimals, is_rounded = _decimals(column, largest, "quantity_tick")
    digits, needed = _digits(column, decimals), int(decimals.max())
    if is_rounded:
        digits += _carried(orders, digits, decimals)
    wanted = min(max(needed + _MORE_SHARE_DECIMALS, _SHARE_DECIMALS), FINEST_DECIMALS)
    roomy = (places for places in range(wanted, needed, -1) if largest * 10**places < _EXACT_IN_A_FLOAT)
    return _decimal_grid(column, digits, decimals, next(roomy, needed), is_rounded)


def _decimals(column: Numbers, largest: float, key: str) -> tuple[Ints, bool]:
    """The decimals at which each number is read, and whether some are rounded to them.

    Each has the fewest that hold it. If one needs more than there is room for, or is a full float such as
    100/3, the column is rounded.
    """
    values = column.without_dust
    room = [places for places in range(FINEST_DECIMALS + 1) if largest * 10**places <= _MOST_TICKS]
    decimals, left = np.zeros(len(values), np.int64), np.arange(len(values))
    for places in room:
        decimals[left] = places
        left = left[~_is_on(values[left], Tick(10**-places))]
        if not left.size:
            break
    kept = max(sum(largest * 10**places < _ROUNDED_TICKS for places in room) - 1, _LEAST_KEPT_DECIMALS)
    is_full = (decimals > kept) & (np.abs(values) * 10.0**decimals >= _FULL_FLOAT_TICKS)
    if not (left.size or is_full.any()):
        return decimals, False
    if kept not in room:
        raise column.error(
            int(left[0] if left.size else is_full.argmax()),
            f"has too many digits to be exact in 64 bits, where the column reaches {largest:,.6g}; "
            f"round the column, or add --set {key}=0.001 --set round_to_ticks=on",
        )
    return np.minimum(decimals, kept), True


def _digits(column: Numbers, decimals: Ints) -> Ints:
    return np.rint(column.without_dust * 10**decimals).astype(np.int64)


def _carried(orders: Orders, digits: Ints, decimals: Ints) -> Ints:
    """Ticks to add to rounded quantities, so that the sums along each supply and demand curve round too.

    Otherwise three offers of 100/3 would fall short of a demand of 100, and a dearer one would set the price.
    """
    values, curve = orders.quantity.without_dust, 2 * orders.products.of_order + orders.is_buy
    rounded = np.flatnonzero((digits > 0) & (digits / 10**decimals != values) & (decimals == decimals.max()))
    merit = np.where(orders.is_buy, -1, 1) * orders.price.values
    ranked = rounded[np.lexsort([key[rounded] for key in (values, orders.seats.of_order, merit, curve)])]
    lost, carried = values * 10**decimals - digits, np.zeros_like(digits)
    for rows in np.split(ranked, np.flatnonzero(np.diff(curve[ranked])) + 1):
        carried[rows] = np.diff(np.floor(np.cumsum(lost[rows]) + 0.5), prepend=0)
    return carried


def _is_on(values: Floats, tick: Tick) -> Flags:
    """Dust is a float's last bit, or what is both beyond twelve digits and under a millionth of a tick."""
    size = np.abs(values)
    dust = np.minimum(np.maximum(1e-12 * size, 1e-16), 1e-6 * float(tick.step))
    return np.asarray(
        np.abs(tick.values(tick.counts(values)) - values) <= np.maximum(dust, 2 * np.spacing(size))
    )


def _decimal_grid(column: Numbers, digits: Ints, decimals: Ints, places: int, is_rounded: bool) -> Grid:
    """Each number is read at its own decimals and then scaled as an integer, which adds no error."""
    change = f"numbers were rounded to {decimals.max()} decimals" if is_rounded else _DUST_DROPPED
    notes = _changes(column, digits / 10**decimals, change)
    return Grid(Tick(float(Fraction(1, 10**places))), digits * 10 ** (places - decimals), tuple(notes))


def _given_grid(column: Numbers, largest: float, tick: Tick, key: str, may_round: bool) -> Grid:
    step = f"{key} of {float(tick.step):g}"
    if largest / tick.step > _EXACT_IN_A_FLOAT:
        cause = f"is too large to be exact in 64 bits at a {step}; set a larger one"
        raise column.error(int(np.abs(column.values).argmax()), cause)
    if not may_round and (off := np.flatnonzero(~_is_on(column.without_dust, tick))).size:
        cause = f"is not a multiple of the {step}; set a finer one, or add --set round_to_ticks=on"
        raise column.error(int(off[0]), cause)
    counts = tick.counts(column.without_dust)
    change = f"numbers were rounded to the {step}" if may_round else _DUST_DROPPED
    return Grid(tick, counts, tuple(_changes(column, tick.values(counts), change)))


def _changes(column: Numbers, read: Floats, change: str) -> Iterator[str]:
    if count := np.count_nonzero(read != column.values):
        most = np.abs(read - column.values).max()
        yield f"{change} in column {column.heading!r}: {count:,} changed, by at most {most:.2g}"
