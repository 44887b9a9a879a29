"""What the clock stores about each round, and its result."""

from typing import Literal

from gridgavel_shared.protocol.envelope import Award, Message, ProductResult, Result, optional

Ending = Literal["finished", "price_floor", "round_limit"]


class KeptExit(Message):
    """Withdrawn lots that the auctioneer holds to meet demand."""

    seat: str
    lots: int
    price: float


class ProductOutcome(Message):
    """One product's supply, demand and price after a round."""

    id: str
    price: float
    """As announced in this round."""
    supply: int
    """The lots bid, and those kept."""
    demand: int
    """The clock demand, margin included, before any cut made in this round."""
    kept: tuple[KeptExit, ...] = optional(())
    cut_to: int | None = optional()
    """The limit on clock demand from the cuts so far, this round's included."""
    open: bool
    """Whether supply exceeds the clock demand, after any cut, so that the lots are free."""
    next_price: float


class ClockProductResult(ProductResult):
    """What one product sold.

    `price` is the closing price, or after a sealed round the highest accepted offer.
    """

    closing_price: float
    average_price: float | None
    demand: int
    """At the closing price, after cuts, without the margin."""
    supply: int
    """When the clock stopped."""
    excess: int
    """Supply beyond demand, whether it was awarded or rationed."""


class ClockAward(Award):
    """One seller's lots of one product, with their price."""

    price: float


class Contract(Message):
    """One buyer's part of one seller's award."""

    seller: str
    buyer: str
    product: str
    quantity: int
    payment: float


class ClockResult(Result):
    """How a clock ended: its products, awards and contracts."""

    products: tuple[ClockProductResult, ...] = ()
    awards: tuple[ClockAward, ...] = ()
    contracts: tuple[Contract, ...] = ()


class ClockOutcome(Message):
    """What one round of the clock decided."""

    phase: Literal["clock", "sealed"]
    products: tuple[ProductOutcome, ...]
    """The sealed round repeats those of the last clock round."""
    ending: Ending | None = None
    """Why the clock has stopped, if it has."""
    result: ClockResult | None = optional()
    """In the last round."""
