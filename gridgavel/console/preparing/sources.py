"""The studies that a game can be made from: the bundled cases, and what the host has uploaded."""

import base64
import functools
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridgavel.console.preparing.choices import Setup
from gridgavel.console.preparing.outline import Outline, outline
from gridgavel.defaults import STUDY_FILE
from gridgavel.formats.documents import load_document
from gridgavel.study.cases import case_folder, copy_case, list_cases
from gridgavel.study.file import load_study
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.settings import unknown
from gridgavel_shared.text import read_text
from gridgavel_shared.wire import Refusal

_UPLOAD_SECONDS = 7 * 24 * 3600
"""How long an upload is kept. A game has a copy of its own."""
_FILE_NAME = re.compile(r'(?!(?i:aux|con|nul|prn|com\d|lpt\d) *(?:\.|$))[^\x00-\x1f/\\:*?"<>|]{1,120}')
"""One that Windows can store too: there, `aux.csv` is a device."""


class ListedCase(Message):
    """A bundled case, as the console lists it."""

    name: str
    title: str
    market: str
    seats: int
    people: int


@functools.cache
def cases() -> list[ListedCase]:
    """The bundled cases, with those that have seats for people first."""
    listed = []
    for case in list_cases():
        data = load_document(case_folder(case.name) / STUDY_FILE).data
        people = sum(isinstance(seat, dict) and bool(seat.get("human")) for seat in data["seats"])
        listed.append(ListedCase(**case._asdict(), people=people))
    return sorted(listed, key=lambda case: not case.people)


@functools.cache
def outline_of_case(name: str) -> Outline:
    if name not in (names := [case.name for case in cases()]):
        raise Refusal("not_found", unknown("case", name, names))
    return outline(load_study(case_folder(name))).model_copy(update={"case": name})


@dataclass(frozen=True)
class StudySources:
    """Stores uploaded studies, and copies an upload or a case into a game's folder."""

    uploads: Path

    def take(self, files: Mapping[str, str]) -> Outline:
        """Keep an upload if its study is sound."""
        self._clear_old()
        folder = self.uploads.resolve() / secrets.token_hex(8)
        with removed_on_failure(folder), without_path(folder):
            for name, content in files.items():
                _write(folder, name, content)
            _place_loose_files(file := _study_in(folder))
            study = load_study(file, is_upload=True)
            return outline(study).model_copy(update={"upload": folder.name})

    def copy(self, setup: Setup, folder: Path) -> Path:
        """Copy the chosen study and its data to a new folder, and return the study's file."""
        if setup.case is not None:
            return copy_case(setup.case, folder)
        source = self.uploads / str(setup.upload)
        if not (re.fullmatch("[0-9a-f]{16}", str(setup.upload)) and source.is_dir()):
            raise InputError("is not here, or no longer; send the study's files again", ("upload",))
        return _study_in(shutil.copytree(source, folder))

    def _clear_old(self) -> None:
        for folder in self.uploads.glob("*"):
            if time.time() - folder.stat().st_mtime > _UPLOAD_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def removed_on_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise Refusal("store_failed", f"cannot write to {folder.parent}: {error.strerror}") from None
        raise


@contextmanager
def without_path(folder: Path) -> Iterator[None]:
    """Have errors name files as the host knows them, and not by where the server keeps them."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None


def _is_file_name(name: str) -> bool:
    parts = name.split("/")
    return len(parts) <= 8 and all(_FILE_NAME.fullmatch(part) and part.strip(". ") for part in parts)


def _write(folder: Path, name: str, content: str) -> None:
    if not _is_file_name(name):
        raise InputError(
            f"{name[:200]!r} cannot be a file's name; use one like prices.csv or data/prices.csv"
        )
    try:
        decoded = base64.b64decode(content, validate=True)
    except ValueError:
        raise InputError(f"the content of {name} is not Base64") from None
    path = folder / name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(decoded)
    except (FileExistsError, IsADirectoryError, NotADirectoryError):
        raise InputError(f"{name} uses one name for both a file and a folder") from None


def _place_loose_files(study: Path) -> None:
    """A browser sends chosen files without their folders. Move each to the one place that the study names."""
    named = {PurePosixPath(text.replace("\\", "/")) for text in _texts(load_document(study).data)}
    for file in [each for each in study.parent.iterdir() if each.is_file() and each != study]:
        places = [str(path) for path in named if path.name == file.name]
        if len(places) == 1 and _is_file_name(places[0]) and not (study.parent / places[0]).exists():
            with suppress(FileExistsError, NotADirectoryError):  # the study's check then says what is missing
                os.renames(file, study.parent / places[0])


def _texts(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _texts(each)


def _study_in(folder: Path) -> Path:
    if (folder / STUDY_FILE).is_file():
        return folder / STUDY_FILE
    found = sorted(f for f in folder.rglob("*") if f.suffix.lower() in (".yaml", ".yml") and f.is_file())
    if len(found) > 1:  # the others may be a system or fitted prices
        found = [
            file for file in found if re.search(r"^\W*seats\W*:", read_text(file), re.MULTILINE)
        ] or found
    if not found:
        raise InputError("none of the files is a study; send its YAML file together with its data files")
    top = min(len(file.parts) for file in found)  # a run's folder, further down, has a copy of its study
    found = [file for file in found if len(file.parts) == top]
    if len(found) > 1:
        names = " and ".join(file.name for file in found)
        raise InputError(f"{names} could each be the study; send one, or call it {STUDY_FILE}")
    return found[0]
