"""Measures that fit every market: price, cost, profit, efficiency, mark-up, concentration and rounds."""

import math
from contextlib import suppress

from gridgavel.measures.figures import Benchmark, Measures, against
from gridgavel.measures.gauge import Gauge, NoBenchmark, Turnover
from gridgavel.record import Record
from gridgavel.scoring import score, warnings_on
from gridgavel.scoring.costs import Known, Strategies, UnreadableBrief, find_scorer, known_costs
from gridgavel.scoring.scorer import rounded
from gridgavel.studies.study import Seat, Study
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.registry import Registry

__all__ = ["GAUGES", "Benchmark", "Gauge", "Measures", "NoBenchmark", "Turnover", "measure_record"]

GAUGES: Registry[type[Gauge]] = Registry(
    "gridgavel.gauges",
    {
        "clock": "gridgavel.measures.clock:ClockGauge",
        "pool": "gridgavel.measures.pool:PoolGauge",
        "sealed": "gridgavel.measures.sealed:SealedGauge",
    },
)
MOST_PRODUCTS = 48
"""With more, only their mean price is a measure."""


def measure_record(study: Study, record: Record, *, benchmark: bool = True) -> Measures:
    """Measure an auction that has ended. The benchmark takes a second clearing, and every seat's costs."""
    strategies = study.strategies()
    gauge = gauge_for(study, strategies)
    measures = measured(gauge, record, strategies)
    if benchmark and measures.welfare is not None:
        with suppress(NoBenchmark):
            return against(measures, gauge.benchmark())
    return measures


def gauge_for(study: Study, strategies: Strategies) -> Gauge:
    openings = study.openings()
    costs = {
        seat.id: known
        for seat in study.seats
        if (known := costs_of(study, seat, openings[seat.id], strategies.get(seat.id)))
    }
    return (GAUGES.get(study.kind) or Gauge)(study, costs)


def costs_of(study: Study, seat: Seat, opening: JsonObject, strategy: AnyStrategy | None) -> Known | None:
    with study.document.blame(), within("seats", study.seats.index(seat)), suppress(UnreadableBrief):
        return known_costs(find_scorer(study.kind), seat, opening, strategy)
    return None


def measured(gauge: Gauge, record: Record, strategies: Strategies) -> Measures:
    """All but the measures that need the benchmark."""
    study, result = gauge.study, record.result
    if result is None or record.is_cancelled:
        raise GridgavelError("the auction did not reach its end, so it cannot be measured")
    turnover, scores = gauge.turnover(record), score(study, record, strategies)
    cost = welfare = None
    if len(scores) == len(study.seats):
        cost = rounded(math.fsum(each.cost for each in scores.values()))
        if turnover.outside_worth is not None and not any(each.undelivered for each in scores.values()):
            welfare = rounded(turnover.outside_worth + math.fsum(s.worth for s in scores.values()) - cost)
    products = result.products if 1 < len(result.products) <= MOST_PRODUCTS else ()
    minds_risk = any(
        known.believer and known.believer[0].certainty_equivalent(known.believer[1], ()) is not None
        for known in gauge.costs.values()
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
