"""A paper, and the work that gives our side of its figures."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from gridgavel.papers.figures import Figure
from gridgavel.study import cases

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Trial:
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
    """By its name alone, a user's edited copy in the working folder would come first."""
    return cases.BUNDLED / case
