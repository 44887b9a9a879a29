"""Scoring the seats of an auction."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from gridgavel.simulation.costs import (
    Strategies,
    accounts_of,
    costs_of_seats,
    totals_for,
    with_models,
)
from gridgavel.simulation.record import Record
from gridgavel.simulation.totals import Score, rounded
from gridgavel.study.file import Study
from gridgavel_shared.errors import InputError

_RISK = " The risk-adjusted value is the sure profit that the seat's model would take instead."


def score(
    study: Study, record: Record, strategies: Strategies | None = None, seats: Iterable[str] | None = None
) -> dict[str, Score]:
    """The score, over the closed rounds, of each seat whose costs are known."""
    if not record.rounds:
        return {}
    wanted = {seat.id for seat in study.seats} if seats is None else set(seats)
    first = record.rounds[0]
    playing = [seat for seat in study.seats if seat.id in wanted and seat.id in first.turns]
    openings = {seat.id: record.announcement(first, seat.id) for seat in playing}
    kind, costs = (
        accounts_of(study.kind),
        costs_of_seats(study, openings, with_models(study, playing, strategies)),
    )
    scores = dict(totals_for(record.spec, costs).add_all(record).scores())
    for name, known in costs.items():
        try:
            kind.check_series(known.costs, openings[name], record.spec.market)
        except InputError as error:  # a stored auction is scored as it was played
            scores[name] = scores[name].warned(f"A list started again in the middle of a day: {error.cause}.")
        if known.believer:
            strategy, told = known.believer
            awards = [each for each in record.result.awards if each.seat == name] if record.result else []
            if (value := strategy.certainty_equivalent(told, awards)) is not None:
                scores[name] = replace(scores[name], value=rounded(value), note=scores[name].note + _RISK)
    return scores


def warnings_on(scores: Mapping[str, Score]) -> list[str]:
    return [f"Seat {seat!r}: {each.warning}" for seat, each in scores.items() if each.warning]
