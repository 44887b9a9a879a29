"""Data frames in a study. Each is saved as a CSV file, so that other processes and stored runs can read it.

The file is named after its content. It is temporary until a run or a sweep keeps a copy beside its study.
"""

import hashlib
import re
import shutil
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Origin

_NAME = re.compile(r"data-frame-[0-9a-f]{16}\.csv")
_TABLE_KEYS = ("table", "file", "scenarios", "contracts")
_saved: dict[str, Path] = {}


@cache
def _temporary() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="gridgavel-frames-")


def saved_table(value: object, key: object = None) -> str | None:
    """The name of the file that now holds a data frame. A series is a list, but where `key` takes a table."""
    from gridgavel_shared.tables import as_csv, is_frame  # loads NumPy, without which the clock starts sooner

    if not is_frame(value) or (hasattr(value, "tolist") and key not in _TABLE_KEYS):
        return None
    data = as_csv(value)
    name = f"data-frame-{hashlib.sha256(data).hexdigest()[:16]}.csv"
    if name not in _saved:
        try:
            (path := Path(_temporary().name, name).resolve()).write_bytes(data)
        except OSError as error:
            raise InputError(f"cannot save the data frame in a temporary folder: {error.strerror}") from None
        _saved[name] = path
    return name


def _file(name: str, beside: Path) -> Path | None:
    return beside / name if (beside / name).is_file() else _saved.get(name)


def keep_frames(study_text: str, beside: Path, folder: Path) -> None:
    """Copy the data frames that a study names into the folder that stores it."""
    for name in set(_NAME.findall(study_text)):
        if (file := _file(name, beside)) and not (folder / name).exists():
            shutil.copyfile(file, folder / name)


@dataclass
class StudyOrigin(Origin):
    """An origin that also finds saved data frames, wherever the study's `data_folder` is."""

    def __post_init__(self) -> None:
        self._beside = self.folder

    def find(self, path: Path) -> Path:
        is_frame = not self.is_upload and _NAME.fullmatch(str(path))
        return super().find((is_frame and _file(str(path), self._beside)) or path)
