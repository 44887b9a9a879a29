"""The small hydro-thermal model behind the scenarios of the case `brazil-2004`.

Inflows stay wet or dry for months, and reservoirs remember them. Low reservoirs raise the spot price, which
brings in thermal plant and so cuts hydro output. `python -m gridgavel.papers.hydrothermal` rewrites the
case's `scenarios.csv`.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

from gridgavel.study.cases import BUNDLED
from gridgavel_shared.months import month_index, month_name

SCENARIO_FILE = BUNDLED / "brazil-2004" / "scenarios.csv"
FIRST_MONTH = "2005-01"
MONTHS = 120
SCENARIOS = 200
SEED = 2004


@dataclass(frozen=True)
class HydroThermal:
    """Inflow is the log of the system's inflow energy, in standard deviations from its month's mean."""

    # Estimated from the inflows of 1931 to 2013 (MSPPy) and the South-East's spot prices (CCEE).
    inflow_persistence: float = 0.68
    """The correlation of one month's inflow with the next."""
    reservoir_memory: float = 0.8
    """Storage is a moving average of inflow, in which last month's storage has this weight."""
    price_response: float = 1.56
    """The fall in the log price for each unit of storage."""
    shock_size: float = 0.47
    """The standard deviation of the part of the log price that storage does not explain."""
    shock_persistence: float = 0.69
    spot_floor: float = 18.59
    """R$/MWh: the price that held through most of 2004."""
    spot_cap: float = 684.0
    """R$/MWh: the highest price before the auction, in the rationing of 2001."""

    # Calibrated to the paper's outcome.
    first_price: float = 17.0
    """R$/MWh: the median price in the first month, before the floor."""
    price_growth: float = 0.15
    """The yearly rise in the log price, as load catches up with capacity."""

    # Assumed.
    output_at_floor: float = 1.05
    """Hydro output per unit of firm energy, with no thermal plant running."""
    output_at_cap: float = 0.8
    """The same, with all thermal plant running and load rationed."""

    def scenario(self, draws: random.Random, months: int) -> Iterator[tuple[float, float]]:
        """Each month's spot price and hydro output. The first month follows normal inflows."""
        inflow = storage = shock = 0.0
        for month in range(months):
            inflow = _next_anomaly(draws, inflow, self.inflow_persistence)
            shock = _next_anomaly(draws, shock, self.shock_persistence)
            storage = self.reservoir_memory * storage + (1 - self.reservoir_memory) * inflow
            rise = self.price_growth * month / 12 - self.price_response * storage + self.shock_size * shock
            price = min(max(self.first_price * math.exp(rise), self.spot_floor), self.spot_cap)
            yield price, self.hydro_output(price)

    def hydro_output(self, price: float) -> float:
        """Thermal costs are spread evenly over the log price, and hydro serves the load that is left."""
        thermal_running = math.log(price / self.spot_floor) / math.log(self.spot_cap / self.spot_floor)
        return self.output_at_floor - (self.output_at_floor - self.output_at_cap) * thermal_running

    def table(self, seed: int = SEED, scenarios: int = SCENARIOS) -> str:
        """The scenarios as the text of a long CSV table."""
        draws, first = random.Random(seed), month_index(FIRST_MONTH)
        rows = (
            f"{scenario},{month_name(first + month)},{price:.1f},{hydro:.2f}\n"
            for scenario in range(1, scenarios + 1)
            for month, (price, hydro) in enumerate(self.scenario(draws, MONTHS))
        )
        return "scenario,month,price,hydro\n" + "".join(rows)


def _next_anomaly(draws: random.Random, last: float, persistence: float) -> float:
    """A step of a first-order autoregression of unit variance."""
    # Of Python's and NumPy's draws, only `random()` is promised to stay the same from release to release.
    return persistence * last + math.sqrt(1 - persistence**2) * NormalDist().inv_cdf(draws.random())


if __name__ == "__main__":
    SCENARIO_FILE.write_text(HydroThermal().table(), encoding="utf-8", newline="\n")
    print(f"wrote {SCENARIO_FILE}")
