"""What an offer can expect against a price distribution, in closed form (Swider's equations 1 to 17).

An offer is accepted whole if the relevant price is at least its own, and otherwise not at all.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr

from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.prices.distributions import EmpiricalPrice, LogNormalPrice, MeritOrder, SpotPrice

Distribution = SpotPrice | MeritOrder

_ROOT_2_PI = math.sqrt(2 * math.pi)
_FAR = 30.0
"""Beyond this, the recurrence for the tail moments cancels, and their series is exact to ten digits."""
_SERIES = np.array(
    [[(-0.5) ** j * math.factorial(n + 2 * j) / math.factorial(j) for j in range(6)] for n in range(3)]
)


class Acceptance(NamedTuple):
    """Each offer's chance of acceptance and expected payment for one MW, in the unit of its price."""

    chance: Floats
    density: Floats
    """Of the relevant price: how fast the chance falls as the offer's price rises."""
    excess: Floats
    """The mean of the relevant price less the offer's, a rejection counting as 0. Its slope is `-chance`."""
    chance_by_quantity: Floats
    excess_by_quantity: Floats
    dumping: Floats
    """Equation 16: the long-run change of prices, never above 0, that an accepted offer is charged with."""
    dumping_by_price: Floats

    def payment(self, price: ArrayLike, *, uniform: bool | Flags) -> Floats:
        """The expected payment for each MW offered."""
        return np.asarray(price, np.float64) * self.chance + uniform * self.excess


class _LogNormals:
    """Equations 3 to 6."""

    def __init__(self, prices: Sequence[LogNormalPrice]) -> None:
        self._columns = np.array([(p.shift, p.mean - p.shift, p.log_mean, p.log_sd) for p in prices]).T

    def __call__(self, price: Floats, quantity: Floats) -> tuple[Floats, ...]:
        shift, mean, log_mean, log_sd = self._columns
        above = np.maximum(price - shift, 1e-300)
        z = (log_mean - np.log(above)) / log_sd
        chance = ndtr(z)
        density = np.exp(-z * z / 2) / (_ROOT_2_PI * log_sd * above)
        return chance, density, mean * ndtr(z + log_sd) - (price - shift) * chance


class _Empirical:
    def __init__(self, price: EmpiricalPrice) -> None:
        self._knots = knots = np.array(price.quantiles)
        self._share = 1 / (len(knots) - 1)
        chances = 1 - self._share * (np.arange(len(knots) - 1) + 0.5)
        self._excess = np.append(np.cumsum((np.diff(knots) * chances)[::-1])[::-1], 0)

    def __call__(self, price: Floats, quantity: Floats) -> tuple[Floats, ...]:
        knots, within = self._knots, np.clip(price, self._knots[0], self._knots[-1])
        # Searching from the left accepts an offer at a price that several quantiles share.
        upper = np.searchsorted(knots, within)
        inside = (upper > 0) & (price <= knots[-1])
        density = inside * self._share / np.where(inside, knots[upper] - knots[upper - 1], 1)
        gap, beyond = knots[upper] - within, 1 - upper * self._share
        chance = np.where(price > knots[-1], 0, beyond + gap * density)
        excess = self._excess[upper] + gap * (beyond + chance) / 2 + np.maximum(knots[0] - price, 0)
        return chance, density, excess


class _MeritOrders:
    """Equations 8 to 16: each normal of the mixture, plus the Erlang spread times the merit-order index."""

    def __init__(self, orders: Sequence[MeritOrder]) -> None:
        most = max(len(order.lowest) for order in orders)
        normals = [
            [(n.weight, n.mean, n.sd) for n in order.lowest] + [(0, 0, 1)] * (most - len(order.lowest))
            for order in orders
        ]
        self._normals = np.array(normals, np.float64).T
        self._columns = np.array([(o.spread, o.volume, o.min_volume, o.dumping) for o in orders]).T

    def __call__(self, price: Floats, quantity: Floats) -> tuple[Floats, ...]:
        weight, mean, sd = self._normals
        spread, volume, min_volume, dumping = self._columns
        index = np.minimum((volume - quantity) / (volume - min_volume), 1)
        scale = np.maximum(index * spread, 1e-13 * sd)  # at an index of 0, only the mixture is left
        scale_by_quantity = (quantity >= min_volume) * spread / (min_volume - volume)
        z, rate = (price - mean) / sd, sd / scale
        bell, above = np.exp(-z * z / 2) / _ROOT_2_PI, ndtr(-z)
        zeroth, first, second = _tail_moments(z, rate, bell)
        first, second = rate * first, rate * rate * second
        chance, undercut = above + zeroth + first, sd * (bell - z * above)
        excess = undercut + scale * (chance + above + zeroth)
        parts = np.array(
            [chance, first / scale, excess, second / scale, 2 * chance + second, undercut, above]
        )
        mixed = (parts * weight).sum(axis=1)
        mixed[:5] *= quantity <= volume  # more than is procured can never be accepted whole
        mixed[3:5] *= scale_by_quantity
        return (*mixed[:5], -dumping * mixed[5], dumping * mixed[6])


def _tail_moments(z: Floats, rate: Floats, bell: Floats) -> tuple[Floats, Floats, Floats]:
    """The integrals over `w > 0` of `w**n * exp(-rate * w)` times the normal density at `z - w`."""
    x = rate - z
    near = np.minimum(x, _FAR)
    mills = bell * erfcx(np.abs(near) / math.sqrt(2)) * (_ROOT_2_PI / 2)
    zeroth = np.where(x < 0, np.exp(np.minimum(rate * (rate / 2 - z), 0)) - mills, mills)
    first = bell - near * zeroth
    second = zeroth - near * first
    if (far := x > _FAR).any():
        inverse = 1 / x[far]
        series = _SERIES @ inverse ** np.arange(0, 12, 2)[:, None] * inverse ** np.arange(1, 4)[:, None]
        zeroth[far], first[far], second[far] = bell[far] * series
    return zeroth, first, second


class Odds:
    """The acceptance of many offers at once, each against a distribution of its own."""

    def __init__(self, distributions: Sequence[Distribution]) -> None:
        self._groups: list[tuple[Indices, _LogNormals | _Empirical | _MeritOrders]] = []
        spot = {at: each for at, each in enumerate(distributions) if isinstance(each, LogNormalPrice)}
        reserve = {at: each for at, each in enumerate(distributions) if isinstance(each, MeritOrder)}
        if spot:
            self._groups.append((np.array(list(spot)), _LogNormals(list(spot.values()))))
        if reserve:
            self._groups.append((np.array(list(reserve)), _MeritOrders(list(reserve.values()))))
        sharing: dict[EmpiricalPrice, list[int]] = {}
        for at, each in enumerate(distributions):
            if isinstance(each, EmpiricalPrice):
                sharing.setdefault(each, []).append(at)
        self._groups += [(np.array(offers), _Empirical(each)) for each, offers in sharing.items()]

    def __call__(self, price: Floats, quantity: Floats) -> Acceptance:
        table = np.zeros((len(Acceptance._fields), len(price)))
        for offers, form in self._groups:
            rows = form(price[offers], quantity[offers])
            table[: len(rows), offers] = rows
        return Acceptance(*table)


def acceptance(distribution: Distribution, price: ArrayLike, quantity: ArrayLike = 0.0) -> Acceptance:
    """For offers of `quantity` MW at `price`. The arrays have the shape of the two, broadcast."""
    prices, quantities = np.broadcast_arrays(np.asarray(price, np.float64), np.asarray(quantity, np.float64))
    form: _LogNormals | _Empirical | _MeritOrders
    if isinstance(distribution, MeritOrder):
        form = _MeritOrders([distribution])
    elif isinstance(distribution, LogNormalPrice):
        form = _LogNormals([distribution])
    else:
        form = _Empirical(distribution)
    rows = form(prices.ravel(), quantities.ravel())
    table = np.zeros((len(Acceptance._fields), prices.size))
    table[: len(rows)] = rows
    return Acceptance(*table.reshape(len(table), *prices.shape))


def likely_prices(distribution: Distribution) -> Floats:
    """A rising grid over all but the far tails, which is fine wherever the chance changes quickly."""
    steps = np.linspace(-6, 6, 97)
    if isinstance(distribution, EmpiricalPrice):
        knots = distribution.quantiles
        return np.union1d(knots, np.linspace(knots[0], knots[-1], len(steps)))
    if isinstance(distribution, LogNormalPrice):
        return distribution.shift + np.exp(distribution.log_mean + distribution.log_sd * steps)
    spreads = distribution.spread * np.linspace(0, 20, 81)
    return np.unique([n.mean + np.append(n.sd * steps, spreads) for n in distribution.lowest])


def best_price(
    distribution: Distribution, quantity: float, cost: float = 0.0, *, uniform: bool | None = None
) -> float:
    """The price that maximises equation 7 or 17, dumping term included, for one product alone.

    `cost` is for each MW accepted. By default a spot price is uniform, and a merit order pays as bid.
    """
    is_spot = not isinstance(distribution, MeritOrder)
    uniform = is_spot if uniform is None else uniform
    if uniform and is_spot:
        return cost
    # The profit may have a peak for each normal of a mixture, so all are seen before one is magnified.
    prices = np.union1d(likely_prices(distribution), [cost])
    for _ in range(6):
        odds = acceptance(distribution, prices, quantity)
        profit = odds.payment(prices, uniform=uniform) + odds.chance * (odds.dumping - cost)
        at = int(np.where(prices < cost, -np.inf, profit).argmax())
        best, low, high = prices[at], prices[max(at - 1, 0)], prices[min(at + 1, len(prices) - 1)]
        prices = np.union1d(np.linspace(low, best, 16), np.linspace(best, high, 16))
    return float(best)
