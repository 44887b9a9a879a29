"""A sweep's folder: its manifest, the study as it was swept, and the store of its runs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Final, Literal, Self

from filelock import FileLock, Timeout

from gridgavel.defaults import STUDY_FILE
from gridgavel.formats.documents import Document, Source, dump_document
from gridgavel.formats.folders import (
    RUNS,
    changed_files,
    digest,
    digests,
    latest_first,
    new_folder,
    read_manifest,
)
from gridgavel.formats.frames import keep_frames
from gridgavel.output.tidy import write_files
from gridgavel.study.file import source_of
from gridgavel.sweeps.checking import CheckedSweep
from gridgavel.sweeps.grid import SweepGrid
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.store import RunStore
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Message

FOLDER_VERSION: Final = 1
"""Of the manifest and the store alike. The manifest is always read first."""
MANIFEST, _STORE = "sweep.json", "runs.db"
TABLES = ("table.csv", "summary.csv", "codebook.csv")


class SweepManifest(Message):
    """The contents of `sweep.json`."""

    version: Literal[1]
    title: str
    market: str
    source: Path
    """The study that the sweep was started from."""
    source_digest: str
    files: dict[str, str]
    """The SHA-256 of each file that the study names."""
    notes: tuple[str, ...]
    grid: SweepGrid


def is_sweep(folder: str | Path) -> bool:
    return (Path(folder) / MANIFEST).is_file()


@dataclass(frozen=True)
class SweepFolder:
    path: Path
    manifest: SweepManifest

    @classmethod
    def create(cls, document: Document, job: Job, checked: CheckedSweep, out: str | Path | None) -> Self:
        source = document.source
        manifest = SweepManifest(
            version=FOLDER_VERSION,
            title=checked.title,
            market=checked.market,
            source=source,
            source_digest=document.digest or digest(source),
            files=digests(job.files.values()),
            notes=checked.notes,
            grid=job.grid,
        )
        data_folder = (source.parent / document.data.get("data_folder", "")).resolve()
        try:
            folder = cls(new_folder(source, "-sweep") if out is None else Path(out), manifest)
            folder.path.mkdir(parents=True, exist_ok=True)
            keep_frames(str(document.data), source.parent, folder.path)
        except OSError as error:
            raise InputError(f"cannot write the sweep to {out or RUNS}: {error.strerror}") from None
        folder.describe(document.data | {"data_folder": str(data_folder)}, overwrite=False)
        return folder

    def describe(self, study: dict[str, object], *, overwrite: bool) -> None:
        """Write the study and then the manifest, which marks the folder as a sweep."""
        write_files({self.study: dump_document(study).encode()}, overwrite=overwrite)
        with RunStore.writing(self.store):
            write_files({self.path / MANIFEST: self.manifest.model_dump_json().encode()}, overwrite=overwrite)

    @classmethod
    def open(cls, path: Path) -> Self:
        return cls(path, read_manifest(path / MANIFEST, SweepManifest, FOLDER_VERSION, "sweep"))

    @classmethod
    def to_resume(cls, study: Source, out: str | Path | None) -> Self:
        """The sweep that is meant: the folder given, or else this study's latest."""
        source, path = source_of(study), None if isinstance(study, Mapping) else study
        if out is None and path and is_sweep(path):
            out = path
        folder = cls._latest(source) if out is None else cls.open(Path(out))
        if source != folder.study.resolve():
            if source != folder.manifest.source:
                raise InputError(
                    f"{folder.path} is a sweep of {folder.manifest.source}, not of {path or 'this dict'}"
                )
            if path and digest(source) != folder.manifest.source_digest:
                cause = f"{study} has changed since the sweep began"
                raise InputError(f"{cause}; to carry on with it as it was, give {folder.path} as the study")
        if changed := changed_files(folder.manifest.files):
            raise InputError(
                f"{changed[0]} has changed since the sweep began, so later runs would not compare"
            )
        return folder

    @classmethod
    def _latest(cls, source: Path) -> Self:
        for path in latest_first(source, MANIFEST, "-sweep"):
            if (found := cls.open(path)).manifest.source == source:
                return found
        raise InputError(f"there is no sweep of {source} in {RUNS}; name its folder with --out")

    @property
    def study(self) -> Path:
        return self.path / STUDY_FILE

    @property
    def store(self) -> Path:
        return self.path / _STORE

    @contextmanager
    def held(self) -> Iterator[None]:
        """Lock the folder, since two coordinators would play the same runs."""
        lock = FileLock(self.path / f"{_STORE}.lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"another sweep is running in {self.path}") from None
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()


def refuse_used(out: Path) -> None:
    if is_sweep(out):
        SweepFolder.open(out)  # one that cannot be resumed says why
        raise InputError(f"{out} holds an earlier sweep; choose another --out, or carry it on with --resume")
    for path in (
        *(out / name for name in (STUDY_FILE, _STORE, *TABLES, "report.html")),
        *out.glob("payoffs*.csv"),
    ):
        if path.exists():
            raise InputError(f"a sweep would overwrite {path}; choose another --out")
