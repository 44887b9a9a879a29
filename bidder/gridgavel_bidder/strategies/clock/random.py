"""The `random` strategy: seeded, and always legal."""

import math
import random

from pydantic import Field

from gridgavel_bidder.strategies.clock.legal_bids import free_lots, priced_bid
from gridgavel_bidder.strategy import ClockStrategy
from gridgavel_shared.prices.shares import largest_remainder
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid
from gridgavel_shared.settings import Number, Settings


class RandomParams(Settings):
    withdraw: Number = Field(default=0.2, ge=0, le=1)
    """The chance, in each round after the first, of withdrawing up to a quarter of the free lots."""
    move: Number = Field(default=0.3, ge=0, le=1)
    """The chance, in each round after the first, of moving some free lots to another product."""


class Random(ClockStrategy[RandomParams]):
    """A seller that opens with all its lots, spread at random, and then moves and withdraws some."""

    params_model = RandomParams

    def bid(self, announcement: ClockAnnouncement) -> ClockBid:
        draws = random.Random(f"{self.seed}:{announcement.seat}:{announcement.round}")
        free = {each.id: max(0, each.previous_lots - each.restricted_lots) for each in announcement.products}
        if any(free.values()):
            self._move(free, draws)
            self._withdraw(free, draws)
        else:
            free = largest_remainder(free_lots(announcement), {name: draws.randint(1, 100) for name in free})
        lots = {each.id: each.restricted_lots + free[each.id] for each in announcement.products}
        return priced_bid(announcement, lots, lambda _, __, lowest, highest: draws.uniform(lowest, highest))

    def _move(self, free: dict[str, int], draws: random.Random) -> None:
        if len(free) > 1 and draws.random() < self.params.move:
            source = draws.choice([name for name, lots in free.items() if lots])
            moved = draws.randint(1, free[source])
            free[source] -= moved
            free[draws.choice([name for name in free if name != source])] += moved

    def _withdraw(self, free: dict[str, int], draws: random.Random) -> None:
        if draws.random() < self.params.withdraw:
            withdrawn = draws.randint(1, math.ceil(sum(free.values()) / 4))
            for name, lots in largest_remainder(withdrawn, free).items():
                free[name] -= lots
