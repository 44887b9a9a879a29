"""What a caller asks for. The grid goes into the study's `sweep` block, so that the study says it all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

from pydantic_core import PydanticSerializationError, to_jsonable_python

from gridgavel.formats.documents import (
    Document,
    Overrides,
    Source,
    load_document,
    override_texts,
    split_override,
)
from gridgavel.formats.frames import saved_table
from gridgavel.study.file import study_document
from gridgavel.sweeps.folder import SweepFolder
from gridgavel.sweeps.grid import grid_of
from gridgavel_shared.errors import InputError, Place

Vary = Sequence[str] | Mapping[str, Iterable[object]]
"""`path=[a, b]` texts, as `--vary` takes them, or a mapping as in a study."""
Players = Mapping[str, Mapping[str, Mapping[str, object]]]


@dataclass(frozen=True)
class SweepRequest:
    """The arguments of `gridgavel.sweep`."""

    study: Source
    vary: Vary = ()
    players: Players | None = None
    seeds: int | Iterable[int] | None = None
    overrides: Overrides = ()
    workers: int | None = None
    scheduler: str | None = None
    out: str | Path | None = None
    resume: bool = False
    retry: bool = False
    report: bool = True

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers and --scheduler exclude each other: a cluster has its own workers")
        if self.workers is not None and not (isinstance(self.workers, Integral) and self.workers >= 0):
            raise InputError(f"--workers should be a whole number from 0 up, not {self.workers!r}")
        if not isinstance(self.players, Mapping | None):
            raise InputError(f"players should be a dict, by seat, not {type(self.players).__name__}")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler takes an address such as tcp://127.0.0.1:8786, and is empty")

    def applied_to(self, study: Source) -> Document:
        document = study_document(study, self.overrides)
        block = document.data.get("sweep") or {}
        if not isinstance(block, dict):
            return document  # which the grid refuses
        places: list[Place] = []
        for key, given in (("vary", _varied(self.vary)), ("players", self.players)):
            if given and isinstance(own := block.get(key) or {}, dict):
                block[key] = own | _as_json(given)
                places += (("sweep", key, name) for name in given)
        if self.seeds is not None:
            block["seeds"] = _as_json(self.seeds)
            places.append(("sweep", "seeds"))
        document.data["sweep"] = block
        changed_by = "the options" if places else document.changed_by
        return replace(document, overridden=(*document.overridden, *places), changed_by=changed_by)

    def resuming(self, folder: SweepFolder) -> Document:
        """The folder's own study. The request may repeat what it began with, and may add seeds."""
        stored, asked = load_document(folder.study), self.applied_to(folder.study)
        began, seeds = folder.manifest.grid, grid_of(asked).seeds
        for document in (stored, asked):
            document.data["sweep"] = (document.data.get("sweep") or {}) | {
                "seeds": asked.data["sweep"].get("seeds", 1)
            }
        if asked.data != stored.data or grid_of(stored).factors != began.factors:
            cause = "resumes with the study and the grid that it began with"
            raise InputError(f"{folder.path} {cause}; to change them, start another sweep")
        if not set(began.seeds) <= set(seeds):
            raise InputError(
                f"{folder.path} began with {len(began.seeds):,} seeds, and --resume can only add some"
            )
        return stored


def _varied(vary: Vary) -> Mapping[str, object]:
    if isinstance(vary, Mapping):
        return vary
    varied: dict[str, object] = {}
    for text in override_texts(vary, "vary"):
        path, _, written = (part.strip() for part in text.partition("="))
        if not (path and written.startswith(("[", "{"))):
            example = "'market.stop=[total, each_product]'"
            raise InputError(f"--vary takes a path and a list in brackets, such as {example}, not {text!r}")
        if path in varied:
            raise InputError(f"--vary names {path} twice; put all its values in one list")
        varied[path] = split_override(text, "--vary")[1]
    return varied


def _as_json(given: object) -> Any:
    """Also takes ranges, paths, data frames, and NumPy's arrays and numbers."""

    def listed(value: Any) -> object:
        return saved_table(value) or (value.tolist() if hasattr(value, "tolist") else list(value))

    try:
        return to_jsonable_python(given, fallback=listed)
    except (TypeError, PydanticSerializationError) as error:
        raise InputError(f"a sweep takes only values that a study could hold: {error}") from None
