"""The bundled studies: one folder each, with a `study.yaml` and its data."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from gridgavel.studies.documents import load_document
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown

STUDY_FILE = "study.yaml"
_SIBLING = re.compile(r"\.\./[\w-]+/(?=\w)([\w.-]+)")
"""A file that a case borrows from another, as in `../de-la-torre/system.yaml`."""


@dataclass(frozen=True)
class Case:
    name: str
    market: str
    seats: int
    title: str


def _folders() -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted(Path(__file__).parent.glob(f"*/{STUDY_FILE}"))}


def list_cases() -> list[Case]:
    """The bundled studies, by name."""
    studies = {name: load_document(folder / STUDY_FILE).data for name, folder in _folders().items()}
    return [Case(name, s["market"]["kind"], len(s["seats"]), s["title"]) for name, s in studies.items()]


def copy_case(case: str, folder: str | Path) -> Path:
    """Copy a bundled study and its data into a folder, to be edited, and return the study's path."""
    cases, folder = _folders(), Path(folder)
    if case not in cases:
        raise InputError(unknown("case", case, cases))
    files = [file for file in cases[case].iterdir() if file.is_file()]
    study = (cases[case] / STUDY_FILE).read_text(encoding="utf-8")
    files += [cases[case] / borrowed[0] for borrowed in _SIBLING.finditer(study)]
    for file in files:
        if (folder / file.name).exists():
            raise InputError(f"{folder / file.name} exists already; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
        (folder / STUDY_FILE).write_text(_SIBLING.sub(r"\1", study), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return folder / STUDY_FILE


def locate(study: str | Path) -> Path:
    """The file that a user means: a path, a folder that holds `study.yaml`, or a bundled case."""
    path, cases = Path(study), _folders()
    if (path / STUDY_FILE).is_file():
        return path / STUDY_FILE
    if path.exists() and not path.is_dir():
        return path
    if str(study) in cases:
        return cases[str(study)] / STUDY_FILE
    if path.is_dir():
        raise InputError(f"the folder {study} holds no {STUDY_FILE}")
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"there is no file {study}")
    raise InputError(unknown("case", str(study), cases))
