"""The Cournot game for spinning reserve (Zhang's equations 23 to 27).

A plant's preplanned output is what it has sold on the spot market and by contract.
"""

from collections.abc import Sequence

import numpy as np

from gridgavel_shared.assets.periods import in_period
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.protocol.sealed import LinearDemand


def spinning_headroom(plant: ThermalPlant) -> float:
    """Equation 24's limit on reserve. Short of its minimum output a plant is not spinning, and has none."""
    return plant.headroom() if in_period(plant.preplanned, 0) >= plant.min_output - 1e-9 else 0.0


def reserve_price(plant: ThermalPlant, reserve: float, slope: float, called: float) -> float:
    """Equation 27: the price at which so much reserve is best, if the share `called` of it must be made."""
    return slope * reserve + called * plant.marginal_cost(in_period(plant.preplanned, 0) + called * reserve)


def cournot_reserves(plants: Sequence[ThermalPlant], demand: LinearDemand, called: float) -> list[float]:
    """Each plant's MW in the equilibrium: equation 26 holds for all who are not at a limit."""
    entry = np.array([reserve_price(each, 0, demand.slope, called) for each in plants])
    rise = np.array([demand.slope + called**2 * each.quadratic for each in plants])
    most = np.minimum(list(map(spinning_headroom, plants)), np.maximum(demand.intercept - entry, 0) / rise)
    # Supply is linear in the price between these kinks, so interpolation finds the crossing exactly.
    kinks = np.unique([*entry, *(entry + rise * most), demand.intercept])
    supply = np.clip((kinks[:, None] - entry) / rise, 0, most).sum(axis=1)
    price = np.interp(demand.intercept, kinks + demand.slope * supply, kinks)
    return [float(mw) for mw in np.clip((price - entry) / rise, 0, most)]
