"""How much a player may forgo and still count as playing a best reply."""

import math
import re
from dataclasses import dataclass

import numpy as np

from gridgavel.analysis.equilibria.table import MAX_PAYOFF, PayoffTable
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError

_ROUNDING = 4 * np.finfo(float).eps
"""So that 0.8 is within 0.1 of 0.7, which in binary it is not."""


@dataclass(frozen=True)
class Tolerance:
    amount: float = 0.0
    """In the payoffs' unit."""
    share: float = 0.0
    """Of the size of the player's own payoff."""
    errors: float = 0.0
    """How many of its own errors each payoff may be off by."""

    @classmethod
    def read(cls, given: float | str) -> "Tolerance":
        """From `0.5`, `1%`, `errors` or `2errors`."""
        text = str(given).strip()
        number = re.sub(r"(%|errors?)$", "", text)
        in_errors = text[len(number) :].startswith("error")
        try:
            size = 1.0 if in_errors and not number else float(number)
        except ValueError:
            size = math.nan
        if not 0 <= size <= MAX_PAYOFF:
            cause = "should be an amount such as 0.5, a share such as 1%, or 2errors, and not negative"
            raise InputError(f"the tolerance {cause}; it is {text!r}")
        if in_errors:
            return cls(errors=size)
        return cls(share=size / 100) if text.endswith("%") else cls(amount=size)

    def __bool__(self) -> bool:
        return bool(self.amount or self.share or self.errors)

    def __str__(self) -> str:
        if self.errors:
            return f"{self.errors:.12g} error{'' if self.errors == 1 else 's'}"
        return f"{self.share * 100:.12g}%" if self.share else f"{self.amount:.12g}"

    def bounds(self, table: PayoffTable, seat: int) -> tuple[Floats, Floats]:
        """A player's floor and bar in each cell. A move tempts if the floor there exceeds the bar here."""
        payoffs = table.payoffs[..., seat]
        if not self:
            return payoffs, payoffs
        doubt: Floats | float = 0.0
        if self.errors:
            if table.errors is None:
                raise InputError("a tolerance in errors needs a column `error NAME` for each player")
            doubt = self.errors * table.errors[..., seat]
        size = np.abs(payoffs)
        allowance = self.amount + self.share * size + doubt
        return payoffs - doubt, payoffs + (allowance + _ROUNDING * (size + allowance) * (allowance > 0))
