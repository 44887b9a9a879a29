"""A run's folder, read for export."""

from dataclasses import replace
from pathlib import Path

from gridgavel import scoring
from gridgavel.played import Participant, Played, pseudonyms
from gridgavel.record import Record
from gridgavel.running import wait_for
from gridgavel.running.folder import RunFolder
from gridgavel.studies.documents import load_document
from gridgavel.studies.study import Seat, Study, load_study
from gridgavel_shared.errors import GridgavelError, InputError


def read_run(path: Path, notes: list[str], *, compare: bool) -> tuple[Played, list[Participant]]:
    """What could not be read as it was run is added to `notes`."""
    folder = RunFolder.open(path)
    if not folder.store.exists():
        where = (
            f"its log is at {folder.manifest.auctioneer}" if folder.manifest.auctioneer else "it has no log"
        )
        raise InputError(
            f"{path} has nothing to export yet: {where}. Carry it on with gridgavel run --resume"
        )
    record = Record.read(folder.store, folder.manifest.auction)
    notes += (f"{file} has changed since the run, so scores may differ" for file in folder.changed_files())
    try:
        study = load_study(folder.study)
    except InputError as error:
        study = _players_only(folder, record)
        notes.append(f"the study cannot be read, so only seats with briefs have scores: {error}")
    if strangers := {seat.id for seat in study.seats} ^ {seat.id for seat in record.spec.seats}:
        raise InputError(f"{folder.study} no longer has the seats that were run: see {min(strangers)!r}")
    people = pseudonyms(study)
    played = Played(study, record, people=people)
    if compare and played.is_finished:
        played = replace(played, comparisons=wait_for(_comparisons(played, notes)))
    return played, [Participant(pseudonym, seat=seat) for seat, pseudonym in people.items()]


async def _comparisons(played: Played, notes: list[str]) -> dict[str, scoring.Comparison]:
    comparisons = {}
    for seat in played.people:
        try:
            if scoring.can_compare(played.study, seat):
                comparisons[seat] = await scoring.compare(played.study, played.record, seat)
        except GridgavelError as error:
            notes.append(f"seat {seat!r} is not compared with its model: {error}")
    return comparisons


def _players_only(folder: RunFolder, record: Record) -> Study:
    """The study as far as the log and its own file tell it, for a folder that has left its data behind."""
    document, spec = load_document(folder.study), record.spec
    listed = {
        str(seat.get("id")): seat for seat in document.data.get("seats") or () if isinstance(seat, dict)
    }
    seats = []
    for seat in spec.seats:
        entry = listed.get(seat.id, {})
        players = {key: entry[key] for key in ("url", "human", "pulled") if key in entry}
        seats.append(Seat.model_construct(id=seat.id, brief=seat.brief, **players))
    terms = tuple(seat.terms for seat in spec.seats)
    return Study(document, spec.title, spec.seed, record.market, spec.market, tuple(seats), terms)
