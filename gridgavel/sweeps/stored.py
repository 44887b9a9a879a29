"""A sweep as its folder holds it. Its runs are read one at a time, so that no sweep is too long."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from gridgavel.analysis.measures.figures import columns_for
from gridgavel.output.tidy import Column, codebook, csv_lines, to_csv, write_files
from gridgavel.sweeps.folder import TABLES, SweepFolder
from gridgavel.sweeps.grid import SweepGrid
from gridgavel.sweeps.payoffs import Payoffs, payoff_tables
from gridgavel.sweeps.records import Combination, SweptRun, summarise
from gridgavel.sweeps.store import RunStore
from gridgavel.sweeps.tables import SweepTables
from gridgavel.sweeps.tally import RunTally


@dataclass(frozen=True)
class StoredSweep:
    """A sweep's counts and notes, with access to its runs on disk."""

    folder: Path
    title: str
    market: str
    finished: int
    """Runs, the flagged and the failed included."""
    flagged: int
    failed: int
    notes: tuple[str, ...]
    """What a reader of the means must know."""
    columns: tuple[Column, ...]
    """The measures that any run has."""
    grid: SweepGrid
    store: Path
    report: Path | None = None
    """The report's file, if one has just been written."""

    @classmethod
    def read(cls, folder: Path) -> Self:
        opened = SweepFolder.open(folder)
        manifest, path = opened.manifest, opened.store.resolve()
        with RunStore.reading(path) as store:
            tally = RunTally(manifest.grid, store)
        return cls(
            folder=opened.path,
            title=manifest.title,
            market=manifest.market,
            finished=tally.counts.total(),
            flagged=tally.counts["flagged"],
            failed=tally.counts["failed"],
            notes=(*tally.notes(), *manifest.notes),
            columns=columns_for(tally.measures),
            grid=manifest.grid,
            store=path,
        )

    def runs(self) -> Iterator[SweptRun]:
        """By combination, and then by seed."""
        with RunStore.reading(self.store) as store:
            for finished in store.runs():
                yield SweptRun.of(self.grid, finished)

    def combinations(self) -> Iterator[Combination]:
        with RunStore.reading(self.store) as store:
            yield from summarise(self.grid, store)

    @cached_property
    def payoffs(self) -> tuple[Payoffs, ...]:
        """A table for each combination of `vary`, if there are players."""
        return tuple(payoff_tables(self.grid, self.combinations(), self.title, self.folder))

    def write_tables(self) -> None:
        """Write the tables, a row at a time."""
        layout = SweepTables(self.grid, self.columns)
        table, summary = layout.table(), layout.summary()
        contents: list[bytes | Iterator[bytes]] = [
            csv_lines(table.columns, layout.run_rows(self.runs())),
            csv_lines(summary.columns, layout.summary_rows(self.combinations())),
            to_csv(codebook([table, summary])),
        ]
        files = {self.folder / name: content for name, content in zip(TABLES, contents, strict=True)}
        write_files(files, overwrite=True)
        for each in self.payoffs:
            each.table.write(each.file, overwrite=True)
