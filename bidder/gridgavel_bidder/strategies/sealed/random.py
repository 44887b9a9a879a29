"""The `random` strategy in sealed-bid markets: seeded, always legal, and in no need of costs."""

import random
from itertools import pairwise

from pydantic import Field

from gridgavel_bidder.strategies.prices import PriceRange
from gridgavel_bidder.strategies.sealed.order_sheet import OrderSheet, open_products
from gridgavel_bidder.strategy import SealedStrategy
from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid
from gridgavel_shared.settings import Lots, Number, Settings


class RandomParams(Settings):
    prices: PriceRange = (10, 100)
    """The lowest and the highest price of an order."""
    orders: Lots = Field(default=3, ge=1, le=100)
    """How many it places in each product."""
    quantity: Amount = 100
    """The most MW in each product."""
    buy: Number = Field(default=0, ge=0, le=1)
    """The chance that it buys a product instead of selling, where the market lets it."""


class Random(SealedStrategy[RandomParams]):
    params_model = RandomParams

    def check(self, announcement: SealedAnnouncement) -> None:
        (low, high), floor, cap = self.params.prices, announcement.price_floor, announcement.price_cap
        if high < floor or low > cap:
            raise InputError(f"lie outside the market's limits, {floor:g} to {cap:g}", ("prices",))

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        draws = random.Random(f"{self.seed}:{announcement.seat}:{announcement.round}")
        sheet, most = OrderSheet(announcement), self.params.quantity
        for market, product in open_products(announcement):
            if draws.random() < self.params.buy and market.takes_buy_orders:
                sheet.buy(product, self._blocks(announcement, most, draws))
            else:
                room = min(most, sheet.room(market, product))
                sheet.sell(market, product, self._blocks(announcement, room, draws))
        return sheet.bid()

    def _blocks(self, announcement: SealedAnnouncement, most: float, draws: random.Random) -> Blocks:
        low = max(self.params.prices[0], announcement.price_floor)
        high = min(self.params.prices[1], announcement.price_cap)
        edges = [0.0, *sorted(most * draws.random() for _ in range(self.params.orders))]
        return tuple((end - start, low + (high - low) * draws.random()) for start, end in pairwise(edges))
