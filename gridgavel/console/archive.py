"""A game's folder, read back as data: its ended auctions, and its people under pseudonyms."""

import functools
from collections.abc import Iterator
from pathlib import Path

from pydantic import TypeAdapter

from gridgavel.analysis.comparison import Comparison
from gridgavel.analysis.played import Participant, Played, Share
from gridgavel.console.prepared_studies import as_played, prepare_study
from gridgavel.console.standings import Seated, Standings
from gridgavel.console.state import GAME_FILE, Ending, GameState, Group, run_folder
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study
from gridgavel_shared.errors import InputError
from gridgavel_shared.text import read_text

COMPARISON = TypeAdapter(Comparison)


def read_game(folder: Path) -> tuple[list[Played], list[Participant]] | None:
    """None if the folder holds no game."""
    if not (folder / GAME_FILE).is_file():
        return None
    state = GameState.read(folder)

    @functools.cache
    def study_of(treatment: str | None, position: int) -> Study:
        return prepare_study(folder, state, treatment, position).study

    played = [
        played_at(folder, state, group, position, study_of(group.treatment, position))
        for group in state.groups
        for position, group_auction in enumerate(group.auctions)
        if group_auction.ending
    ]
    return played, _participants(state)


def read_auction(folder: Path, auction: str) -> Played | None:
    """None unless the auction is one of this game's, and has ended."""
    state = GameState.read(folder)
    for group in state.groups:
        for position, group_auction in enumerate(group.auctions):
            if group_auction.auction == auction and group_auction.ending:
                return played_at(
                    folder,
                    state,
                    group,
                    position,
                    prepare_study(folder, state, group.treatment, position).study,
                )
    return None


def played_at(folder: Path, state: GameState, group: Group, position: int, study: Study) -> Played:
    group_auction, run = group.auctions[position], run_folder(folder, group.number, position)
    assert group_auction.ending
    seats = group_auction.ending.seats
    people = {seat: outcome.person for seat, outcome in seats.items() if outcome.person}
    return Played(
        study=as_played(study, {seat for seat, each in group_auction.ending.outcomes() if each.person}),
        record=Record.read(RunFolder.open(run).store, group_auction.auction),
        group=group.number,
        treatment=group.treatment,
        repeat=state.experiment.repeat(position),
        is_practice=state.experiment.is_practice(position),
        people=people,
        dropped=group_auction.dropped,
        comparisons={
            seat: _read_comparison(comparison_file(run, person))
            for seat, person in people.items()
            if seats[seat].comparison == "ready"
        },
        shares=list(_shares(group_auction.ending)),
    )


def _shares(ending: Ending) -> Iterator[Share]:
    for seat, each in ending.outcomes():
        if each.person and each.rounds:
            own = (each.own.profit, each.own.value) if each.own else (None, None)
            model = (each.model.profit, each.model.value) if each.model else (None, None)
            yield Share(seat, each.person, *each.rounds, *own, *model)


def comparison_file(run: Path, person: str) -> Path:
    return run / "comparisons" / f"{person}.json"


def _read_comparison(file: Path) -> Comparison:
    try:
        return COMPARISON.validate_json(read_text(file))
    except ValueError:
        raise InputError(f"{file} is damaged") from None


def _participants(state: GameState) -> list[Participant]:
    """Sorted by pseudonym, since the order of arrival could tell who is who."""
    standings, experiment, listed = Standings(state), state.experiment, []
    last_seats = {
        each.person: Seated(group, each.seat)
        for group in state.groups
        for group_auction in group.auctions
        for each in group_auction.dropped
    }
    last_seats |= {person: results[-1] for person, results in standings.results.items()} | standings.seats
    for _, person in sorted(state.people.items()):
        seated = last_seats.get(person.id)
        has_come = person.name is not None or person.consented is False
        if seated or person.was_freed or (has_come and not person.is_removed):
            was_asked = experiment.questions and (person.has_passed or person.wrong_answers)
            listed.append(
                Participant(
                    pseudonym=person.id,
                    group=seated.group.number if seated else None,
                    treatment=seated.group.treatment if seated else None,
                    seat=seated.seat if seated else None,
                    consented=person.consented,
                    wrong_answers=person.wrong_answers if was_asked else None,
                    points=standings.points(person.id),
                    payment=standings.payment(person),
                    currency=experiment.payment.currency if experiment.payment else None,
                    payment_final=standings.is_final(person) if experiment.payment else None,
                )
            )
    return listed
