"""A sweep as the Python interface gives it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from gridgavel.analysis.equilibria import PayoffTable
from gridgavel.output.tidy import Table, Tabular, codebook
from gridgavel.sweeps.stored import StoredSweep
from gridgavel.sweeps.tables import SweepTables
from gridgavel_shared.protocol.envelope import JsonObject


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """A finished or interrupted sweep.

    The tables are `table`, with a row for each run, `summary` and `codebook`. Its runs stay on disk until
    they are asked for, so the folder must stay too.
    """

    _stored: StoredSweep

    @property
    def folder(self) -> Path:
        return self._stored.folder

    @property
    def report(self) -> Path | None:
        """The report's file, if this sweep has just written one."""
        return self._stored.report

    @property
    def planned(self) -> int:
        """Runs, like the next three."""
        return self._stored.grid.runs

    @property
    def finished(self) -> int:
        """The flagged and the failed included."""
        return self._stored.finished

    @property
    def flagged(self) -> int:
        return self._stored.flagged

    @property
    def failed(self) -> int:
        return self._stored.failed

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the means must know."""
        return self._stored.notes

    @property
    def payoffs(self) -> tuple[PayoffTable, ...]:
        """If there are players, a table for each combination of `vary`, which its `comment` names."""
        return tuple(each.table for each in self._stored.payoffs)

    def tables(self) -> Mapping[str, Table]:
        return self._tables

    @cached_property
    def _tables(self) -> dict[str, Table]:
        layout = SweepTables(self._stored.grid, self._stored.columns)
        tables = layout.table(self._stored.runs()), layout.summary(self._stored.combinations())
        return {table.name: table for table in (*tables, codebook(tables))}

    def to_json(self) -> JsonObject:
        stored = self._stored
        return {
            "folder": str(self.folder),
            "title": stored.title,
            "market": stored.market,
            "seeds": list(stored.grid.seeds),
            **{key: getattr(self, key) for key in ("planned", "finished", "flagged", "failed")},
            "notes": list(self.notes),
            "combinations": [asdict(each) for each in stored.combinations()],
            "payoffs": [{"settings": dict(each.settings), "file": str(each.file)} for each in stored.payoffs],
        }

    def __repr__(self) -> str:
        left_out = f", {count:,} left out" if (count := self.flagged + self.failed) else ""
        return f"<Sweep: {self.finished:,} of {self.planned:,} runs{left_out}, in {self.folder}>"
