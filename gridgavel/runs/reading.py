"""A run's folder, read back as it was played."""

from dataclasses import replace
from pathlib import Path

from gridgavel.analysis import model_replay
from gridgavel.analysis.played import Played
from gridgavel.formats.documents import load_document
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.record import Record
from gridgavel.study.file import Seat, Study, load_study
from gridgavel_shared.errors import GridgavelError, InputError

RUN, SWEEP, GAME = "run.json", "sweep.json", "game.json"
"""The file that marks each kind of folder."""


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}") from None


def read_log(path: Path) -> tuple[RunFolder, Record]:
    if not is_folder(path):
        cause = f"{path} is a file" if path.exists() else f"there is no run {path}"
        raise InputError(f"{cause}; name the folder of a run")
    if not (path / RUN).exists() and (games := _games_in(path)):
        raise InputError(f"{path} holds a server's games; name one of them, such as the latest: {games[-1]}")
    folder = RunFolder.open(path)
    if not folder.store.exists():
        elsewhere = folder.manifest.auctioneer
        where = f"its log is at {elsewhere}" if elsewhere else "it has no log"
        raise InputError(
            f"{path} has no rounds to read yet: {where}. Carry it on with gridgavel run --resume"
        )
    return folder, Record.read(folder.store, folder.manifest.auction)


def _games_in(path: Path) -> list[Path]:
    files = [*path.glob(f"*/{GAME}"), *path.glob(f"*-games/*/{GAME}")]
    return [file.parent for file in sorted(files, key=lambda file: file.stat().st_mtime)]


def read_run(path: Path, *, compare: bool) -> Played:
    """`compare` replays it with each person's model."""
    folder, record = read_log(path)
    notes = [f"{file} has changed since the run, so scores may differ" for file in folder.changed_files()]
    try:
        study = load_study(folder.study)
    except InputError as error:
        study = _players_only(folder, record)
        notes.append(f"the study cannot be read, so only seats with briefs have scores: {error}")
    study = as_it_ran(study, record)
    comparisons = []
    for seat in study.people() if compare and record.is_finished else ():
        try:
            if model_replay.can_compare(study, seat):
                comparisons.append(model_replay.compare(study, record, seat))
        except GridgavelError as error:
            notes.append(f"seat {seat!r} is not compared with its model: {error}")
    return replace(Played.of_run(study, record, comparisons), notes=notes)


def as_it_ran(study: Study, record: Record) -> Study:
    """With the rules and terms of the log. Read today, a study of an earlier release may give others."""
    if strangers := {seat.id for seat in study.seats} ^ {seat.id for seat in record.spec.seats}:
        cause = "no longer has the seats that were run"
        raise InputError(f"{study.document.path} {cause}: see {min(strangers)!r}")
    terms = {seat.id: seat.terms for seat in record.spec.seats}
    return replace(study, rules=record.spec.market, terms=tuple(terms[seat.id] for seat in study.seats))


def _players_only(folder: RunFolder, record: Record) -> Study:
    """The study as far as the log and its own file tell it, for a folder that has left its data behind."""
    document, logged = load_document(folder.study), Played.of_log(record).study
    entries = document.data.get("seats") or ()
    listed = {str(entry.get("id")): entry for entry in entries if isinstance(entry, dict)}
    seats = []
    for seat in logged.seats:
        players = {
            key: to for key, to in listed.get(seat.id, {}).items() if key in ("url", "human", "pulled")
        }
        seats.append(Seat.model_construct(id=seat.id, brief=seat.brief, **players))
    return replace(logged, document=document, seats=tuple(seats))
