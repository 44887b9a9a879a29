"""Creating a new game's folder."""

import time
from pathlib import Path

from gridgavel.console.experiment import Experiment
from gridgavel.console.prepared_studies import check_treatments, fault_of_change, seats_for_people
from gridgavel.console.preparing.choices import Setup
from gridgavel.console.preparing.players import experiment_of, with_choices
from gridgavel.console.preparing.sources import StudySources, removed_on_failure, without_path
from gridgavel.console.seating import add_person
from gridgavel.console.state import GAME_FILE, GameState
from gridgavel.formats.documents import dump_document
from gridgavel.machine.addresses import checked_address
from gridgavel.study.file import Study, load_study
from gridgavel_shared.durable import sync_tree, write_durably
from gridgavel_shared.errors import InputError, within


def create_game_folder(setup: Setup, sources: StudySources, folder: Path) -> GameState:
    """Write a game's study and then its state. A folder without the state's file is no game."""
    with removed_on_failure(folder), without_path(folder / "study"):
        with within("address"):
            address = checked_address(setup.address) if setup.address else None
        file = sources.copy(setup, folder / "study")
        study = _with_rules(file, setup)
        experiment = setup.experiment or experiment_of(study) or Experiment()
        write_durably(file, dump_document(with_choices(study, setup)).encode())
        study = load_study(file, is_upload=True)
        state = GameState(
            id=folder.name,
            title=study.title,
            market=study.kind,
            created_at=time.time(),
            seed=study.seed,
            study=file.relative_to(folder).as_posix(),
            links=setup.links if seats_for_people(study) else "seats",
            address=address,
            experiment=experiment,
            seats_for_people=seats_for_people(study),
        )
        check_treatments(folder, state)
        for seat in state.seats_for_people if state.links == "seats" else ():
            add_person(state, seat)
        sync_tree(folder)
        write_durably(folder / GAME_FILE, state.model_dump_json().encode())
        return state


def _with_rules(file: Path, setup: Setup) -> Study:
    try:
        study = load_study(file, setup.rules, is_upload=True)
        study.market()
    except InputError as error:
        raise InputError(fault_of_change(error)) from None
    return study
