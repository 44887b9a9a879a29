"""The `random` strategy: seeded, always legal, and in no need of costs."""

import random
from itertools import pairwise

from pydantic import Field

from gridgavel_bidder.strategies.prices import PriceRange
from gridgavel_bidder.strategy import PoolStrategy
from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.offers import Priced, UnitOffer
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import MAX_MAGNITUDE, Lots, Number, Settings


class RandomParams(Settings):
    prices: PriceRange = (10, 100)
    """The lowest and the highest price of a block, per MWh."""
    blocks: Lots = Field(default=3, ge=1, le=100)
    """How many each unit or load bids."""
    withhold: Number = Field(default=0.1, ge=0, le=1)
    """The chance, on each day, that a unit is not offered."""
    load: Amount = 100
    """The MW that each load bids for."""


class Random(PoolStrategy[RandomParams]):
    params_model = RandomParams

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        draws = random.Random(f"{self.seed}:{announcement.seat}:{announcement.round}")
        return PoolBid(
            units={unit.id: self._offer(unit, draws) for unit in announcement.units},
            loads={
                load.id: Priced(blocks=self._blocks(self.params.load, draws)[::-1])
                for load in announcement.loads
            },
        )

    def _offer(self, unit: Unit, draws: random.Random) -> UnitOffer:
        span = unit.max_output - unit.blocks_start
        blocks = self._blocks(span, draws)
        # Prices beside the blocks are scaled by what an hour at full output would ask.
        hour = min(abs(blocks[0][1]) * span, MAX_MAGNITUDE)
        return UnitOffer(
            blocks=blocks,
            no_load_price=round(draws.uniform(0, 0.1) * hour, 2),
            start_up_price=round(draws.random() * hour, 2),
            reserve_price=round(draws.uniform(0, 0.1) * abs(blocks[0][1]), 2),
            availability=unit.withheld if draws.random() < self.params.withhold else None,
        )

    def _blocks(self, total: float, draws: random.Random) -> Blocks:
        count, (low, high) = self.params.blocks, self.params.prices
        elbows = [0.0, *sorted(draws.uniform(0, total) for _ in range(count - 1)), total]
        prices = sorted(min(max(round(draws.uniform(low, high), 2), low), high) for _ in range(count))
        return tuple(
            (end - start, price) for (start, end), price in zip(pairwise(elbows), prices, strict=True)
        )
