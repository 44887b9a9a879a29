"""The exchange's orders as a file's rows, whatever its format, and the seats' bids that they make up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import MAX_MW, BlockOrder, ComplexOrder, ExchangeBid, StepOrders
from gridgavel_shared.settings import unknown

T = TypeVar("T")
_MW_DUST = 1e-6


class Labels(NamedTuple):
    """A column of names."""

    distinct: Sequence[str]
    codes: Ints
    """Each row's place among them, or -1 if it has none."""

    @classmethod
    def none(cls, rows: int) -> "Labels":
        return cls((), np.broadcast_to(np.int64(-1), rows))

    def at(self, rows: Ints) -> list[str | None]:
        return [None if code < 0 else self.distinct[code] for code in self.codes[rows].tolist()]


@dataclass(frozen=True, eq=False)
class OrderRows:
    """A row for each step, and for each period of a block, earliest first. NaN is a figure not given."""

    place: str
    """How a message names a line, up to its number."""
    lines: Ints
    seat: Labels
    zone: Labels
    period: Ints
    is_buy: Flags
    price: Floats
    end_price: Floats
    """The price again, but for an interpolated order."""
    quantity: Floats
    block: Labels
    min_ratio: Floats
    parent: Labels
    group: Labels
    complex: Labels
    fixed_term: Floats
    min_volume: Floats

    def bids(self, periods: int) -> dict[str, ExchangeBid]:
        """By seat, in the order of each seat's first block or complex order, or else of its first step.

        The rows are checked here as arrays, so the messages are not, and their limits on size do not apply.
        """
        self._check(periods)
        seat, is_step = self.seat.codes, (self.block.codes < 0) & (self.complex.codes < 0)
        steps, complex_orders = defaultdict(list), defaultdict(list)
        blocks: dict[int, dict[int, BlockOrder]] = defaultdict(dict)
        first: dict[int, int] = {}
        named: dict[tuple[int, str], int] = {}
        for rows in _groups(~is_step, seat, self.block.codes, self.complex.codes):
            row, owner = int(rows[0]), int(seat[rows[0]])
            first.setdefault(owner, row)
            if (earlier := named.setdefault((owner, self._name(row)), row)) != row:
                twin = "block" if self.block.codes[earlier] >= 0 else "complex order"
                raise self._error(row, f"has a {twin}'s name, from line {self.lines[earlier]}; rename one")
            if self.block.codes[row] >= 0:
                blocks[owner][row] = self._block(rows, periods)
            else:
                complex_orders[owner].append(self._complex_order(rows, periods))
        for own in blocks.values():
            self._check_links(own)
        for rows in _groups(is_step, seat, self.zone.codes, self.is_buy):
            first.setdefault(owner := int(seat[rows[0]]), int(rows[0]))
            steps[owner].append(StepOrders.unchecked(self._columns(rows)))
        empty = vars(ExchangeBid())
        return {
            self.seat.distinct[owner]: ExchangeBid.unchecked(
                empty
                | {
                    "steps": tuple(steps[owner]),
                    "blocks": tuple(blocks[owner].values()),
                    "complex_orders": tuple(complex_orders[owner]),
                }
            )
            for owner in sorted(first, key=first.__getitem__)
        }

    def _check(self, periods: int) -> None:
        is_block, is_complex = self.block.codes >= 0, self.complex.codes >= 0
        rises = (self.end_price - self.price) * np.where(self.is_buy, -1, 1)
        has_block_terms = (self.parent.codes >= 0) | (self.group.codes >= 0) | (self.min_ratio % 1 > 0)
        for is_wrong, cause in (
            (self.period < 1, "periods count from 1"),
            (self.period > periods, f"there is no such period; the day has {periods}"),
            (self.quantity < 0, "the quantity is negative; write 0 or more, on either side"),
            (self.quantity > MAX_MW, f"the quantity is over the limit of {MAX_MW:,} MW"),
            (is_block & is_complex, "a row is of a block or of a complex order; leave one of them empty"),
            (rises < 0, "end_price should be at or above the price to sell, and at or below it to buy"),
            (
                (rises > 0) & (is_block | is_complex),
                "only a plain order is interpolated; leave end_price empty",
            ),
            ((self.min_ratio < 0) | (self.min_ratio > 1), "min_ratio should be from 0 to 1"),
            (has_block_terms & ~is_block, "min_ratio, parent and group are for blocks; name the row's block"),
            ((self.fixed_term < 0) | (self.min_volume < 0), "fixed_term and min_volume may not be negative"),
            (
                ((self.fixed_term > 0) | (self.min_volume > 0)) & ~is_complex,
                "fixed_term and min_volume are for complex orders; name the row's order under 'complex'",
            ),
        ):
            if is_wrong.any():
                raise InputError(f"{self.place} {self.lines[is_wrong.argmax()]}: {cause}")

    def _columns(self, rows: Ints) -> dict[str, Any]:
        price = tuple(self.price[rows].tolist())
        ends = price if self.end_price is self.price else tuple(self.end_price[rows].tolist())
        return {
            "zone": self.zone.distinct[self.zone.codes[rows[0]]],
            "side": "buy" if self.is_buy[rows[0]] else "sell",
            "period": tuple(self.period[rows].tolist()),
            "price": price,
            "quantity": tuple(self.quantity[rows].tolist()),
            "end_price": None if ends == price else ends,
        }

    def _block(self, rows: Ints, periods: int) -> BlockOrder:
        if not (quantity := self._by_period(rows, periods)).any():
            raise self._error(rows[0], "needs a quantity above 0 in some period")
        if quantity.max() > MAX_MW:
            raise self._error(
                rows[0], f"is over the limit of {MAX_MW:,} MW in period {quantity.argmax() + 1}"
            )
        ratio = self._only("minimum ratios", rows, self.min_ratio[rows].tolist())
        return BlockOrder(
            **self._heading(rows),
            price=self._only("prices", rows, self.price[rows].tolist()),
            quantity=quantity.tolist(),
            min_ratio=1.0 if ratio is None else ratio,
            parent=self._only("parents", rows, self.parent.at(rows)),
            group=self._only("groups", rows, self.group.at(rows)),
        )

    def _complex_order(self, rows: Ints, periods: int) -> ComplexOrder:
        offered, least = self._by_period(rows, periods), [0.0] * periods
        for own in (rows[each] for each in _groups(self.min_volume[rows] > 0, self.period[rows])):
            at = self.period[own[0]] - 1
            least[at] = self._only("minimum volumes in one period", own, self.min_volume[own].tolist()) or 0.0
            if least[at] > offered[at] + _MW_DUST:
                cause = (
                    f"has a minimum volume of {least[at]:.10g} MW, and steps of only {offered[at]:.10g} MW"
                )
                raise self._error(own[0], f"{cause} in period {at + 1}")
        fixed_term = self._only(
            "fixed terms", rows, [each or None for each in self.fixed_term[rows].tolist()]
        )
        terms = {"fixed_term": fixed_term or 0.0, "min_volume": tuple(least) if any(least) else ()}
        return ComplexOrder.unchecked(self._columns(rows) | self._heading(rows) | terms)

    def _heading(self, rows: Ints) -> dict[str, Any]:
        return {
            "id": self._name(rows[0]),
            "zone": self._only("zones", rows, self.zone.at(rows)),
            "side": self._only("sides", rows, np.where(self.is_buy[rows], "buy", "sell").tolist()),
        }

    def _by_period(self, rows: Ints, periods: int) -> Floats:
        return np.bincount(self.period[rows] - 1, self.quantity[rows], periods).astype(np.float64)

    def _only(self, plural: str, rows: Ints, values: list[T]) -> T | None:
        """The value that an order's rows agree on, where they give one."""
        given = [value for value in dict.fromkeys(values) if value is not None and value == value]
        if len(given) > 1:
            first, second = (rows[values.index(value)] for value in given[:2])
            both = f"{given[0]!r} on line {self.lines[first]} and {given[1]!r} here"
            raise self._error(second, f"has two {plural}, {both}; give it one, or make it two orders")
        return given[0] if given else None

    def _check_links(self, blocks: Mapping[int, BlockOrder]) -> None:
        """`blocks` are one seat's, by first row."""
        parents = {block.id: block.parent for block in blocks.values()}
        for row, block in blocks.items():
            if block.parent is not None and block.parent not in parents:
                others = (name for name in parents if name != block.id)
                raise self._error(row, f"has an {unknown('parent', block.parent, others)}")
        rooted = {""}
        for row, block in blocks.items():
            line, name = dict[str, None](), block.id
            while name not in rooted:
                if name in line:
                    circle = " > ".join(map(repr, [*line, name][-6:]))
                    raise self._error(row, f"has parents that run in a circle, {circle}; leave one empty")
                line[name], name = None, parents[name] or ""
            rooted.update(line)

    def _error(self, row: int, cause: str) -> InputError:
        kind, seat = (
            "block" if self.block.codes[row] >= 0 else "complex order",
            self.seat.distinct[self.seat.codes[row]],
        )
        return InputError(f"{self.place} {self.lines[row]}: {kind} {self._name(row)!r} of {seat!r} {cause}")

    def _name(self, row: int) -> str:
        names = self.block if self.block.codes[row] >= 0 else self.complex
        return str(names.distinct[names.codes[row]])


def _groups(chosen: Flags, *keys: Ints | Flags) -> Iterator[Ints]:
    """The chosen rows that agree in all keys, in the order of each group's first row."""
    rows = np.flatnonzero(chosen)
    rows = rows[np.lexsort([key[rows] for key in keys])]
    is_first = np.any([np.diff(key[rows].astype(np.int64), prepend=-2) != 0 for key in keys], axis=0)
    starts = np.flatnonzero(is_first)
    spans = list(pairwise([*starts.tolist(), len(rows)]))
    return (rows[slice(*spans[at])] for at in np.argsort(rows[starts]).tolist())
