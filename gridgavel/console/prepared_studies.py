"""A game's study, prepared for each of its auctions: under one treatment, and with one seed."""

import random
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gridgavel.console.state import GameState
from gridgavel.runs.folder import study_text
from gridgavel.simulation.costs import briefed, check_series
from gridgavel.study.file import Study, load_study
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import InputError

_FILE_AND_LINE = re.compile(r"^.*?(as changed by --set|with --set applied): |^--set ")


@dataclass(frozen=True, eq=False)
class PreparedStudy:
    """One auction's study, with its models' strategies."""

    study: Study
    """With a brief for each person's seat."""
    strategies: dict[str, AnyStrategy]

    @cached_property
    def text(self) -> str:
        """The study's YAML for a run's folder. It is cached, as the slowest part of making the folder."""
        return study_text(self.study)


def prepare_study(folder: Path, state: GameState, treatment: str | None, position: int) -> PreparedStudy:
    """Load an auction's study. Groups share its seed, so they differ only in people and treatment."""
    changes = next((each.set for each in state.experiment.treatments if each.id == treatment), {})
    study = load_study(folder / state.study, changes, is_upload=True)
    if position != state.experiment.practice:  # the first auction that counts is the study as written
        seed = random.Random(f"{study.seed} auction {position - state.experiment.practice}").randrange(10**9)
        study.document.data["seed"] = seed
        study = replace(study, seed=seed)
    strategies = study.check()
    return PreparedStudy(briefed(study, strategies, is_stored=True), strategies)


def check_treatments(folder: Path, state: GameState) -> None:
    """Check the study under every treatment, so that no fault stops a group while a class waits."""
    experiment = state.experiment
    if not experiment.treatments:
        _new_study(folder, state, None)
    for treatment in experiment.treatments:
        try:
            if any(path.partition(".")[0] == "experiment" for path in treatment.set):
                raise InputError("may change the market and the seats, but not the experiment")
            study = _new_study(folder, state, treatment.id)
            if study.kind != state.market or seats_for_people(study) != state.seats_for_people:
                raise InputError("may change neither the kind of market nor which seats people play")
        except InputError as error:
            raise InputError(f"treatment {treatment.id!r}: {fault_of_change(error)}") from None


def fault_of_change(error: InputError) -> str:
    """An error's words for a host, who made the change in a form and not with `--set`."""
    return _FILE_AND_LINE.sub("", str(error))


def _new_study(folder: Path, state: GameState, treatment: str | None) -> Study:
    made = prepare_study(folder, state, treatment, state.experiment.practice)
    check_series(made.study, made.strategies)
    return made.study


def seats_for_people(study: Study) -> tuple[str, ...]:
    return tuple(seat.id for seat in study.seats if seat.human)


def as_played(study: Study, taken: Collection[str]) -> Study:
    """The study with each seat that no person took given to its model."""
    seats = tuple(
        seat
        if seat.id in taken or not seat.strategy
        else seat.model_copy(update={"human": False, "advice": False})
        for seat in study.seats
    )
    return replace(study, seats=seats)
