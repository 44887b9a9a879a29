"""Profiled plant, whose output is given: hydro, wind or solar."""

from dataclasses import dataclass

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.periods import Series, by_period


@dataclass(frozen=True, eq=False)
class ProfiledPlant:
    """A plant that makes a given output, whatever the price."""

    output: Floats
    """MW, periods by scenarios. A single column serves every scenario."""
    cost: Series = 0
    """Per MWh."""

    def spot_profit(self, spot: Floats) -> Floats:
        """The hourly profit of selling the output at these prices. Arrays are periods by scenarios."""
        margin: Floats = spot - np.array(by_period(self.cost, 0, len(spot)))[:, None]
        return self.output * margin
