"""What the sealed-bid markets store about each round, and their result."""

from gridgavel_shared.protocol.envelope import Message, Result, optional
from gridgavel_shared.protocol.sealed import Fills, ProductOutcome


class SealedOutcome(Message):
    """A cleared round."""

    __slots__ = ("traded",)  # its orders as arrays, which trades.py keeps here and which are never stored

    day: int
    products: dict[str, ProductOutcome]
    fills: dict[str, Fills]
    """By seat."""
    drawn: dict[str, tuple[float, ...]] = optional({})
    """For a product with a background: its spot price, or its lowest and marginal prices, unrounded."""


class DayResult(Message):
    """A day's prices, quantities and payments."""

    prices: dict[str, float | None]
    quantities: dict[str, float]
    """By product."""
    payments: dict[str, float]
    """By seat: what it received, less what it paid."""


class SealedResult(Result):
    """The result of all days. Quantities and payments are sums, and a price is the days' mean."""

    days: tuple[DayResult, ...]
