"""Auctions as tidy tables, for R, Stata, pandas and Excel."""

from dataclasses import replace
from pathlib import Path

from gridgavel.exporting.stored import read_run
from gridgavel.exporting.tables import Export
from gridgavel.played import Participant, Played
from gridgavel_shared.errors import InputError

__all__ = ["Export", "Participant", "Played", "export"]


def export(run: str | Path, *, compare: bool = True) -> Export:
    """The tables of a run's folder, or of a game's. `compare` replays a run with each person's model."""
    path = Path(run)
    if not path.is_dir():
        cause = f"{path} is a file" if path.exists() else f"there is no run {path}"
        raise InputError(f"{cause}; name the folder of a run or a game")
    if not (path / "run.json").exists():
        # Late, since the console imports this package for its downloads.
        from gridgavel.console.archive import read_game

        if game := read_game(path):
            return Export.of(*game)
    notes: list[str] = []
    played, participants = read_run(path, notes, compare=compare)
    made = Export.of([played], participants)
    return replace(made, notes=(*notes, *made.notes))
