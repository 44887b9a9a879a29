"""Choosing ticks from the data, and counting a file's numbers in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gridgavel.clearing.rules import FINEST_DECIMALS, OrderRules
from gridgavel.importers.orders import Numbers, Orders
from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.prices.ticks import Tick

_MOST_TICKS = 2.0**58
"""In a price, or in all of a product's quantities. It leaves clearing room to add and to double."""
_EXACT_IN_A_FLOAT = 2.0**53
_SHARE_DECIMALS = 6
_MORE_SHARE_DECIMALS = 3
"""Pro rata shares have at least six decimals, and three more than the orders, as far as there is room."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A column in whole ticks."""

    tick: Tick
    counts: Ints
    notes: tuple[str, ...]


def price_grid(orders: Orders, rules: OrderRules) -> Grid:
    largest = float(np.abs(orders.price.values).max())
    if rules.tick is not None:
        return _given_grid(orders.price, largest, Tick(rules.tick), "tick", rules.round_to_ticks)
    decimals = _decimals(orders.price, largest, "tick")
    return _decimal_grid(orders.price, decimals, int(decimals.max()))


def quantity_grid(orders: Orders, rules: OrderRules) -> Grid:
    column = orders.quantity
    largest = float(np.bincount(orders.products.of_order, column.values).max())
    if rules.quantity_tick is not None:
        return _given_grid(column, largest, Tick(rules.quantity_tick), "quantity_tick", rules.round_to_ticks)
    decimals = _decimals(column, largest, "quantity_tick")
    needed = int(decimals.max())
    wanted = min(max(needed + _MORE_SHARE_DECIMALS, _SHARE_DECIMALS), FINEST_DECIMALS)
    roomy = (places for places in range(wanted, needed, -1) if largest * 10**places < _EXACT_IN_A_FLOAT)
    return _decimal_grid(column, decimals, next(roomy, needed))


def _decimals(column: Numbers, largest: float, key: str) -> Ints:
    """The fewest decimals that hold each number, of as many as leave room for the largest."""
    decimals, left = np.zeros(len(column.values), np.int64), np.arange(len(column.values))
    for places in range(FINEST_DECIMALS + 1):
        if largest * 10**places > _MOST_TICKS:
            break
        decimals[left] = places
        left = left[~_is_on(column.values[left], Tick(10**-places))]
        if not left.size:
            return decimals
    raise column.error(
        int(left[0]),
        f"has too many digits to be exact in 64 bits, where the column reaches {largest:,.6g}; "
        f"round the column, or add --set {key}=0.001 --set round_to_ticks=on",
    )


def _is_on(values: Floats, tick: Tick) -> Flags:
    """Dust is a float's last bit, or what is both beyond twelve digits and under a millionth of a tick."""
    size = np.abs(values)
    dust = np.minimum(np.maximum(1e-12 * size, 1e-16), 1e-6 * float(tick.step))
    return np.asarray(
        np.abs(tick.values(tick.counts(values)) - values) <= np.maximum(dust, 2 * np.spacing(size))
    )


def _decimal_grid(column: Numbers, decimals: Ints, places: int) -> Grid:
    """Each number is read at its own decimals and then scaled as an integer, which adds no error."""
    digits = np.rint(column.values * 10**decimals).astype(np.int64)
    notes = _changes(column, digits / 10**decimals, "floating-point dust was dropped")
    return Grid(Tick(float(Fraction(1, 10**places))), digits * 10 ** (places - decimals), tuple(notes))


def _given_grid(column: Numbers, largest: float, tick: Tick, key: str, may_round: bool) -> Grid:
    step = f"{key} of {float(tick.step):g}"
    if largest / tick.step > _EXACT_IN_A_FLOAT:
        cause = f"is too large to be exact in 64 bits at a {step}; set a larger one"
        raise column.error(int(np.abs(column.values).argmax()), cause)
    if not may_round and (off := np.flatnonzero(~_is_on(column.values, tick))).size:
        cause = f"is not a multiple of the {step}; set a finer one, or add --set round_to_ticks=on"
        raise column.error(int(off[0]), cause)
    counts = tick.counts(column.values)
    change = f"numbers were rounded to the {step}" if may_round else "floating-point dust was dropped"
    return Grid(tick, counts, tuple(_changes(column, tick.values(counts), change)))


def _changes(column: Numbers, read: Floats, change: str) -> Iterator[str]:
    if count := np.count_nonzero(read != column.values):
        most = np.abs(read - column.values).max()
        yield f"{change} in column {column.heading!r}: {count:,} changed, by at most {most:.2g}"
