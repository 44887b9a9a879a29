"""The days of a pool that are traded, joined into series by period."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from gridgavel.output.report.thinning import Timeline, weighted_mean
from gridgavel.simulation.record import Record
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.results import summed
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.pool import Account
from gridgavel_shared.settings import parse

DUST = 1e-4
"""MW or MWh."""


class TradedDays:
    """A fold of all consecutive days, or of the last repetition. Look-ahead periods are left out."""

    def __init__(self, record: Record) -> None:
        self.rules = parse(PoolRules, record.spec.market)
        self.seats = {seat.id: parse(PoolTerms, seat.terms) for seat in record.spec.seats}
        self.owner = {unit.id: seat for seat, terms in self.seats.items() for unit in terms.units}
        self.capacity = {unit.id: unit.max_output for terms in self.seats.values() for unit in terms.units}
        self.is_repeated = self.rules.sequence == "repeated" and len(record.rounds) > 1
        self.count = 1 if self.is_repeated else len(record.rounds)
        self._untraded = len(record.rounds) - self.count
        self.timeline = Timeline(self.count * self.rules.periods, "period")
        blank = partial(np.zeros, self.timeline.length)
        self.prices, self.reserve_prices, self.served = blank(), blank(), blank()
        self.output, self.flows, self.nodal = (defaultdict[str, Floats](blank) for _ in range(3))
        self.units, self.buyers = dict[str, Account](), dict[str, Account]()
        self.shortage = self.surplus = self.reserve_shortage = self.losses = 0.0  # MWh
        self.gap = self.operator_surplus = 0.0
        self.daily_prices: list[float | None] = []
        """Of every day, traded or not, weighted by the demand served."""
        self.earlier_shortages = self.time_limits = 0  # days

    def add(self, day: PoolOutcome) -> None:
        kept, number = self.rules.periods, len(self.daily_prices)
        prices, served = day.published.prices[:kept], self._total(day.dispatch.served.values())
        self.daily_prices.append(weighted_mean(prices, served))
        self.time_limits += day.hit_time_limit
        if number == 0:
            self.first_prices = prices
        if number < self._untraded:
            self.earlier_shortages += bool(day.dispatch.shortage)
            return
        at = slice((number - self._untraded) * kept, (number - self._untraded + 1) * kept)
        self.prices[at], self.served[at] = prices, served
        self.reserve_prices[at] = day.published.reserve_prices[:kept]
        output = {unit: day.dispatch.units[unit].output for unit in self.owner}
        for joined, own in (
            (self.output, output),
            (self.flows, day.dispatch.flows),
            (self.nodal, day.published.nodal_prices),
        ):
            for name, values in own.items():
                joined[name][at] = values[:kept]
        self._add_totals(day)

    def _add_totals(self, day: PoolOutcome) -> None:
        dispatch, settlement = day.dispatch, day.settlement
        self.shortage += self.energy(self._total(dispatch.shortage.values()))
        self.surplus += self.energy(self._total(dispatch.surplus.values()))
        self.reserve_shortage += self.energy(self._total([dispatch.reserve_shortage]))
        self.losses += self.energy(self._total([dispatch.losses]))
        self.gap = max(self.gap, day.gap)
        self.operator_surplus += settlement.operator_surplus
        for totals, accounts in ((self.units, settlement.units), (self.buyers, settlement.buyers)):
            for name, account in accounts.items():
                totals[name] = summed((totals[name], account)) if name in totals else account

    def _total(self, parts: Iterable[Sequence[float]]) -> Floats:
        """MW in each kept period. What is below 0 is an injection, and is no part of demand."""
        mw: Floats = np.array([*parts]).reshape(-1, self.rules.horizon).clip(0).sum(axis=0)
        return mw[: self.rules.periods]

    def energy(self, mw: Floats) -> float:
        return float(mw.sum()) * self.rules.period_hours

    @property
    def energy_served(self) -> float:
        return self.energy(self.served)

    @property
    def mean_price(self) -> float | None:
        return weighted_mean(self.prices, self.served)

    @property
    def paid(self) -> float:
        return -sum(account.total for account in self.buyers.values())

    @property
    def side_payments(self) -> float:
        return sum(account.side_payment for account in self.units.values())

    @cached_property
    def nodes_differ(self) -> bool:
        by_node = np.array(list(self.nodal.values()))
        return bool(self.nodal) and bool((np.fmax.reduce(by_node) - np.fmin.reduce(by_node) >= 0.005).any())

    @property
    def period_title(self) -> str:
        hours = self.rules.period_hours
        return "Period" if hours == 1 else f"Period of {hours:g} h"
