"""Measures of the descending clock. Its benchmark clears all true costs at once, with no steps of price."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np
from pydantic import JsonValue

from gridgavel.analysis.measures.figures import Benchmark, share
from gridgavel.analysis.measures.market import MarketMeasures, Turnover
from gridgavel.markets.clock.accounts import ClockCosts
from gridgavel.simulation.costs import SeatCosts
from gridgavel.study.file import Study
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms, Product
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.assets.curves import Blocks, worth
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.settings import parse
from gridgavel_shared.solver import Solver
from gridgavel_shared.solver.model import Model

_AT_A_TIE = 1e-6
"""Added to what a lot is worth, so that one which costs just that much is traded."""


class ClockMeasures(MarketMeasures):
    def __init__(self, study: Study, costs: Mapping[str, SeatCosts]) -> None:
        super().__init__(study, costs)
        self._demand = {each.id: _demand(each) for each in parse(ClockRules, study.rules).products}
        self._sellers = {seat: k.costs for seat, k in costs.items() if isinstance(k.costs, ClockCosts)}
        self._hours = {
            name: fmean([each.hours[name] for each in self._sellers.values() if name in each.hours] or [1])
            for name in self._demand
        }

    def total(self, spec: AuctionSpec, result: Result) -> Turnover:
        awards, lots = result.awards, Counter[str]()
        for award in awards:
            lots[award.product] += int(award.quantity)
        return replace(
            super().total(spec, result),
            buyers_cost=math.fsum(self._hours[award.product] * award.payment for award in awards),
            outside_worth=self._worth(lots),
        )

    def _worth(self, lots: Mapping[str, int]) -> float:
        return math.fsum(self._hours[name] * worth(self._demand[name], sold) for name, sold in lots.items())

    def benchmark_basis(self) -> JsonValue:
        return self.study.rules["products"]

    def benchmark(self) -> Benchmark:
        """The awards of most welfare, at the lowest prices at which no seller would choose others."""
        model, names = Model(), list(self._demand)
        hours = np.array(list(self._hours.values()))
        scale = hours.max() or 1
        balance = model.add_rows("balance", len(names), lower=0)
        offers = []
        for seat, terms in zip(self.study.seats, self.study.terms, strict=True):
            eligibility, costs = parse(ClockTerms, terms).eligibility, self._sellers[seat.id]
            product, widths, prices = np.array(_supply(costs, names, eligibility)).T
            offers.append(columns := model.add_columns(len(widths), cost=prices / scale, upper=widths))
            model.add_terms(balance[product.astype(int)], (1, columns))
            model.add_rows("eligibility", 1, (1, columns), upper=eligibility)
        bids = []
        for row, hours_in_lot, blocks in zip(balance, hours, self._demand.values(), strict=True):
            widths, prices = np.array(blocks).T
            bids.append(model.add_columns(len(widths), cost=-prices * hours_in_lot / scale, upper=widths))
            model.add_terms(row, (-1, bids[-1]))

        keen = model.copy()
        keen.cost[np.concatenate(bids)] -= _AT_A_TIE
        traded = Solver().solve(keen).values.round()
        lots = [int(traded[columns].sum()) for columns in bids]
        cost = scale * math.fsum(model.cost[columns] @ traded[columns] for columns in offers)
        # Of all the duals, less than one free lot over all products picks the lowest.
        model.row_lower[balance] = -0.5 / len(names)
        per_lot = scale * Solver().solve(model).duals[balance]
        spent = float(np.divide(per_lot, hours, out=np.zeros(len(names)), where=hours > 0) @ lots)
        welfare = self._worth(dict(zip(names, lots, strict=True))) - cost
        return Benchmark(share(spent, sum(lots)), float(cost), float(welfare))


def _demand(product: Product) -> Blocks:
    """`[lots, price]`, dearest first. No lot is worth more than the reserve price."""
    most = product.start_price if product.reserve_price is None else product.reserve_price
    if not isinstance(product.demand, tuple):
        return ((sum(product.buyers.values()) if product.demand is None else product.demand, most),)
    steps = [(most, 0), *sorted(product.demand, reverse=True)]
    return tuple((lots - before, min(price, most)) for (_, before), (price, lots) in pairwise(steps))


def _supply(costs: ClockCosts, products: list[str], eligibility: int) -> list[tuple[int, int, float]]:
    """For each block that the seat could sell: its product's position, its lots, and the cost of one."""
    return [
        (position, lots, costs.hours.get(name, 1) * price)
        for position, name in enumerate(products)
        for lots, price in costs.blocks(name, eligibility)
    ]
