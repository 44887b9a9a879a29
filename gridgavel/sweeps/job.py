"""All that a worker needs to make the study of any run, also on a machine that lacks the study's files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import Field

from gridgavel.formats.documents import Document
from gridgavel.formats.frames import StudyOrigin
from gridgavel.study.file import Study, study_of
from gridgavel.sweeps.grid import SweepGrid, label_of
from gridgavel_shared.errors import Place
from gridgavel_shared.protocol.envelope import Message


@dataclass
class _CachingOrigin(StudyOrigin):
    """Looks for each file once, and may be told beforehand where it is."""

    known: dict[str, Path] = field(default_factory=dict)

    def find(self, path: Path) -> Path:
        if str(path) not in self.known:
            self.known[str(path)] = super().find(path)
        return self.known[str(path)]


class Job(Message):
    """A study's text and data, with the grid that varies it."""

    path: Path
    text: str
    data: dict[str, Any]
    """The study's content, less its `sweep` block."""
    overridden: tuple[Place, ...]
    grid: SweepGrid
    files: dict[str, Path] = Field(default_factory=dict)
    """By the path that the study writes. Making a combination's study and strategies adds those it names."""

    @classmethod
    def of(cls, document: Document, grid: SweepGrid) -> Self:
        data = {key: value for key, value in document.data.items() if key != "sweep"}
        path = document.path
        return cls(path=path, text=document.text, data=data, overridden=document.overridden, grid=grid)

    def with_files(self, files: Mapping[str, Path]) -> Self:
        return self.model_copy(update={"files": dict(files)})

    def study(self, combination: int, seed: int) -> Study:
        origin = _CachingOrigin(self.path.parent.resolve(), known=self.files)
        document = Document(self.path, self.data | {"seed": seed}, origin, self.text, self.overridden)
        if self.grid.factors:
            by = f"the sweep ({label_of(self.grid.settings(combination))})"
            document = document.changed(self.grid.changes(combination), by)
        return study_of(document)
