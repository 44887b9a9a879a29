"""Exporting a run or a game as CSV files and a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from gridgavel.analysis.played import Participant, Played
from gridgavel.formats.documents import path_of
from gridgavel.output import tidy
from gridgavel.output.results import LazyTables
from gridgavel.output.tidy.writing import Content
from gridgavel.runs.export import NAMES, tabulate
from gridgavel.runs.reading import GAME, is_folder, read_run
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import unknown

_WORKBOOK = "export.xlsx"
_FORMATS = ("both", "csv", "xlsx")


@dataclass(frozen=True, repr=False)
class Export(tidy.Tabular):
    """The tables of a run or a game. The main one is `decisions`. Each is loaded when it is asked for."""

    _tables: Mapping[str, tidy.Table]
    notes: tuple[str, ...]
    """What is missing from the tables, and why."""
    files: tuple[Path, ...]
    """Those that were written."""

    def tables(self) -> Mapping[str, tidy.Table]:
        return self._loaded

    @cached_property
    def _loaded(self) -> LazyTables:
        return LazyTables(**{name: table.in_memory for name, table in self._tables.items()})

    def sizes(self) -> list[tuple[str, int, str]]:
        """Each table's name, its number of rows and what one row is, without reading the rows."""
        return [(name, len(table.rows), table.row_is) for name, table in self._tables.items()]

    def to_json(self) -> JsonObject:
        return {
            "files": [str(file) for file in self.files],
            "rows": {name: len(table.rows) for name, table in self._tables.items()},
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        counts = (f"{name} {len(self._tables[name].rows):,}" for name in ("auctions", "decisions", "bids"))
        return f"<Export: {', '.join(counts)}>"


def export(
    run: str | Path,
    *,
    out: str | Path | None = None,
    format: str = "both",  # noqa: A002  (it is the flag's name)
    compare: bool = True,
    overwrite: bool = False,
) -> Export:
    """The tables of a run's folder, or of a game's. They are written only if `out` names a folder.

    `format` is `csv`, `xlsx` or `both`. `compare` replays a run with each person's model in their seat.
    """
    if format not in _FORMATS:
        raise InputError(unknown("format", format, _FORMATS))
    names = [f"{name}.csv" for name in NAMES if format != "xlsx"] + [_WORKBOOK] * (format != "csv")
    files = () if out is None else tuple(Path(out, name) for name in names)
    if not overwrite:
        tidy.refuse_existing(files)
    tables, notes = tabulate(*_read(path_of(run, "export takes the path of a folder"), compare))
    contents: dict[Path, Content] = {
        file: tidy.csv_lines(table.columns, table.rows)
        if (table := tables.get(file.stem))
        else partial(tidy.write_xlsx, tables.values())
        for file in files
    }
    tidy.write_files(contents, overwrite=overwrite)
    return Export(tables, notes, files)


def _read(path: Path, compare: bool) -> tuple[list[Played], list[Participant]]:
    if is_folder(path) and (path / GAME).is_file():
        from gridgavel.console.archive import read_game  # slow to import, and a run does without it

        if game := read_game(path):
            return game
    played = read_run(path, compare=compare)
    return [played], [Participant(pseudonym, seat=seat) for seat, pseudonym in played.people.items()]
