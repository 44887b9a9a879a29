"""A study as the set-up form shows it."""

from dataclasses import replace
from typing import Literal

from gridgavel.console.experiment import Experiment
from gridgavel.console.preparing.choices import Player, player_of
from gridgavel.console.preparing.form_fields import FormField, form_fields_of
from gridgavel.console.preparing.players import able_strategies, experiment_of
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import Study, with_time_for_people
from gridgavel_shared.protocol.envelope import Message


class OutlinedSeat(Message):
    """A seat as the set-up form shows it."""

    id: str
    player: Player
    strategy: str | None
    strategies: tuple[str, ...]
    """Those that can play the seat with what the study says of it."""
    outside: Literal["url", "pulled"] | None
    shadow: bool
    advice: bool


class Outline(Message):
    """A study's title, seats and settings, for the set-up form."""

    case: str | None = None
    upload: str | None = None
    title: str
    market: str
    round_seconds: float
    seed: int
    notes: tuple[str, ...]
    experiment: Experiment | None
    seats: tuple[OutlinedSeat, ...]
    settings: tuple[FormField, ...]


def outline(study: Study) -> Outline:
    briefed(study, study.check())
    openings = study.openings()
    study = replace(study, rules=with_time_for_people(study.kind, study.rules))  # the form seats a person
    return Outline(
        title=study.title or study.document.path.stem,
        market=study.kind,
        round_seconds=study.market().rules.round_seconds,
        seed=study.seed,
        notes=study.notes,
        experiment=experiment_of(study),
        settings=form_fields_of(study),
        seats=tuple(
            OutlinedSeat(
                id=seat.id,
                player=player_of(seat),
                strategy=seat.strategy,
                strategies=able_strategies(study, seat, openings[seat.id]),
                outside="url" if seat.url else "pulled" if seat.pulled else None,
                shadow=seat.shadow and seat.strategy is not None,
                advice=seat.advice,
            )
            for seat in study.seats
        ),
    )
