"""A paper, and the work that gives our side of its figures."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from gridgavel.papers.figures import Figure
from gridgavel.study import cases

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Trial:
    """A computation that gives our side of some of a paper's figures."""

    work: str
    figures: Callable[[Progress], Iterable[Figure]]
    is_long: bool = False
    """Whether it takes minutes, and so is left to `--full`."""


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    title: str
    trials: tuple[Trial, ...]


def bundled(case: str) -> Path:
    """The path of a bundled case, which a user's copy in the working folder cannot hide."""
    return cases.BUNDLED / case
