"""Measures that fit every market: price, cost, profit, efficiency, mark-up, concentration and rounds."""

import math
from contextlib import suppress

from gridgavel.analysis.measures.figures import Benchmark, Measures, against
from gridgavel.analysis.measures.market import MarketMeasures, NoBenchmark, Turnover
from gridgavel.analysis.scores import Scores, warnings_on
from gridgavel.descriptor import market_part
from gridgavel.simulation.costs import SeatCosts, Strategies, UnreadableBrief, accounts_of, known_costs
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.simulation.totals import rounded
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError, within
from gridgavel_shared.protocol.envelope import JsonObject, Result

__all__ = [
    "Benchmark",
    "MarketMeasures",
    "Measures",
    "Measuring",
    "NoBenchmark",
    "Turnover",
    "measure_record",
    "with_benchmark",
]

MOST_PRODUCTS = 48
"""With more, only their mean price is a measure."""


def measure_record(study: Study, record: Record) -> tuple[Measures, MarketMeasures]:
    """The measures that need no benchmark, and what can work the benchmark out."""
    strategies = study.strategies()
    market = measures_for(study, strategies)
    record.feed(measuring := Measuring(market, record.spec, strategies))
    return measuring.measures(), market


def with_benchmark(measures: Measures, market: MarketMeasures) -> Measures:
    """With efficiency and mark-up, where they can be known."""
    if measures.welfare is not None:
        with suppress(NoBenchmark):
            return against(measures, market.benchmark())
    return measures


def measures_for(study: Study, strategies: Strategies) -> MarketMeasures:
    openings = study.openings()
    costs = {
        seat.id: known
        for seat in study.seats
        if (known := costs_of(study, seat, openings[seat.id], strategies.get(seat.id)))
    }
    return market_part(study.kind, "measures", MarketMeasures)(study, costs)


def costs_of(study: Study, seat: Seat, opening: JsonObject, strategy: AnyStrategy | None) -> SeatCosts | None:
    with study.document.blame(), within("seats", study.seats.index(seat)), suppress(UnreadableBrief):
        return known_costs(accounts_of(study.kind), seat, opening, strategy)
    return None


class Measuring:
    """A fold that takes all the measures of one auction but those that need the benchmark."""

    def __init__(self, market: MarketMeasures, spec: AuctionSpec, strategies: Strategies) -> None:
        self._market, self._spec = market, spec
        self._scores = Scores(market.study, spec, strategies, keeps_rounds=False)
        self._result: Result | None = None

    def add(self, played: PlayedRound, result: Result | None) -> None:
        self._market.add(played, result)
        self._scores.add(played, result)
        self._result = result

    def measures(self) -> Measures:
        study, result = self._market.study, self._result
        if result is None or result.status == "cancelled":
            raise GridgavelError("the auction did not reach its end, so it cannot be measured")
        turnover, scores = self._market.total(self._spec, result), self._scores.scores()
        cost = welfare = None
        if len(scores) == len(study.seats):
            cost = rounded(math.fsum(each.cost for each in scores.values()))
            if turnover.outside_worth is not None and not any(each.undelivered for each in scores.values()):
                welfare = rounded(turnover.outside_worth + math.fsum(s.worth for s in scores.values()) - cost)
        products = result.products if 1 < len(result.products) <= MOST_PRODUCTS else ()
        minds_risk = any(
            known.believer and known.believer[0].certainty_equivalent(known.believer[1], ()) is not None
            for known in self._market.costs.values()
        )
        return Measures(
            price=turnover.price,
            quantity=rounded(turnover.quantity),
            buyers_cost=rounded(turnover.buyers_cost),
            concentration=turnover.concentration,
            rounds=result.rounds,
            production_cost=cost,
            welfare=welfare,
            gap=turnover.gap,
            gap_cost=turnover.gap_cost and rounded(turnover.gap_cost),
            prices={product.id: product.price for product in products},
            profits={seat: each.profit for seat, each in scores.items()},
            values={seat: each.value for seat, each in scores.items() if minds_risk},
            sales={seat: rounded(sold) for seat, sold in turnover.sales.items()},
            warnings=tuple(warnings_on(scores)),
        )
