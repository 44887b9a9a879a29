"""Distributions for the errors of a forecast, and how well they fit."""

import math

import numpy as np
from scipy.special import ndtr

from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.acceptance import Distribution, acceptance
from gridgavel_shared.prices.distributions import EmpiricalPrice, LogNormalPrice, MeritOrder, Normal

LEAST_SCALE = 0.001
"""A tenth of the usual tick, for a price that never moved."""
_QUANTILES = 101
_EM_STEPS = 500


def fit_lognormal(sample: Floats) -> LogNormalPrice:
    """The likeliest, for a shift from 0.05 to 50 deviations below the least value. Far down, it is normal."""
    scale = max(float(sample.std()), LEAST_SCALE)
    shifts = sample.min() - scale * np.geomspace(0.05, 50, 120)
    logs = np.log(sample - shifts[:, None])
    means, sds = logs.mean(axis=1), np.maximum(logs.std(axis=1), 1e-6)
    best = np.argmin(means + np.log(sds))
    above = math.exp(means[best] + sds[best] ** 2 / 2)
    sd = max(above * math.sqrt(math.expm1(sds[best] ** 2)), LEAST_SCALE)
    return LogNormalPrice(mean=shifts[best] + above, sd=sd, shift=shifts[best])


def fit_empirical(sample: Floats) -> EmpiricalPrice:
    """Percentiles. The two ends keep the mean of their hundredth, which one spike would otherwise inflate."""
    quantiles = np.quantile(sample, np.linspace(0, 1, _QUANTILES), method="hazen")
    tail = (np.arange(200) + 0.5) / 200 / (_QUANTILES - 1)
    low, high = np.quantile(sample, [tail, 1 - tail], method="hazen").mean(axis=1)
    quantiles[0], quantiles[-1] = 2 * low - quantiles[1], 2 * high - quantiles[-2]
    return EmpiricalPrice(quantiles=tuple(np.sort(quantiles).tolist()))


def fit_mixture(sample: Floats) -> tuple[Normal, ...]:
    """Two normals (Swider's equation 8), the wider first, by expectation-maximisation from fixed starts."""
    middle = np.median(sample)
    distances = np.abs(sample - middle)
    splits = (distances > np.quantile(distances, 0.8), sample > middle, sample > np.quantile(sample, 0.9))
    first = np.where(splits, 0.95, 0.05)
    shares = np.stack([first, 1 - first], axis=1)  # by start, normal and value
    # Without this, a normal could shrink onto one value and make the likelihood endless.
    least_squares = max(float(sample.var()) / 100, LEAST_SCALE**2)
    likelihoods = np.full(len(splits), -np.inf)
    for _ in range(_EM_STEPS):
        counts = shares.sum(axis=2, keepdims=True) + 1e-9
        means = (shares * sample).sum(axis=2, keepdims=True) / counts
        squares = (sample - means) ** 2
        variances = ((shares * squares).sum(axis=2, keepdims=True) + least_squares) / counts
        logs = np.log(counts / np.sqrt(variances)) - squares / (2 * variances)
        totals = np.logaddexp(logs[:, 0], logs[:, 1])
        shares = np.exp(logs - totals[:, None])
        before, likelihoods = likelihoods, totals.mean(axis=1)
        if np.abs(likelihoods - before).max() < 1e-7:
            break
    best = int(likelihoods.argmax())
    weights = np.clip(counts[best, :, 0] / counts[best].sum(), 1e-6, 1 - 1e-6).round(6)
    sds = np.maximum(np.sqrt(variances[best, :, 0]), LEAST_SCALE)
    normals = (Normal(weight=weights[at], mean=means[best, at, 0], sd=sds[at]) for at in range(2))
    return tuple(sorted(normals, key=lambda normal: -normal.sd))


def fit_spread(spreads: Floats) -> float:
    """The likeliest `b` of equation 9."""
    return max(float(spreads.mean()) / 2, LEAST_SCALE)


def moved(distribution: Distribution, by: float) -> Distribution:
    """The same shape about another price, to six decimals."""

    def at(price: float) -> float:
        return round(price + by, 6)

    if isinstance(distribution, EmpiricalPrice):
        return EmpiricalPrice(quantiles=tuple(map(at, distribution.quantiles)))
    if isinstance(distribution, LogNormalPrice):
        sd = round(distribution.sd, 6)
        return LogNormalPrice(mean=at(distribution.mean), sd=sd, shift=at(distribution.shift))
    lowest = tuple(Normal(weight=n.weight, mean=at(n.mean), sd=round(n.sd, 6)) for n in distribution.lowest)
    return distribution.model_copy(update={"lowest": lowest})


def share_below(distribution: Distribution, prices: Floats) -> Floats:
    """The distribution function of a spot price, or of a merit order's lowest price."""
    if isinstance(distribution, MeritOrder):
        shares = [each.weight * ndtr((prices - each.mean) / each.sd) for each in distribution.lowest]
        return np.asarray(np.sum(shares, axis=0), np.float64)
    return 1 - acceptance(distribution, prices).chance


def share_of_spreads_below(spread: float, spreads: Floats) -> Floats:
    return 1 - (1 + spreads / spread) * np.exp(-spreads / spread)


def distance(shares: Floats) -> float:
    """Kolmogorov and Smirnov's, given the fitted distribution function at each value of a sample."""
    excess = np.sort(shares) - np.arange(len(shares)) / len(shares)
    return float(max(excess.max(), 1 / len(shares) - excess.min()))


def critical_distance(count: int) -> float:
    """What a sample exceeds one time in twenty, against a distribution that was not fitted to it."""
    return 1.358 / math.sqrt(count)
