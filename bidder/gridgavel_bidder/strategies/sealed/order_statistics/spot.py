"""The chances of a spot offer under the validity band, and its best price (Zhang's sections II, III, V)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgavel_bidder.strategies.sealed.order_statistics.beliefs import RivalPrices
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.prices.ticks import Tick

_MW_DUST = 1e-9
_FEWEST_DRAWS = 20
"""For a rank, however unlikely it is."""
_POINTS = 41
"""Prices tried in each pass of the search."""


@dataclass(frozen=True)
class Chances:
    """The chances that a spot offer is accepted whole, or sets the price."""

    below: float
    """R: accepted whole, at a price that is set above the offer."""
    marginal: float
    """H: the offer sets the price."""
    share: float
    """Eta: the mean share of the offer that is accepted when it sets the price."""

    @property
    def rejected(self) -> float:
        """L: too dear, or outside the band."""
        return max(0.0, 1 - self.below - self.marginal)


@dataclass(frozen=True)
class SpotAuction:
    """A uniform-price auction, as one seller sees it. Rivals draw their prices independently."""

    demand: float
    rival_quantities: tuple[float, ...]
    rival_prices: RivalPrices
    band: float | None = None
    draws: int = 10_000
    seed: int = 0

    @cached_property
    def sample(self) -> tuple[Floats, Floats]:
        """Rivals by draws: uniform numbers, and quantities in a random order. All prices share one sample."""
        random = np.random.default_rng(self.seed % 2**64)
        quantities = np.tile(np.array(self.rival_quantities, np.float64)[:, None], self.draws)
        return random.random(quantities.shape), random.permuted(quantities, axis=0)


@dataclass(frozen=True)
class SpotOffer:
    """A spot offer, with its chances and expected profit."""

    price: float
    quantity: float
    chances: Chances
    expected_profit: float
    """Per hour."""


def rank_chances(share_below: float, rivals: int) -> Floats:
    """Equations 1 and 3: the chance that 0, 1, ... of the rivals ask less."""
    ranks = np.ones(1)
    for _ in range(rivals):
        ranks = np.convolve(ranks, [1 - share_below, share_below]).astype(np.float64)
    return ranks


def chances(auction: SpotAuction, price: float, quantity: float) -> Chances:
    """Equations 5 to 9. Each rank has its exact chance, and what happens at that rank is simulated.

    With no band and rivals of one size the rank settles everything, so the result is exact.
    """
    cheaper, rivals = auction.rival_prices.share_below(price), len(auction.rival_quantities)
    below = marginal = accepted = 0.0
    for rank, weight in enumerate(rank_chances(cheaper, rivals).tolist()):
        if weight < 1e-12:
            continue
        count = max(math.ceil(weight * auction.draws), _FEWEST_DRAWS)
        uniform, quantities = (each[:, :count] for each in auction.sample)
        ahead, is_valid = quantities[:rank], np.ones(uniform.shape[1], np.bool_)
        if auction.band is not None:
            shares = np.vstack([cheaper * uniform[:rank], cheaper + (1 - cheaper) * uniform[rank:]])
            prices = auction.rival_prices.quantiles(shares)
            mean = (prices.sum(axis=0) + price) / (rivals + 1)
            reach = auction.band * np.abs(mean)
            ahead, is_valid = ahead * (np.abs(prices[:rank] - mean) <= reach), np.abs(price - mean) <= reach
        unmet = np.where(is_valid, auction.demand - ahead.sum(axis=0), 0)
        is_below = unmet > quantity + _MW_DUST
        is_marginal = (unmet > _MW_DUST) & ~is_below
        below += weight * float(is_below.mean())
        marginal += weight * float(is_marginal.mean())
        accepted += weight * float((unmet * is_marginal).mean())
    return Chances(below, marginal, accepted / marginal / quantity if marginal else 0.0)


def spot_offer(
    auction: SpotAuction,
    plant: ThermalPlant,
    price: float,
    quantity: float,
    expected_price: float,
    sold: float = 0,
) -> SpotOffer:
    """Equation 17, with the payoff at the margin as in equation 15. Costs count from `sold` MW up."""

    def profit(mw: float, paid: float) -> float:
        return mw * paid - plant.cost(sold + mw) + plant.cost(sold)

    odds = chances(auction, price, quantity)
    expected = odds.below * profit(quantity, expected_price) + odds.marginal * profit(
        odds.share * quantity, price
    )
    return SpotOffer(price, quantity, odds, expected)


def best_spot_offer(
    auction: SpotAuction,
    plant: ThermalPlant,
    quantity: float,
    expected_price: float,
    *,
    sold: float = 0,
    tick: float = 0.01,
    limits: tuple[float, float] = (-math.inf, math.inf),
) -> SpotOffer:
    """The price, in the rivals' range and within the limits, that makes the most of equation 17.

    The profit may have several peaks, so the whole range is scanned before the search narrows to one tick.
    """
    grid, rivals = Tick(tick), auction.rival_prices
    low, high = (grid.count(min(max(end, limits[0]), limits[1])) for end in (rivals.low, rivals.high))
    tried: dict[int, SpotOffer] = {}
    while True:
        step = max(1, math.ceil((high - low) / (_POINTS - 1)))
        for ticks in {*range(low, high, step), high} - tried.keys():
            tried[ticks] = spot_offer(auction, plant, grid.price(ticks), quantity, expected_price, sold)
        best = max(sorted(tried), key=lambda ticks: tried[ticks].expected_profit)
        if step == 1:
            return tried[best]
        low, high = max(low, best - step), min(high, best + step)
