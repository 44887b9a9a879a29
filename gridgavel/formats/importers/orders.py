"""A file's orders in columns, whatever its format."""

import re
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import InputTable

_DIGITS = re.compile(r"[0-9]+")


@dataclass(frozen=True, eq=False)
class Names:
    """A column of names. Their numbers do not depend on the order of the rows."""

    distinct: Sequence[str]
    """As people sort them: `h2` before `h10`."""
    of_order: Ints

    @classmethod
    def of(cls, labels: Sequence[str], codes: Ints) -> Self:
        keys = [f"{_DIGITS.sub(_padded, label)}\0{label}" for label in labels]
        ranked = sorted(range(len(keys)), key=keys.__getitem__)
        return cls([labels[at] for at in ranked], np.argsort(ranked)[codes])

    @classmethod
    def listed(cls, names: Sequence[str]) -> Self:
        numbers: dict[str, int] = {}
        codes = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
        return cls.of(list(numbers), codes)


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(12)


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column of numbers, which knows where each stood after the table is gone."""

    values: Floats
    place: str
    heading: str
    lines: Ints

    @classmethod
    def of(cls, table: InputTable, column: int) -> Self:
        return cls(table.numbers(column) + 0.0, table.place, table.names[column], np.array(table.lines))

    @cached_property
    def without_dust(self) -> Floats:
        """With 0 for what a subtraction leaves of it: a number under 1e-9, and 1e-12 of the largest."""
        sizes = np.abs(self.values)
        return np.where(sizes < min(1e-9, 1e-12 * sizes.max(initial=0)), 0.0, self.values)

    def error(self, row: int, cause: str) -> InputError:
        value = repr(float(self.values[row])).removesuffix(".0")
        return InputError(f"{self.place} {self.lines[row]}, column {self.heading!r}: {value} {cause}")


@dataclass(frozen=True, eq=False)
class Orders:
    """In the order of the file."""

    file: Path
    seats: Names
    products: Names
    is_buy: Flags
    price: Numbers
    quantity: Numbers
    hours: Fraction = Fraction(1)
    """A payment is the price times the quantity times this."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if (negative := np.flatnonzero(self.quantity.without_dust < 0)).size:
            raise self.quantity.error(int(negative[0]), "is negative; write 0 or more, on either side")

    def __len__(self) -> int:
        return len(self.is_buy)


def is_second_word(table: InputTable, column: int, noun: str, first: str, second: str) -> Flags:
    """Read a column that holds one of two words, in any case."""
    labels, codes = table.labels(column)
    for code, label in enumerate(labels):
        if label.casefold() not in (first.casefold(), second.casefold()):
            cause = f"unknown {noun} {reprlib.repr(label)}; write {first} or {second}"
            raise table.error(cause, int(np.argmax(codes == code)), column)
    return np.array([label.casefold() == second.casefold() for label in labels], np.bool_)[codes]
