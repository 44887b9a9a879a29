"""The Cournot game for spinning reserve (Zhang's equations 23 to 27)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgavel_bidder.strategies.sealed.order_statistics.generator import Generator
from gridgavel_shared.protocol.sealed import LinearDemand


@dataclass(frozen=True)
class Supplier:
    generator: Generator
    output: float
    """MW sold on the spot market and by contract."""

    @property
    def headroom(self) -> float:
        """Equation 24's limits. Short of its minimum output a unit is not spinning, and has none."""
        is_spinning = self.output >= self.generator.min_output - 1e-9
        return max(0.0, self.generator.max_output - self.output) if is_spinning else 0.0


def reserve_price(supplier: Supplier, reserve: float, slope: float, called: float) -> float:
    """Equation 27: the price at which so much reserve is best, if the share `called` of it must be made."""
    return slope * reserve + called * supplier.generator.marginal_cost(supplier.output + called * reserve)


def cournot_reserves(suppliers: Sequence[Supplier], demand: LinearDemand, called: float) -> list[float]:
    """Each supplier's MW in the equilibrium: equation 26 holds for all who are not at a limit."""
    entry = np.array([reserve_price(each, 0, demand.slope, called) for each in suppliers])
    rise = np.array([demand.slope + called**2 * each.generator.quadratic for each in suppliers])
    most = np.minimum([each.headroom for each in suppliers], np.maximum(demand.intercept - entry, 0) / rise)
    # Supply is linear in the price between these kinks, so interpolation finds the crossing exactly.
    kinks = np.unique([*entry, *(entry + rise * most), demand.intercept])
    supply = np.clip((kinks[:, None] - entry) / rise, 0, most).sum(axis=1)
    price = np.interp(demand.intercept, kinks + demand.slope * supply, kinks)
    return [float(mw) for mw in np.clip((price - entry) / rise, 0, most)]
