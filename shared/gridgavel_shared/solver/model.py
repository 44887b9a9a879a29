"""A linear or mixed-integer minimisation, built from arrays of columns and named groups of rows."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from gridgavel_shared.arrays import Flags, Floats, Indices

Term = tuple[ArrayLike, ArrayLike]
"""Coefficients, and the columns that they multiply."""
Places = int | tuple[int, ...] | Flags
"""A shape; or flags, to leave out the places that are false."""

ABSENT = -1
"""Stands where a column or a row is left out. Terms that name it are dropped."""


class Model:
    """A linear or mixed-integer minimisation. Its costs and bounds may be changed between solves."""

    def __init__(self) -> None:
        self.cost: Floats = np.empty(0)
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Flags = np.empty(0, dtype=np.bool_)
        self.row_lower: Floats = np.empty(0)
        self.row_upper: Floats = np.empty(0)
        self.offset = 0.0
        """A constant in the objective."""
        self.entries: list[tuple[Indices, Indices, Floats]] = []
        """Batches of rows, columns and coefficients. Those in the same place add up."""

    def copy(self) -> Self:
        twin = type(self)()
        for name, value in vars(self).items():
            setattr(twin, name, value.copy() if hasattr(value, "copy") else value)
        return twin

    def add_columns(
        self,
        places: Places,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
    ) -> Indices:
        """The new columns' numbers, in the shape of `places`, to which the other arguments broadcast."""
        columns, wanted = _number(places, len(self.cost))
        self.cost = _extend(self.cost, cost, wanted)
        self.lower = _extend(self.lower, lower, wanted)
        self.upper = _extend(self.upper, upper, wanted)
        self.integer = _extend(self.integer, integer, wanted).astype(np.bool_)
        return columns

    def add_rows(
        self,
        name: str,
        places: Places,
        *terms: Term,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> Indices:
        """`lower <= sum of terms <= upper` in each place. Returns the rows' numbers.

        `name` is the group's, as the docs print it beside its equation.
        """
        rows, wanted = _number(places, len(self.row_lower))
        self.row_lower = _extend(self.row_lower, lower, wanted)
        self.row_upper = _extend(self.row_upper, upper, wanted)
        self.add_terms(rows, *terms)
        return rows

    def add_terms(self, rows: ArrayLike, *terms: Term) -> None:
        """Rows, coefficients and columns broadcast together, so a term's extra leading axes are summed."""
        for coefficients, columns in terms:
            row, column, value = np.broadcast_arrays(rows, columns, np.asarray(coefficients, np.float64))
            kept = (row != ABSENT) & (column != ABSENT) & (value != 0)
            if kept.any():
                self.entries.append((row[kept], column[kept], value[kept]))

    def add_costs(self, *terms: Term) -> None:
        for coefficients, columns in terms:
            column, value = np.broadcast_arrays(columns, coefficients)
            np.add.at(self.cost, column[column != ABSENT], value[column != ABSENT])

    def fix(self, columns: ArrayLike, values: ArrayLike) -> None:
        column, value = np.broadcast_arrays(columns, values)
        present = column != ABSENT
        self.lower[column[present]] = self.upper[column[present]] = value[present]


def pick(vector: Floats, indices: Indices) -> Floats:
    """The values of some columns, or the duals of some rows, with 0 for those that are absent."""
    return np.append(vector, 0.0)[indices]


def _number(places: Places, first: int) -> tuple[Indices, Flags]:
    wanted = places if isinstance(places, np.ndarray) else np.ones(places, dtype=np.bool_)
    numbers = np.full(wanted.shape, ABSENT, dtype=np.intp)
    numbers[wanted] = first + np.arange(np.count_nonzero(wanted))
    return numbers, wanted


def _extend(vector: ArrayLike, values: ArrayLike, wanted: Flags) -> Floats:
    return np.concatenate([vector, np.broadcast_to(values, wanted.shape)[wanted]], dtype=np.float64)
