"""The linear program whose duals become the convex hull prices."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import add_system
from gridgavel_auctioneer.markets.pool.day import Day, Schedule
from gridgavel_auctioneer.markets.pool.pricing.prices import Prices
from gridgavel_auctioneer.markets.pool.pricing.sellers import Seller
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.power.self_schedule import is_whole, offered_cost
from gridgavel_shared.solver import Solution, Solver
from gridgavel_shared.solver.model import ABSENT, Model

Plan = Sequence[tuple[Flags, Floats, Floats]]
"""The status, output and reserve of each of a seller's units."""


@dataclass(frozen=True, eq=False)
class _Relaxed:
    """Where a seller's commitment rows lie in the model."""

    columns: slice
    rows: slice
    on: Indices


@dataclass(frozen=True, eq=False)
class Mixture:
    """A seller as a convex combination of whole schedules."""

    row: int
    """The weights add up to its number of copies."""
    known: set[bytes] = field(default_factory=set)


class Master:
    """The master problem of column generation: each seller is relaxed, or a mixture of whole schedules."""

    def __init__(self, day: Day, schedule: Schedule, sellers: Sequence[Seller], solver: Solver) -> None:
        self._day, self._model = day, Model()
        self._system = add_system(self._model, day, schedule.reserve_requirement, schedule.flows)
        self._relaxed = {seller: self._add_relaxed(seller) for seller in sellers}
        self.mixed: dict[Seller, Mixture] = {}
        self._priced_rows = np.vstack([self._system.balance, self._system.reserve])
        self._outside = np.full((2, *self._priced_rows.shape), ABSENT)
        # HiGHS then takes the primal simplex after new columns, and the dual after new bounds.
        self._live = solver.open(self._model, {"simplex_strategy": 0})

    def solve(self) -> tuple[Solution, Prices]:
        solution = self._live.solve()
        duals = solution.duals
        return solution, Prices(self._system.energy_prices(duals), self._system.reserve_prices(duals))

    def fractional(self, solution: Solution) -> list[Seller]:
        """The relaxed sellers whose part of a solution may lie outside their convex hull."""
        return [seller for seller, rows in self._relaxed.items() if not is_whole(solution.values[rows.on])]

    def mix(self, seller: Seller) -> None:
        """Drop a seller's commitment rows. It needs at least one plan before the next solve."""
        model, relaxed, copies = self._model, self._relaxed.pop(seller), len(seller.copies)
        model.lower[relaxed.columns] = model.upper[relaxed.columns] = 0
        model.row_lower[relaxed.rows], model.row_upper[relaxed.rows] = -np.inf, np.inf
        self.mixed[seller] = Mixture(int(model.add_rows("mixture", 1, lower=copies, upper=copies)[0]))

    def add_plan(self, seller: Seller, plan: Plan) -> bool:
        """Add a schedule to a seller's mixture. False if it is there already."""
        mixture, arrays = self.mixed[seller], np.array(list(zip(*plan, strict=True)), dtype=np.float64)
        if (key := arrays.round(8).tobytes()) in mixture.known:
            return False
        mixture.known.add(key)
        cost = sum(offered_cost(unit, *each) for unit, each in zip(seller.taker.units, plan, strict=True))
        weight, (_, output, reserve) = self._model.add_columns(1, cost=cost), arrays
        self._model.add_terms(self._system.balance[seller.nodes], (output, weight))
        self._model.add_terms(self._system.reserve, (reserve, weight))
        self._model.add_terms(mixture.row, (1, weight))
        return True

    def confine(self, centre: Prices, reach: float) -> None:
        """Keep prices within `reach` of the centre, by slack columns that sell above it and buy below."""
        model, rows = self._model, self._priced_rows
        signs = np.array([1.0, -1.0])[:, None, None]
        if (self._outside == ABSENT).all():
            self._outside = model.add_columns(np.array([rows != ABSENT] * 2))
            model.add_terms(rows, (signs, self._outside))
        costs = self._day.hours * (signs * np.vstack([centre.energy, centre.reserve]) + reach)
        present = self._outside != ABSENT
        model.cost[self._outside[present]] = costs[present]

    def is_confined(self, solution: Solution) -> bool:
        """Whether those slack columns trade, so that better prices may lie out of reach."""
        return bool((solution.values[self._outside[self._outside != ABSENT]] > 1e-8).any())

    def _add_relaxed(self, seller: Seller) -> _Relaxed:
        model, copies = self._model, len(seller.copies)
        first_column, first_row = len(model.cost), len(model.row_lower)
        columns = seller.taker.add_to(model)
        model.cost[first_column:] *= copies
        model.add_terms(self._system.balance[seller.nodes], *columns.output_times(copies))
        model.add_terms(self._system.reserve, (copies, columns.reserve))
        return _Relaxed(
            slice(first_column, len(model.cost)), slice(first_row, len(model.row_lower)), columns.on
        )
