"""A daily price as a level for each weekday plus an ARMA process, fitted by conditional least squares."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import least_squares

from gridgavel_shared.arrays import Floats

Order = tuple[int, int]

_ORDERS = ((0, 0), (1, 0), (1, 1), (2, 0), (2, 1))
_MOST_MEMORY = 0.99
"""The limit on each partial autocorrelation, which keeps the process stationary and invertible."""
_WEEKS_FOR_WEEKDAYS = 8


@dataclass(frozen=True)
class Arma:
    """A series has a price for every day from the model's first, and NaN where that is missing."""

    levels: tuple[float, ...]
    """Seven, from the weekday of the first day."""
    ar: tuple[float, ...]
    ma: tuple[float, ...]

    @property
    def dumping(self) -> float:
        """What a shock of 1 adds to all later prices: the limit of the step response, less the shock."""
        return (1 + sum(self.ma)) / (1 - sum(self.ar)) - 1

    def forecasts(self, series: Floats) -> Floats:
        """Each day's expected price, given the days before it."""
        levels: Floats = np.resize(self.levels, len(series))
        deviations = series - levels
        unknowns = _shocks_and_gaps(deviations, np.array(self.ar), np.array(self.ma))
        return levels + np.where(np.isnan(series), unknowns, deviations - unknowns)


def fit_arma(series: Floats, order: Order | None = None) -> Arma:
    """With no order given, the Bayesian information criterion picks one, up to (2, 1)."""
    known = ~np.isnan(series)
    weekdays = np.arange(len(series))[known] % 7
    counts = np.bincount(weekdays, minlength=7)
    if counts.min() >= _WEEKS_FOR_WEEKDAYS:
        levels = np.bincount(weekdays, series[known]) / counts
    else:
        levels = np.full(7, series[known].mean())
    deviations = series - np.resize(levels, len(series))
    scaled = deviations / (deviations[known].std() or 1)
    _, ar, ma = min((_fit(scaled, *each) for each in ([order] if order else _ORDERS)), key=lambda fit: fit[0])
    return Arma(tuple(levels.tolist()), tuple(ar.tolist()), tuple(ma.tolist()))


def _fit(deviations: Floats, p: int, q: int) -> tuple[float, Floats, Floats]:
    """The information criterion and the coefficients."""
    counted = np.flatnonzero(~np.isnan(deviations))[1:]  # the first day has nothing to be forecast from

    def coefficients(partials: Floats) -> tuple[Floats, Floats]:
        return _stationary(partials[:p]), -_stationary(partials[p:])

    def shocks(partials: Floats) -> Floats:
        return _shocks_and_gaps(deviations, *coefficients(partials))[counted]

    partials = np.zeros(p + q)
    if p + q:
        partials[: min(p, 1)] = 0.5
        partials = least_squares(shocks, partials, bounds=(-_MOST_MEMORY, _MOST_MEMORY), ftol=1e-6).x
    variance = max(float(np.mean(shocks(partials) ** 2)), 1e-18)
    return len(counted) * math.log(variance) + (p + q) * math.log(len(counted)), *coefficients(partials)


def _stationary(partials: Floats) -> Floats:
    """Durbin and Levinson's recursion, from partial autocorrelations to autoregressive coefficients."""
    coefficients = np.zeros(0)
    for partial in partials:
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients


def _shocks_and_gaps(deviations: Floats, ar: Floats, ma: Floats) -> Floats:
    """For a known day its shock, and for a missing one, whose shock is taken as 0, its expected deviation.

    Each day's ARMA equation has one of these as its newest unknown, so together they are a banded system.
    """
    lags, missing = max(len(ar), len(ma)), np.isnan(deviations)
    of_price, of_shock = np.zeros((2, lags + 1, 1))
    of_price[: len(ar) + 1, 0], of_shock[: len(ma) + 1, 0] = (1, *-ar), (1, *ma)
    known = np.convolve(np.where(missing, 0, deviations), of_price[:, 0])[: len(deviations)]
    bands = np.where(missing, -of_price, of_shock)
    return np.asarray(solve_banded((lags, 0), bands, known, check_finite=False), np.float64)
