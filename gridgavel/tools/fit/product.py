"""One product's model: a forecast of the day's price, and a distribution about it."""

from dataclasses import dataclass

import numpy as np

from gridgavel.formats.histories.history import Days, ProductHistory
from gridgavel.tools.fit import shapes
from gridgavel.tools.fit.arma import Arma, fit_arma
from gridgavel.tools.fit.options import FitOptions
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.acceptance import Distribution
from gridgavel_shared.prices.distributions import MeritOrder, SpotPrice

LEAST_DAYS = 30
USUAL_VOLUME = 2000.0
"""MW, where the history has no volumes: about what Germany procures of automatic reserve."""


@dataclass(frozen=True, eq=False)
class ProductFit:
    """Prices are for the product's usual length, also on the days when the clocks change."""

    history: ProductHistory
    arma: Arma
    shape: Distribution
    """About a forecast of 0."""
    errors: Floats
    """Of the forecasts, on the days that were fitted."""
    spreads: Floats | None
    """For reserve, the marginal price less the lowest."""

    @property
    def distance(self) -> float:
        return shapes.distance(shapes.share_below(self.shape, self.errors))

    @property
    def spread_distance(self) -> float | None:
        if self.spreads is None or not isinstance(self.shape, MeritOrder):
            return None
        return shapes.distance(shapes.share_of_spreads_below(self.shape.spread, self.spreads))

    @property
    def fits(self) -> bool:
        return max(self.distance, self.spread_distance or 0) <= shapes.critical_distance(len(self.errors))

    def forecasts(self, days: Days) -> Floats:
        """Each from the prices of earlier days alone, which may be later than those that were fitted."""
        series = _daily(self.history, days.max() + 1)
        forecasts: Floats = self.arma.forecasts(series)[(days - self.history.days[0]).astype(int)]
        return forecasts

    def about(self, forecast: float) -> Distribution:
        return shapes.moved(self.shape, forecast)


def fit_product(history: ProductHistory, before: np.datetime64, options: FitOptions) -> ProductFit:
    """Estimate every parameter from the days before one."""
    seen = history.days < before
    needed = max(LEAST_DAYS, 10 * sum(options.order or ()))
    if (count := len(np.unique(history.days[seen]))) < needed:
        have = f"{count} day{'s' * (count != 1)} of prices before {before}"
        raise InputError(f"{history.id} has {have}, and a fit needs {needed}: {needed - count} more")
    series = _daily(history, before)
    arma = fit_arma(series, options.order)
    forecasts = arma.forecasts(series)[(history.days[seen] - history.days[0]).astype(int)]
    errors = ((history.prices / history.lengths)[seen] - forecasts)[1:]
    if history.marginal is None:
        return ProductFit(history, arma, _spot_shape(errors, options), errors, None)
    spreads = ((history.marginal - history.prices) / history.lengths)[seen]
    volumes = np.zeros(0) if history.volumes is None else history.volumes[seen & (history.volumes > 0)]
    shape = MeritOrder(
        lowest=shapes.fit_mixture(errors),
        spread=round(shapes.fit_spread(spreads), 6),
        volume=options.volume or (round(volumes.mean(), 6) if volumes.size else USUAL_VOLUME),
        dumping=round(max(arma.dumping, 0), 6) if options.dumping is None else options.dumping,
    )
    return ProductFit(history, arma, shape, errors, spreads)


def _spot_shape(errors: Floats, options: FitOptions) -> SpotPrice:
    lognormal = shapes.fit_lognormal(errors)
    fits = shapes.distance(shapes.share_below(lognormal, errors)) <= shapes.critical_distance(len(errors))
    if options.distribution == "lognormal" or (options.distribution == "auto" and fits):
        return lognormal
    return shapes.fit_empirical(errors)


def _daily(history: ProductHistory, before: np.datetime64) -> Floats:
    """A price for each day, NaN if there is none, and the mean of the two where an hour is repeated."""
    seen, length = history.days < before, int((before - history.days[0]).astype(int))
    at = (history.days[seen] - history.days[0]).astype(int)
    sums = np.bincount(at, (history.prices / history.lengths)[seen], length)
    counts = np.bincount(at, minlength=length)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)
