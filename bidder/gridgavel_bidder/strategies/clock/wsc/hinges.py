"""The one form of program that every risk attitude takes, and its exact solution at any size."""

from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.clock.wsc.simplex import FLAT, Region, maximise
from gridgavel_shared.arrays import Floats

_BONUS = 1e-9
"""The share of the typical slope that is added to each product's gain, to break ties."""
_FEW = 12_000
"""Up to this many hinges, setting most of them aside costs more than it saves."""


@dataclass(frozen=True)
class HingeProgram:
    """Maximise `constant + gain @ x - sum(weights * max(0, levels - x @ normals))` over a region.

    `normals` has a row for each variable and a column for each outcome. `levels` and `weights` have a row
    for each bend in the valuation of an outcome. The region's first group is the products.
    """

    constant: float
    gain: Floats
    normals: Floats
    levels: Floats
    weights: Floats
    region: Region
    typical_slope: float
    """The order of size of what one lot adds or costs, against which tolerances are set."""

    def solve(self, start: Floats) -> tuple[Floats, Floats]:
        """The best point, which does not depend on the start, and the hinges' dual values."""
        if not self.region.limit:
            return start, self.weights * (self.levels > 0)
        gain = self.gain.copy()
        products = len(self.region.groups[0])
        # Sell when indifferent, and the earlier product first. The curve leaves no mix of products tied.
        gain[:products] += _BONUS * self.typical_slope * np.exp(np.arange(products) / -products)
        if self.levels.size > _FEW:
            return self._solve_by_parts(gain, start)
        normals = np.concatenate([self.normals] * len(self.levels) or [self.normals[:, :0]], axis=1)
        point, duals = self._maximise(gain, normals, self.levels.ravel(), self.weights.ravel(), start)
        return point, duals.reshape(self.levels.shape)

    def bound(self, duals: Floats) -> float:
        """An upper bound on the optimum, from any duals between 0 and the weights."""
        return (
            self.constant
            + self.region.best(self.gain + self._slope(duals))
            - float((duals * self.levels).sum())
        )

    def _solve_by_parts(self, gain: Floats, start: Floats) -> tuple[Floats, Floats]:
        """Get close on a sample, then solve with the nearby hinges and take the others as straight.

        Straightening a hinge never lowers the function, so a maximum at which none has changed sides is
        the true one. Portnoy and Koenker use the same idea for quantile regression.
        """
        total, outcomes = self.levels.size, self.levels.shape[1]
        levels, weights = self.levels.ravel(), self.weights.ravel()
        size = min(total, int((len(gain) * total) ** (2 / 3)))
        sample = np.linspace(0, total - 1, size).astype(np.intp)
        normals = self.normals.take(sample % outcomes, axis=1)
        point, _ = self._maximise(gain, normals, levels[sample], weights[sample] * (total / size), start)

        shortfall = self.levels - self._outcomes(point)
        below = shortfall > 0
        lengths = np.sqrt(np.einsum("vo,vo->o", self.normals, self.normals))
        with np.errstate(divide="ignore", invalid="ignore"):  # an outcome that no lot moves is never near
            distance = np.divide(np.abs(shortfall, out=shortfall), lengths, out=shortfall).ravel()
        ranked = np.sort(np.nan_to_num(distance[sample], nan=np.inf))
        duals = self.weights * below
        near = np.zeros(total, dtype=bool)
        while True:
            near |= distance <= ranked[len(ranked) * size // total] if size < total else True
            chosen = near.nonzero()[0]
            duals.ravel()[chosen] = 0
            normals = self.normals.take(chosen % outcomes, axis=1)
            best, found = self._maximise(
                gain + self._slope(duals), normals, levels[chosen], weights[chosen], point
            )
            turned = ((self.levels > self._outcomes(best)) != below).ravel() & ~near
            if not turned.any():
                duals.ravel()[chosen] = found
                return best, duals
            if np.count_nonzero(turned) <= size:
                near |= turned
            size *= 2

    def _maximise(
        self, gain: Floats, normals: Floats, levels: Floats, weights: Floats, start: Floats
    ) -> tuple[Floats, Floats]:
        return maximise(gain, normals, levels, weights, self.region, start, FLAT * self.typical_slope)

    # `einsum` in place of `@`: on long arrays BLAS starts threads, which costs more than the product.
    def _outcomes(self, point: Floats) -> Floats:
        outcomes: Floats = np.einsum("v,vo->o", point, self.normals)
        return outcomes

    def _slope(self, duals: Floats) -> Floats:
        tilt: Floats = np.einsum("vo,o->v", self.normals, duals.sum(axis=0))
        return tilt
