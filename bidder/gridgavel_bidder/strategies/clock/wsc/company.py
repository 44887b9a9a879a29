"""A company's revenue in every month and scenario, before it sells anything in the auction."""

from collections.abc import Mapping
from random import Random

import numpy as np

from gridgavel_bidder.strategies.clock.wsc.contracts import DatedContract
from gridgavel_bidder.strategies.clock.wsc.params import CompanyParams, PlantParams
from gridgavel_bidder.strategies.clock.wsc.scenarios import (
    ScenarioFile,
    Scenarios,
    has_column,
    read_scenarios,
)
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.periods import Series
from gridgavel_shared.assets.profiled import ProfiledPlant
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.months import hours_in, month_index, month_name


class Company:
    """A company's plants and contracts against spot price scenarios. Arrays are months by scenarios.

    This is equation (3.2) without the auction's products.
    """

    def __init__(self, params: CompanyParams, seed: int = 0) -> None:
        self.params = params
        with within("scenarios"):
            self._prices = read_scenarios(params.scenarios, "price")
        low = -np.inf if params.spot_floor is None else params.spot_floor
        high = np.inf if params.spot_cap is None else params.spot_cap
        self._seen = _sample(self._prices, params.sample, seed)
        self.spot: Floats = np.clip(self._prices.values.take(self._seen, axis=1), low, high)
        length, count = self.spot.shape
        given = None if params.sample else self._prices.probabilities
        self.probabilities: Floats = np.full(count, 1 / count) if given is None else given / given.sum()
        self.months = range(self._prices.first_month, self._prices.first_month + length)
        self.hours: Floats = np.array([hours_in(month) for month in self.months], dtype=float)
        self.discount: Floats = (1 + params.discount_rate) ** (-np.arange(length) / 12)
        self.mean_spot: Floats = np.einsum("ts,s->t", self.spot, self.probabilities)

        self.mean_output = 0.0
        """Average MW of the plants, thermal ones at capacity."""
        self._hourly = np.zeros_like(self.spot)
        self.makes_firm_energy = params.plants is None and not has_column(params.scenarios, "generation")
        if params.plants is None and not self.makes_firm_energy:
            with within("scenarios"):
                output = self._read_output(params.scenarios.model_copy(update={"column": "generation"}))
            self._add_profiled(ProfiledPlant(output))
        for position, plant in enumerate(params.plants or ()):
            with within("plants", position):
                self._add_plant(plant)
        for position, contract in enumerate(params.contracts):
            with within("contracts", position):
                term = self._term(contract)
            self._hourly[term] += contract.spot_profit(self.spot[term])

    @property
    def horizon(self) -> str:
        return _spell(self.months)

    def revenue(self, firm_energy: float) -> Floats:
        """Money from plants and existing contracts."""
        hourly = self._hourly + firm_energy * self.spot if self.makes_firm_energy else self._hourly
        return hourly * self.hours[:, None]

    def window(self, start: str, end: str) -> range:
        """The positions of a delivery's months, which the scenarios must cover."""
        first, last = month_index(start), month_index(end)
        if first not in self.months or last not in self.months:
            raise InputError(f"delivery runs from {start} to {end}, but the scenarios cover {self.horizon}")
        return range(first - self.months.start, last - self.months.start + 1)

    def break_even_price(self, window: range) -> float:
        """The discounted mean spot price: where a risk-neutral seller is indifferent to a contract."""
        return float(np.average(self.mean_spot[window], weights=(self.hours * self.discount)[window]))

    def discounted_hours(self, window: range) -> float:
        """The MWh in one average MW over these months, discounted as money is."""
        return float((self.hours * self.discount)[window].sum())

    def prices_by_scenario(self, window: range) -> Floats:
        """Each scenario's discounted mean spot price."""
        prices: Floats = np.average(self.spot[window], axis=0, weights=(self.hours * self.discount)[window])
        return prices

    def usual_price(self) -> float:
        """The average price of the energy already sold, or else the mean spot price."""
        sales = [contract for contract in self.params.contracts if contract.quantity > 0]
        if not sales:
            return float(np.average(self.mean_spot, weights=self.hours))
        energy = [sale.quantity * self.hours[self._term(sale)].sum() for sale in sales]
        return float(np.average([sale.price for sale in sales], weights=energy))

    def peak_sales(self, window: range) -> float:
        """Average MW already sold, net of purchases, in the most committed of these months."""
        sold = np.zeros(len(self.months))
        for contract in self.params.contracts:
            sold[self._term(contract)] += contract.quantity
        return max(float(sold[window].max()), 0.0)

    def _term(self, contract: DatedContract) -> slice:
        """The positions of a contract's months. Those beyond the scenarios are left out."""
        first = month_index(contract.start) - self.months.start if contract.start else 0
        stop = month_index(contract.end) - self.months.start + 1 if contract.end else len(self.months)
        if stop <= 0 or first >= len(self.months):
            cause = f"the contract lies wholly outside the scenarios, which cover {self.horizon}"
            raise InputError(cause, ("end" if stop <= 0 else "start",))
        return slice(max(first, 0), stop)

    def _add_plant(self, given: PlantParams) -> None:
        with within("cost"):
            cost = self._monthly_cost(given.cost)
        if given.capacity is not None:
            plant = ThermalPlant(linear=cost, capacity=given.capacity, min_output=given.must_run)
            self._hourly += plant.spot_profit(self.spot)
            self.mean_output += given.capacity
        elif isinstance(given.generation, ScenarioFile):
            with within("generation"):
                self._add_profiled(ProfiledPlant(given.scale * self._read_output(given.generation), cost))
        elif given.generation is not None:
            flat = np.full((len(self.months), 1), given.scale * given.generation)
            self._add_profiled(ProfiledPlant(flat, cost))

    def _add_profiled(self, plant: ProfiledPlant) -> None:
        self._hourly += plant.spot_profit(self.spot)
        expected = (plant.output * self.probabilities).sum(axis=1)
        self.mean_output += float(np.average(expected, weights=self.hours))

    def _monthly_cost(self, cost: float | Mapping[str, float]) -> Series:
        if not isinstance(cost, Mapping):
            return cost
        starts = sorted(cost)
        if month_index(starts[0]) > self.months.start:
            raise InputError(f"the first step is in {starts[0]}, but the scenarios cover {self.horizon}")
        step = np.searchsorted([month_index(start) for start in starts], self.months, side="right") - 1
        return tuple(cost[starts[at]] for at in step)

    def _read_output(self, source: ScenarioFile) -> Floats:
        """Average MW, lined up with the prices by month and by scenario name."""
        output = read_scenarios(source, "generation")
        months = range(output.first_month, output.first_month + len(output.values))
        if months.start > self.months.start or months.stop < self.months.stop:
            raise InputError(f"{source.file} covers {_spell(months)}, but the prices cover {self.horizon}")
        values = output.values[self.months.start - months.start : self.months.stop - months.start]
        if len(output.names) == 1:
            return values
        columns = {name: column for column, name in enumerate(output.names)}
        if odd := columns.keys() ^ set(self._prices.names):
            raise InputError(
                f"{source.file} has {len(columns)} scenarios and the prices have {len(self._prices.names)}, "
                f"but {min(odd)!r} is in only one of them; they are matched by name"
            )
        order = [columns[name] for name in self._prices.names]
        given, stated = output.probabilities, self._prices.probabilities
        expected = 1 / len(order) if stated is None else stated
        if given is not None and not np.allclose(given[order], expected, rtol=1e-3, atol=1e-9):
            raise InputError(f"{source.file} gives the scenarios other probabilities than the prices have")
        return values[:, [order[each] for each in self._seen]]


def _sample(scenarios: Scenarios, size: int | None, seed: int) -> list[int]:
    """The scenarios that the company sees, drawn by their probabilities and with replacement."""
    positions = range(len(scenarios.names))
    if size is None:
        return list(positions)
    if size > len(positions):
        raise InputError(f"is {size}, and the file has only {len(positions)} scenarios", ("sample",))
    weights = None if scenarios.probabilities is None else scenarios.probabilities.tolist()
    return sorted(Random(f"{seed}:scenarios").choices(positions, weights, k=size))


def _spell(months: range) -> str:
    return f"{month_name(months[0])} to {month_name(months[-1])}"
