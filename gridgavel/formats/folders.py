"""What the folders of runs, sweeps and games share: where they are made, and how their manifests are read."""

import hashlib
import itertools
import json
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from gridgavel.defaults import STUDY_FILE
from gridgavel_shared.errors import InputError, other_version
from gridgavel_shared.text import read_text

RUNS = Path("runs")

M = TypeVar("M", bound=BaseModel)


class NewerVersion(InputError):
    """A stored folder that this release must leave alone."""


def _name_of(study: Path) -> str:
    name = study.resolve().parent.name if study.name == STUDY_FILE else study.stem
    return "".join(c if c.isalnum() or c in "-_" else "_" for c in name)


def new_folder(study: Path, mark: str = "") -> Path:
    RUNS.mkdir(exist_ok=True)
    stem = f"{_name_of(study)}{mark}-{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in itertools.count(1):
        try:
            (path := RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")).mkdir()
        except FileExistsError:
            continue
        break
    return path


def latest_first(study: Path, manifest: str, mark: str = "") -> list[Path]:
    """The folders that `new_folder` made for studies of this name."""
    files = RUNS.glob(f"{_name_of(study)}{mark}-*/{manifest}")
    return [file.parent for file in sorted(files, key=lambda file: -file.stat().st_mtime_ns)]


def read_manifest(file: Path, model: type[M], version: int, noun: str) -> M:
    if not file.is_file():
        raise InputError(f"{file.parent} holds no {noun}: there is no {file.name} in it")
    return read_versioned(file, model, version, noun)


def read_versioned(file: Path, model: type[M], version: int, noun: str) -> M:
    """The version is read first, since a newer file may have any other content."""
    try:
        data = json.loads(read_text(file))
        if (found := data["version"]) > version:
            raise NewerVersion(f"{file.parent} is a {noun} of version {other_version(found, version)}")
        return model.model_validate(data)
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{file} is damaged") from None


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digests(files: Iterable[Path]) -> dict[str, str]:
    return {str(file): digest(file) for file in sorted(files) if file.is_file()}


def changed_files(digests: Mapping[str, str]) -> list[str]:
    return [name for name, was in digests.items() if Path(name).is_file() and digest(Path(name)) != was]
