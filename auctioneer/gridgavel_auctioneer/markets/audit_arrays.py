"""How the audits that work on arrays compare numbers and word their findings. No clearing may use it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridgavel_auctioneer.markets.auditing import Checks
from gridgavel_shared.arrays import Flags, Floats, Indices

Positions = Indices


@dataclass(frozen=True)
class AuditTolerance:
    absolute: float
    relative: float

    def of(self, size: ArrayLike) -> Floats:
        room: Floats = self.absolute + self.relative * np.abs(np.nan_to_num(size, posinf=0, neginf=0))
        return room


POWER = AuditTolerance(1e-4, 1e-7)
"""MW, and MWh."""
PRICE = AuditTolerance(1e-4, 1e-6)
MONEY = AuditTolerance(1e-2, 1e-7)
COPY = AuditTolerance(1e-9, 1e-12)
"""For a number that is only repeated from elsewhere."""


@dataclass(frozen=True)
class RowNames:
    """What the first axis of an array counts. A further axis, or the only one without rows, is the period."""

    noun: str
    names: Sequence[str]


class ArrayChecks(Checks):
    """A check of an array reports its first fault, and a count."""

    def forbid(
        self, rule: str, faults: ArrayLike, rows: RowNames | None, wording: str, *figures: ArrayLike
    ) -> None:
        """`wording` has a `{}` for each of the `figures`, which are read where the first fault is."""
        faults = np.asarray(faults)
        if not faults.any():
            return
        at = np.unravel_index(faults.argmax(), faults.shape)
        places = [f"{rows.noun} {rows.names[int(at[0])]!r}"] if rows else []
        places += [f"period {period + 1}" for period in at[len(places) :]]
        values = (float(np.broadcast_to(figure, faults.shape)[at]) for figure in figures)
        message = wording.format(*("none" if np.isnan(value) else f"{value + 0:.10g}" for value in values))
        more = f" (and {count - 1} more like it)" if (count := int(faults.sum())) > 1 else ""
        self.add(rule, f"{', '.join(places)}{': ' if places else ''}{message}{more}")

    def equal(
        self,
        rule: str,
        rows: RowNames | None,
        what: str,
        stored: ArrayLike,
        due: ArrayLike,
        within: AuditTolerance,
    ) -> None:
        """A price that does not exist is NaN, and equals only another such."""
        wording = _literal(what) + " is {}, but should be {}"
        self.forbid(rule, ~agree(stored, due, within), rows, wording, stored, due)

    def at_most(
        self,
        rule: str,
        rows: RowNames | None,
        what: str,
        stored: ArrayLike,
        limit: ArrayLike,
        within: AuditTolerance,
    ) -> None:
        holds = np.less_equal(stored, np.add(limit, within.of(limit)))
        self.forbid(rule, ~holds, rows, _literal(what) + " is {}, but may be at most {}", stored, limit)

    def at_least(
        self,
        rule: str,
        rows: RowNames | None,
        what: str,
        stored: ArrayLike,
        limit: ArrayLike,
        within: AuditTolerance,
    ) -> None:
        holds = np.greater_equal(stored, np.subtract(limit, within.of(limit)))
        self.forbid(rule, ~holds, rows, _literal(what) + " is {}, but must be at least {}", stored, limit)


def _literal(text: str) -> str:
    """A user's name may hold braces."""
    return text.replace("{", "{{").replace("}", "}}")


def agree(stored: ArrayLike, due: ArrayLike, within: AuditTolerance) -> Flags:
    same: Flags = (np.abs(np.subtract(stored, due)) <= within.of(due)) | (np.isnan(stored) & np.isnan(due))
    return same


def floats(values: object) -> Floats:
    """None becomes NaN."""
    return np.array(values, dtype=np.float64)


def totals(groups: Positions, values: Floats, count: int) -> Floats:
    """The rows of `values`, added up within each of `count` groups."""
    summed = np.zeros((count, *values.shape[1:]))
    np.add.at(summed, groups, values)
    return summed


def ratio(amount: Floats, base: Floats, otherwise: float = 0) -> Floats:
    return np.where(base > 0, amount / np.where(base > 0, base, 1), otherwise)
