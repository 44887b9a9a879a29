"""The interface by which each market is measured, with what serves for any market."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pydantic import JsonValue

from gridgavel.analysis.measures.figures import Benchmark, share
from gridgavel.simulation.costs import SeatCosts, Strategies, totals_for
from gridgavel.simulation.playing import Irregularities, play_study
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import JsonObject, Result

_NO_DEADLINE: JsonObject = {"round_seconds": 24 * 3600, "on_silence": "withdraw"}


class NoBenchmark(GridgavelError):
    """Says why the market cannot be cleared at cost."""


@dataclass(frozen=True)
class Turnover:
    """What changed hands in an auction."""

    quantity: float
    spent: float
    """On that quantity."""
    buyers_cost: float
    sales: Mapping[str, float]
    """By seat."""
    outside_worth: float | None = None
    """What the trade is worth to those buyers who hold no seat. None if that is unknown."""
    gap: float | None = None
    gap_cost: float | None = None

    @property
    def price(self) -> float | None:
        return share(self.spent, self.quantity)

    @property
    def concentration(self) -> float | None:
        """Herfindahl and Hirschman's index."""
        sold = self.sales.values()
        return share(10_000 * math.fsum(each**2 for each in sold), math.fsum(sold) ** 2)


class MarketMeasures:
    """A fold that finds one auction's turnover, and the benchmark of its study.

    This one serves any market: it knows only the awards, and its benchmark is played by the strategy `cost`.
    """

    def __init__(self, study: Study, costs: Mapping[str, SeatCosts]) -> None:
        self.study = study
        self.costs = costs
        """Of the seats whose costs are known."""
        self._rounds: list[PlayedRound] = []

    def add(self, played: PlayedRound, result: Result | None) -> None:
        if type(self).turnover is not MarketMeasures.turnover:
            self._rounds.append(played)

    def total(self, spec: AuctionSpec, result: Result) -> Turnover:
        """The turnover, once every round has been added."""
        return self.turnover(Record.of_rounds(spec, self._rounds, result))

    def turnover(self, record: Record) -> Turnover:
        """The turnover of the awards. For a plug-in that overrides this, all the rounds are kept."""
        assert record.result
        traded, paid = defaultdict[str, float](float), defaultdict[str, float](float)
        sales = dict.fromkeys((seat.id for seat in self.study.seats), 0.0)
        for award in record.result.awards:
            traded[award.side] += award.quantity
            paid[award.side] += award.payment
            sales[award.seat] += award.quantity * (award.side == "sell")
        is_among_seats = math.isclose(traded["buy"], traded["sell"])
        side = "buy" if is_among_seats else "sell"
        return Turnover(traded[side], paid[side], paid[side], sales, 0.0 if is_among_seats else None)

    def benchmark_rules(self) -> JsonObject:
        return self.study.rules | _NO_DEADLINE

    def benchmark_params(self, seat: Seat) -> JsonObject:
        """For the strategy `cost`."""
        return self.costs[seat.id].stated

    def benchmark_bidders(self, at_cost: Study) -> Strategies:
        return at_cost.check()

    def benchmark_basis(self) -> JsonValue:
        """All that the benchmark depends on, beside the seats' terms and costs."""
        return [self.benchmark_rules(), self.study.seed]

    def benchmark_key(self) -> str:
        """Auctions with the same key have the same benchmark."""
        costs = [(seat, known.stated) for seat, known in self.costs.items()]
        text = json.dumps([self.benchmark_basis(), self.study.terms, costs], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    def benchmark(self) -> Benchmark:
        """Needs every seat's costs."""
        seats = (Seat(id=s.id, strategy="cost", params=self.benchmark_params(s)) for s in self.study.seats)
        at_cost = replace(self.study, rules=self.benchmark_rules(), seats=tuple(seats))
        spec, irregular, result = at_cost.spec(), Irregularities(), None
        market, totals = type(self)(self.study, self.costs), totals_for(spec, self.costs)
        totals.keeps_rounds = False
        try:
            for played, result in play_study(at_cost, self.benchmark_bidders(at_cost)):
                for fold in (irregular, market, totals):
                    fold.add(played, result)
        except GridgavelError as error:
            raise NoBenchmark(f"the seats could not bid their costs: {error}") from None
        if cause := irregular.in_words():
            raise NoBenchmark(f"with all bidding their costs, {cause}")
        assert result
        turnover = market.total(spec, result)
        if turnover.outside_worth is None:
            raise NoBenchmark("the market does not say what its buyers would pay")
        scores = totals.scores().values()
        if any(each.is_oversold for each in scores):
            raise NoBenchmark("with all bidding their costs, a seat sold more than it can deliver")
        cost = math.fsum(each.cost for each in scores)
        worth = turnover.outside_worth + math.fsum(each.worth for each in scores)
        return Benchmark(turnover.price, cost, worth - cost)
