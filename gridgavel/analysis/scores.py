"""Scoring the seats of an auction."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from gridgavel.simulation.accounts import Score, rounded
from gridgavel.simulation.costs import Strategies, UnreadableBrief, find_scorer, known_costs, with_models
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study
from gridgavel_shared.errors import InputError, within

_RISK = " The risk-adjusted value is the sure profit that the seat's model would take instead."


def score(
    study: Study, record: Record, strategies: Strategies | None = None, seats: Iterable[str] | None = None
) -> dict[str, Score]:
    """The score, over the closed rounds, of each seat whose costs are known."""
    if not record.rounds:
        return {}
    wanted = {seat.id for seat in study.seats} if seats is None else set(seats)
    playing = [
        (at, seat)
        for at, seat in enumerate(study.seats)
        if seat.id in wanted and seat.id in record.rounds[0].turns
    ]
    models = with_models(study, [seat for _, seat in playing], strategies)
    kind = find_scorer(study.kind)
    scorer, scores = kind(record), {}
    for position, seat in playing:
        opening = record.announcement(record.rounds[0], seat.id)
        with study.document.blame(), within("seats", position):
            try:
                known = known_costs(kind, seat, opening, models.get(seat.id))
            except UnreadableBrief:  # a program's brief may be in a form of its own
                continue
        if known is None:
            continue
        found = scorer.score(seat.id, known.costs)
        try:
            kind.check_series(known.costs, opening, record.spec.market)
        except InputError as error:  # a stored auction is scored as it was played
            found = found.warned(f"A list started again in the middle of a day: {error.cause}.")
        scores[seat.id] = found
        if known.believer:
            strategy, told = known.believer
            if (value := strategy.certainty_equivalent(told, scorer.awards(seat.id))) is not None:
                scores[seat.id] = replace(found, value=rounded(value), note=found.note + _RISK)
    return scores


def warnings_on(scores: Mapping[str, Score]) -> list[str]:
    return [f"Seat {seat!r}: {each.warning}" for seat, each in scores.items() if each.warning]
