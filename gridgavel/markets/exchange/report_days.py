"""The exchange's days, folded into the points that are drawn and the totals that are listed."""

from collections import Counter, defaultdict
from typing import Self

import numpy as np

from gridgavel.output.report.thinning import Timeline
from gridgavel_auctioneer.markets.exchange.day_orders import borders_on
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.days import on_day

DUST = 1e-6
"""MW or MWh."""


class RunningMeans:
    """Rows of values by period, kept only as the timeline's points and each row's mean and range."""

    def __init__(self, timeline: Timeline, rows: int) -> None:
        self._timeline = timeline
        self._sums, self._counts = np.zeros((len(timeline.x), rows)), np.zeros((len(timeline.x), 1))
        self.lowest, self.highest = np.full(rows, np.inf), np.full(rows, -np.inf)

    def add(self, first_period: int, values: Floats) -> None:
        at = (first_period + np.arange(values.shape[1])) // self._timeline.width
        np.add.at(self._sums, at, values.T)
        np.add.at(self._counts, at, 1)
        self.lowest = np.minimum(self.lowest, values.min(axis=1))
        self.highest = np.maximum(self.highest, values.max(axis=1))

    @property
    def points(self) -> Floats:
        """By row and point."""
        return (self._sums / self._counts).T.round(6) + 0.0

    @property
    def means(self) -> Floats:
        means: Floats = self._sums.sum(axis=0) / self._counts.sum()
        return means


class ClearedDays:
    """A fold of the first `count` days. Its arrays are by zone, or by border, in the order of the names."""

    def __init__(self, rules: ExchangeRules, count: int) -> None:
        self.rules, self.count, last = rules, count, rules.day(count)
        self.timeline = Timeline(last.first_period + last.periods, "period")
        self.zones = list(rules.zone_numbers)
        borders = borders_on(rules, last)
        self.borders = [
            f"{self.zones[start]} to {self.zones[end]}"
            for start, end in zip(borders.start, borders.end, strict=True)
        ]
        self.prices = RunningMeans(self.timeline, len(self.zones))
        self.flows, self.least, self.most, self.full = (
            RunningMeans(self.timeline, len(self.borders)) for _ in range(4)
        )
        self.rents = np.zeros(len(self.borders))
        self.sold, self.bought, self.unserved = np.zeros((3, len(self.zones)))  # MWh
        self.seat_sold, self.seat_bought, self.payments, self.forgone = (
            defaultdict[str, float](float) for _ in range(4)
        )
        self.statuses = Counter[tuple[str, str]]()
        """By the kind of order, and its status."""
        self.welfare = self.gap = 0.0
        self.time_limits = 0  # days

    @classmethod
    def of_one(cls, rules: ExchangeRules, outcome: ExchangeOutcome) -> Self:
        """Of the first day alone."""
        (days := cls(rules, 1)).add(outcome)
        return days

    def add(self, outcome: ExchangeOutcome) -> None:
        day, hours = self.rules.day(outcome.day), self.rules.period_hours
        self.prices.add(day.first_period, np.array([outcome.prices[zone] for zone in self.zones]))
        self._add_borders(outcome)
        self._add_seats(outcome)
        for at, zone in enumerate(self.rules.zones):
            served = sum(outcome.served.get(zone.id, ()))
            self.sold[at] += hours * sum(outcome.sold[zone.id])
            self.bought[at] += hours * served
            if isinstance(zone.demand, int | float | tuple):
                self.unserved[at] += hours * (sum(on_day(zone.demand, day)) - served)
        self.welfare += outcome.welfare
        self.gap = max(self.gap, outcome.gap)
        self.time_limits += outcome.hit_time_limit

    def _add_borders(self, outcome: ExchangeOutcome) -> None:
        day = self.rules.day(outcome.day)
        borders, prices = borders_on(self.rules, day), np.array([outcome.exact_prices[z] for z in self.zones])
        flows = np.array([each.flow for each in outcome.flows]).reshape(-1, day.periods)
        apart = prices[borders.end] - prices[borders.start]
        at_limit = (flows < borders.least + DUST) | (flows > borders.most - DUST)
        # A border that is open one way only is not full while it is idle and holds nothing back.
        is_full = at_limit & ((abs(flows) > DUST) | (abs(apart) > DUST))
        self.flows.add(day.first_period, flows)
        self.least.add(day.first_period, borders.least)
        self.most.add(day.first_period, borders.most)
        self.full.add(day.first_period, is_full.astype(np.float64))
        self.rents += self.rules.period_hours * (flows * apart).sum(axis=1)

    def _add_seats(self, outcome: ExchangeOutcome) -> None:
        hours = self.rules.period_hours
        for seat, fills in outcome.fills.items():
            self.seat_sold[seat] += hours * sum(map(sum, fills.sold.values()))
            self.seat_bought[seat] += hours * sum(map(sum, fills.bought.values()))
            self.payments[seat] += fills.payment
            for zone, mw in fills.bought.items():
                self.bought[self.rules.zone_numbers[zone]] += hours * sum(mw)
            for kind, orders in (("Blocks", fills.blocks), ("Complex orders", fills.complex_orders)):
                self.statuses.update((kind, each.status) for each in orders)
                self.forgone[kind] += sum(each.forgone for each in orders)

    @property
    def full_periods(self) -> list[int]:
        return [round(share * self.timeline.length) for share in self.full.means.tolist()]

    @property
    def period_title(self) -> str:
        minutes = self.rules.period_minutes
        return "Period" if minutes == 60 else f"Period of {minutes} minutes"
