"""A run's folder: the study as it was run, the event log, the bids and the result."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter
from pydantic_core import to_json

from gridgavel.defaults import REPORT_FILE, STUDY_FILE
from gridgavel.formats.documents import Overrides, Source, apply_overrides, dump_document, load_document
from gridgavel.formats.folders import RUNS, changed_files, digests, latest_first, new_folder, read_manifest
from gridgavel.formats.frames import keep_frames
from gridgavel.runs.listen_address import ListenAddress
from gridgavel.study.file import Study, source_of
from gridgavel_auctioneer.events import Ended, Entry
from gridgavel_auctioneer.store import Store
from gridgavel_shared.durable import sync, write_durably
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import Message, Result
from gridgavel_shared.text import read_text

FOLDER_VERSION = 1
_MANIFEST, _STORE, _RESULT, _BIDS = "run.json", "auction.db", "result.json", "bids.jsonl"
_TOKEN, _ADDRESS = "host.token", "address.json"


class Manifest(Message):
    """What `run.json` holds."""

    version: int
    auction: str
    source: Path
    """The study that the run was started from."""
    auctioneer: str | None
    """The address of the auctioneer that holds the log, if the run did not start its own."""
    files: dict[str, str]
    """The SHA-256 of each file that the study names."""


@dataclass(frozen=True)
class RunFolder:
    """The files of one run."""

    path: Path
    manifest: Manifest

    @classmethod
    def create(
        cls,
        study: Study,
        out: str | Path | None,
        auctioneer: str | None,
        *,
        auction: str | None = None,
        text: str | None = None,
    ) -> Self:
        """Make a run's folder.

        `text` is `study_text(study)`, for a caller who makes many folders of one study.
        """
        document = study.document
        manifest = Manifest(
            version=FOLDER_VERSION,
            auction=auction or secrets.token_hex(6),
            source=document.source,
            auctioneer=auctioneer,
            files=digests(document.origin.files),
        )
        try:
            path = (
                new_folder(document.source if document.digest else document.path)
                if out is None
                else _unused(Path(out))
            )
            with (path / STUDY_FILE).open("x", encoding="utf-8", newline="\n") as file:
                file.write(text := text or study_text(study))
            keep_frames(text, document.source.parent, path)
            sync(path / STUDY_FILE, path.parent)
            write_durably(path / _MANIFEST, f"{manifest.model_dump_json(indent=2)}\n".encode())
        except OSError as error:
            raise InputError(f"cannot write the run to {out or RUNS}: {error.strerror}") from None
        return cls(path, manifest)

    @classmethod
    def open(cls, path: Path) -> Self:
        return cls(path, read_manifest(path / _MANIFEST, Manifest, FOLDER_VERSION, "run"))

    @classmethod
    def to_resume(cls, study: Source, out: str | Path | None, overrides: Overrides, seed: int | None) -> Self:
        """The run that is meant: the folder given, or else this study's latest unfinished one."""
        source, path = source_of(study), None if isinstance(study, Mapping) else study
        if out is None and path and (Path(path) / _MANIFEST).is_file():
            out = path
        folder = cls._latest_unfinished(source) if out is None else cls.open(Path(out))
        if source not in (folder.manifest.source, folder.study.resolve()):
            raise InputError(
                f"{folder.path} is a run of {folder.manifest.source}, not of {path or 'this dict'}"
            )
        stored, asked = load_document(folder.study).data, load_document(folder.study).data
        apply_overrides(asked, overrides)
        if asked != stored or seed not in (None, stored.get("seed", 0)):
            raise InputError(
                f"{folder.path} resumes with the study it began with; --set and --seed would change it"
            )
        return folder

    @classmethod
    def _latest_unfinished(cls, source: Path) -> Self:
        for path in latest_first(source, _MANIFEST):
            if not (path / _RESULT).exists() and (found := cls.open(path)).manifest.source == source:
                return found
        raise InputError(f"there is no unfinished run of {source} in {RUNS}; name its folder with --out")

    @property
    def study(self) -> Path:
        return self.path / STUDY_FILE

    @property
    def store(self) -> Path:
        return self.path / _STORE

    @property
    def report(self) -> Path:
        return self.path / REPORT_FILE

    @property
    def token_file(self) -> Path:
        return self.path / _TOKEN

    def address(self) -> ListenAddress:
        """Where the run listened before, so that the links that it gave out still lead to it."""
        try:
            return TypeAdapter(ListenAddress).validate_json((self.path / _ADDRESS).read_bytes())
        except (OSError, ValueError):
            return ListenAddress()

    def keep_address(self, address: ListenAddress) -> None:
        _write_lines(self.path / _ADDRESS, [to_json(address).decode()])

    def changed_files(self) -> list[str]:
        return changed_files(self.manifest.files)

    def result(self) -> Result | None:
        file = self.path / _RESULT
        try:
            return Result.model_validate_json(read_text(file)) if file.exists() else None
        except ValueError:
            raise InputError(
                f"{file} is damaged; delete it, and --resume writes it again from the log"
            ) from None

    def keep_log(self, entries: Sequence[Entry]) -> None:
        """Store a copy of a log that another auctioneer holds."""
        auction = self.manifest.auction
        with Store.writing(self.store) as store:
            if not store.read(auction, limit=1):
                store.append((auction, entry.at, entry.event) for entry in entries)

    def finish(self) -> Result:
        """Write the bids and the result from the log. The result comes last, and marks the run as done."""
        with Store.reading(self.store) as store:
            ended = store.read(self.manifest.auction, types=["ended"])[0].event
            assert isinstance(ended, Ended)
            result = Result.model_validate(ended.result)
            _write_lines(self.path / _BIDS, store.counted_bids(self.manifest.auction, result.rounds))
        _write_lines(self.path / _RESULT, [to_json(ended.result, indent=2).decode()])
        # With its token gone, the folder can be sent to anyone who may see the study.
        for file in (self.token_file, self.path / _ADDRESS, self.path / f"{_STORE}.lock"):
            file.unlink(missing_ok=True)
        return result


def study_text(study: Study) -> str:
    return dump_document(study.document.data | {"data_folder": str(study.document.origin.folder)})


def _unused(path: Path) -> Path:
    if (path / _MANIFEST).exists():
        raise InputError(f"{path} holds an earlier run; choose another --out, or carry it on with --resume")
    for name in (STUDY_FILE, _STORE, _RESULT, _BIDS, _TOKEN):
        if (path / name).exists():
            raise InputError(f"a run would overwrite {path / name}; choose another --out")
    path.mkdir(parents=True, exist_ok=True)
    return path


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    try:
        write_durably(path, (f"{line}\n".encode() for line in lines))
    except OSError as error:
        raise GridgavelError(f"cannot write {path}: {error.strerror}") from None
