"""What the sealed-bid markets store about each round, and their result."""

from gridgavel_shared.protocol.envelope import Message, Result, optional
from gridgavel_shared.protocol.sealed import Fills, ProductOutcome


class SealedOutcome(Message):
    __slots__ = ("traded",)  # its orders as arrays, which trades.py keeps here and which are never stored

    day: int
    products: dict[str, ProductOutcome]
    fills: dict[str, Fills]
    """By seat."""
    drawn: dict[str, tuple[float, ...]] = optional({})
    """For a product with a background: its spot price, or its lowest and marginal prices, unrounded."""


class DayResult(Message):
    prices: dict[str, float | None]
    quantities: dict[str, float]
    """By product."""
    payments: dict[str, float]
    """By seat: what it received, less what it paid."""


class SealedResult(Result):
    """Quantities and payments are summed over the days. A price is the mean over the days that had one."""

    days: tuple[DayResult, ...]
