"""Scoring the seats of an auction."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Self

from gridgavel.simulation.costs import (
    Strategies,
    accounts_of,
    costs_of_seats,
    totals_for,
    with_models,
)
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.simulation.totals import Score, Totals, rounded
from gridgavel.study.file import Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import Result

_RISK = " The risk-adjusted value is the sure profit that the seat's model would take instead."


class Scores:
    """A fold that scores each seat whose costs are known, or those of `seats`.

    A fault in the costs is raised only by `scores`, so that the other folds of the same pass go on.
    """

    def __init__(
        self,
        study: Study,
        spec: AuctionSpec,
        strategies: Strategies | None = None,
        seats: Iterable[str] | None = None,
        auction: str = "simulation",
        *,
        keeps_rounds: bool = True,
    ) -> None:
        self._keeps_rounds = keeps_rounds
        self._study, self._strategies, self._record = study, strategies, Record(auction, spec, (), None)
        self._wanted = {seat.id for seat in study.seats} if seats is None else set(seats)
        self._totals: Totals | None = None
        self._fault: GridgavelError | None = None

    @classmethod
    def of(
        cls,
        study: Study,
        record: Record,
        strategies: Strategies | None = None,
        seats: Iterable[str] | None = None,
    ) -> Self:
        return cls(study, record.spec, strategies, seats, record.auction)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        if self._fault:
            return
        self._awards = result.awards if result else ()
        try:
            self._totals = self._totals or self._begin(played)
            self._totals.add(played, result)
        except GridgavelError as error:
            self._fault = error

    def _begin(self, first: PlayedRound) -> Totals:
        study = self._study
        playing = [seat for seat in study.seats if seat.id in self._wanted and seat.id in first.turns]
        self._openings = {seat.id: self._record.announcement(first, seat.id) for seat in playing}
        self._costs = costs_of_seats(study, self._openings, with_models(study, playing, self._strategies))
        totals = totals_for(self._record.spec, self._costs)
        totals.keeps_rounds = self._keeps_rounds
        return totals

    def scores(self) -> dict[str, Score]:
        """By seat, over the rounds so far."""
        if self._fault:
            raise self._fault
        if self._totals is None:
            return {}
        scores, kind = dict(self._totals.scores()), accounts_of(self._study.kind)
        for name, known in self._costs.items():
            try:
                kind.check_series(known.costs, self._openings[name], self._record.spec.market)
            except InputError as error:  # a stored auction is scored as it was played
                warning = f"A list started again in the middle of a day: {error.cause}."
                scores[name] = scores[name].warned(warning)
            if known.believer:
                strategy, told = known.believer
                awards = [each for each in self._awards if each.seat == name]
                if (value := strategy.certainty_equivalent(told, awards)) is not None:
                    scores[name] = replace(scores[name], value=rounded(value), note=scores[name].note + _RISK)
        return scores


def score(
    study: Study, record: Record, strategies: Strategies | None = None, seats: Iterable[str] | None = None
) -> dict[str, Score]:
    """The scores over a record's closed rounds, in a pass of their own."""
    record.feed(fold := Scores.of(study, record, strategies, seats))
    return fold.scores()


def warnings_on(scores: Mapping[str, Score]) -> list[str]:
    return [f"Seat {seat!r}: {each.warning}" for seat, each in scores.items() if each.warning]
