"""The bundled studies, and those that other packages add: a folder each, with `study.yaml` and its data."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

from gridgavel.defaults import STUDY_FILE
from gridgavel.formats.documents import load_document
from gridgavel.output.tidy import Means, Table, Tabular, columns_of
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.registry import Registry
from gridgavel_shared.settings import unknown
from gridgavel_shared.text import read_text

CASES: Registry[object] = Registry("gridgavel.cases", {})
"""The folders that other packages add."""
BUNDLED = Path(__file__).parents[1] / "cases"
"""Stored runs name their data by this path, so it must not move."""
_SIBLING = re.compile(r"\.\./[\w-]+/(?=\w)([\w.-]+)")
"""A file that a case borrows from another, as in `../de-la-torre/system.yaml`."""


class Case(NamedTuple):
    name: Annotated[str, Means("What `run` and `init` take.")]
    market: Annotated[str, Means("The market's kind.")]
    seats: Annotated[int, Means("How many there are.")]
    title: Annotated[str, Means("What the study is.")]


@dataclass(frozen=True, repr=False)
class Cases(Tabular):
    """The studies that run by name. Each has a `name`, `market`, `seats` and `title`. Table: `cases`."""

    _cases: tuple[Case, ...]

    def __iter__(self) -> Iterator[Case]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)

    def __repr__(self) -> str:
        return f"<Cases: {', '.join(case.name for case in self)}>"

    def to_json(self) -> JsonObject:
        return {"cases": [case._asdict() for case in self]}

    def tables(self) -> Mapping[str, Table]:
        return {"cases": Table("cases", "one study", columns_of(Case), self._cases)}


def list_cases() -> Cases:
    """The bundled studies by name, and then those of other packages, as `gridgavel cases` lists them."""
    cases = []
    for name in _names():
        with suppress(InputError):  # another package's fault must not hide the rest
            cases.append(_described(name))
    return Cases(tuple(cases))


def _described(name: str) -> Case:
    match study := load_document(case_folder(name) / STUDY_FILE).data:
        case {"market": {"kind": str(kind)} | str(kind), "seats": list(seats)}:
            return Case(name, kind, len(seats), str(study.get("title") or ""))
    raise InputError(f"the case {name!r} needs a market and seats")


def _bundled() -> list[str]:
    return [file.parent.name for file in sorted(BUNDLED.glob(f"*/{STUDY_FILE}"))]


def _names() -> list[str]:
    return list(dict.fromkeys([*_bundled(), *CASES.names()]))


def case_folder(case: str) -> Path:
    if case in _bundled():
        return BUNDLED / case
    if case not in CASES.names():
        raise InputError(unknown("case", case, _names()))
    folder = CASES.get(case)
    if not (isinstance(folder, Path) and (folder / STUDY_FILE).is_file()):
        raise InputError(
            f"the case {case!r} should be the Path of a folder with a {STUDY_FILE}, not {folder!r}"
        )
    return folder


def copy_case(case: str, folder: str | Path) -> Path:
    """Copy a bundled study and its data into a folder, to be edited, and return the study's path."""
    source, folder = case_folder(case), Path(folder)
    study = read_text(source / STUDY_FILE)
    files = [file for file in source.iterdir() if file.is_file()]
    files += [source / borrowed[0] for borrowed in _SIBLING.finditer(study)]
    for file in files:
        if (folder / file.name).exists():
            raise InputError(f"{folder / file.name} exists already; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
        (folder / STUDY_FILE).write_text(_SIBLING.sub(r"\1", study), encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return folder / STUDY_FILE


def locate(study: str | Path) -> Path:
    """The file that a user means: a path, a folder that holds `study.yaml`, or a bundled case."""
    path = Path(study)
    if (path / STUDY_FILE).is_file():
        return path / STUDY_FILE
    if path.exists() and not path.is_dir():
        return path
    if str(study) not in _bundled() and str(study) not in CASES.names():
        if path.is_dir():
            raise InputError(f"the folder {study} holds no {STUDY_FILE}")
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"there is no file {study}")
    return case_folder(str(study)) / STUDY_FILE
