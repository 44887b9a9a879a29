"""A sealed-bid round's orders, each beside what became of it."""

from collections.abc import Iterator
from typing import NamedTuple

from gridgavel.simulation.record import PlayedRound


class Fill(NamedTuple):
    """An order and what became of it."""

    seat: str
    product: str
    side: str
    price: float
    offered: float
    """MW, like the next."""
    traded: float
    payment: float
    """Received for a sale, or paid for a purchase."""
    status: str

    @property
    def revenue(self) -> float:
        return self.payment if self.side == "sell" else -self.payment


def fills_of(played: PlayedRound, seat: str) -> Iterator[Fill]:
    # The log's own JSON is read, as a long run has millions of orders, and each has been validated once.
    filled, orders = played.outcome["fills"][seat], played.turns[seat].bid["orders"]
    for order, *fate in zip(orders, filled["quantity"], filled["payment"], filled["status"], strict=True):
        yield Fill(seat, order["product"], order["side"], order["price"], order["quantity"], *fate)


def all_fills(played: PlayedRound) -> Iterator[Fill]:
    for seat in played.outcome["fills"]:
        yield from fills_of(played, seat)
