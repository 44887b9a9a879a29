"""Auctions as tidy tables, for R, Stata, pandas and Excel."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from gridgavel.exporting.played import Participant, Played

__all__ = ["Export", "Participant", "Played"]


@dataclass(frozen=True)
class Export:
    @classmethod
    def of(cls, played: Iterable[Played], participants: Iterable[Participant] = ()) -> Self:
        raise NotImplementedError

    def xlsx(self) -> bytes:
        raise NotImplementedError

    def csv_zip(self) -> bytes:
        raise NotImplementedError

    def write(self, folder: str | Path, *, overwrite: bool = False) -> list[Path]:
        raise NotImplementedError
