"""The days of a pool that are traded, joined into series by period."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from gridgavel.markets.pool.days import PoolDays
from gridgavel.output.report.thinning import Timeline, weighted_mean
from gridgavel.simulation.record import Record
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.results import summed
from gridgavel_shared.arrays import Floats

DUST = 1e-4
"""MW or MWh."""


class TradedDays(PoolDays):
    """All consecutive days, or the last repetition. Look-ahead periods are left out."""

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.owner = {unit.id: seat for seat, terms in self.seats.items() for unit in terms.units}
        self.capacity = {unit.id: unit.max_output for terms in self.seats.values() for unit in terms.units}
        self.outcomes = days = [played.outcome_as(PoolOutcome) for played in self.traded]
        self.timeline = Timeline(len(days) * self.rules.periods, "period")
        self.prices = self.series(lambda day: day.published.prices)
        self.reserve_prices = self.series(lambda day: day.published.reserve_prices)
        self.served = self.total(lambda day: day.dispatch.served.values())
        self.shortage = self.energy(self.total(lambda day: day.dispatch.shortage.values()))
        self.output = {
            unit: self._joined(day.dispatch.units[unit].output for day in days) for unit in self.owner
        }
        self.flows = {
            line: self._joined(day.dispatch.flows[line] for day in days) for line in days[0].dispatch.flows
        }
        self.nodal = {
            node: self._joined(day.published.nodal_prices[node] for day in days)
            for node in days[0].published.nodal_prices
        }
        self.units = {unit: summed(day.settlement.units[unit] for day in days) for unit in self.owner}
        self.buyers = {
            name: summed(day.settlement.buyers[name] for day in days) for name in days[0].settlement.buyers
        }

    def _joined(self, days: Iterable[Sequence[float | None]]) -> Floats:
        return np.array([day[: self.rules.periods] for day in days], np.float64).ravel()

    def series(self, of_day: Callable[[PoolOutcome], Sequence[float | None]]) -> Floats:
        return self._joined(map(of_day, self.outcomes))

    def total(self, of_day: Callable[[PoolOutcome], Iterable[Sequence[float]]]) -> Floats:
        return self.series(lambda day: self._sum(of_day(day)))

    def _sum(self, parts: Iterable[Sequence[float]]) -> list[float]:
        """What is below 0 is an injection, and is no part of demand."""
        mw: list[float] = np.array([*parts]).reshape(-1, self.rules.horizon).clip(0).sum(axis=0).tolist()
        return mw

    def energy(self, mw: Floats) -> float:
        return float(mw.sum()) * self.rules.period_hours

    def daily_prices(self) -> list[float | None]:
        """Of every day, traded or not, weighted by the demand served."""
        kept = self.rules.periods
        days = (played.outcome_as(PoolOutcome) for played in self.record.rounds)
        return [
            weighted_mean(day.published.prices[:kept], self._sum(day.dispatch.served.values())[:kept])
            for day in days
        ]

    @cached_property
    def nodes_differ(self) -> bool:
        by_node = np.array(list(self.nodal.values()))
        return bool(self.nodal) and bool((np.fmax.reduce(by_node) - np.fmin.reduce(by_node) >= 0.005).any())

    @property
    def period_title(self) -> str:
        hours = self.rules.period_hours
        return "Period" if hours == 1 else f"Period of {hours:g} h"
