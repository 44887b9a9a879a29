"""A sweep as its folder holds it."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

from gridgavel.measures.figures import columns_for
from gridgavel.sweeping.folder import TABLES, SweepFolder
from gridgavel.sweeping.grid import Factor, Grid
from gridgavel.sweeping.payoffs import Payoffs, payoff_tables
from gridgavel.sweeping.records import Combination, SweptRun, summarise
from gridgavel.sweeping.store import RunStore
from gridgavel.sweeping.survey import Survey
from gridgavel.sweeping.tables import Layout
from gridgavel.tidy import Column, Table, codebook, csv_lines, to_csv, write_files
from gridgavel_shared.protocol.envelope import JsonObject


@dataclass(frozen=True)
class Sweep:
    """Its runs stay on disk until they are asked for, so the folder must stay too."""

    folder: Path
    title: str
    market: str
    finished: int
    """Runs, the flagged and the failed included."""
    flagged: int
    failed: int
    notes: tuple[str, ...]
    """What a reader of the means must know."""
    columns: tuple[Column, ...] = field(repr=False)
    """The measures that any run has."""
    grid: Grid = field(repr=False)
    store: Path = field(repr=False)
    report: Path | None = None
    """The report's file, if this sweep has just written one."""

    @property
    def factors(self) -> tuple[Factor, ...]:
        return self.grid.factors

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.grid.seeds

    @property
    def planned(self) -> int:
        return self.grid.runs

    def runs(self) -> Iterator[SweptRun]:
        """By combination, and then by seed."""
        with RunStore.reading(self.store) as store:
            for finished in store.runs():
                yield SweptRun.of(self.grid, finished)

    def each_combination(self) -> Iterator[Combination]:
        """As `combinations`, but holding one at a time."""
        with RunStore.reading(self.store) as store:
            yield from summarise(self.grid, store)

    @cached_property
    def combinations(self) -> tuple[Combination, ...]:
        return tuple(self.each_combination())

    @cached_property
    def table(self) -> Table:
        """A row for each run."""
        return Layout(self.grid, self.columns).table(self.runs())

    @cached_property
    def summary(self) -> Table:
        """A row for each combination and measure."""
        return Layout(self.grid, self.columns).summary(self.each_combination())

    @cached_property
    def payoffs(self) -> tuple[Payoffs, ...]:
        """A table for each combination of `vary`, if there are players."""
        return tuple(payoff_tables(self.grid, self.each_combination(), self.title, self.folder))

    def to_json(self) -> JsonObject:
        return {
            "folder": str(self.folder),
            "title": self.title,
            "market": self.market,
            "seeds": list(self.seeds),
            **{key: getattr(self, key) for key in ("planned", "finished", "flagged", "failed")},
            "notes": list(self.notes),
            "combinations": [asdict(each) for each in self.each_combination()],
            "payoffs": [{"settings": dict(each.settings), "file": str(each.file)} for each in self.payoffs],
        }


def read_sweep(folder: str | Path) -> Sweep:
    """The sweep in a folder, as far as it has come."""
    opened = SweepFolder.open(Path(folder))
    manifest, path = opened.manifest, opened.store.resolve()
    with RunStore.reading(path) as store:
        survey = Survey(manifest.grid, store)
    return Sweep(
        folder=opened.path,
        title=manifest.title,
        market=manifest.market,
        finished=survey.counts.total(),
        flagged=survey.counts["flagged"],
        failed=survey.counts["failed"],
        notes=(*survey.notes(), *manifest.notes),
        columns=columns_for(survey.measures),
        grid=manifest.grid,
        store=path,
    )


def publish(sweep: Sweep) -> None:
    """Write the tables, a row at a time."""
    layout = Layout(sweep.grid, sweep.columns)
    table, summary = layout.table(), layout.summary()
    contents: list[bytes | Iterator[bytes]] = [
        csv_lines(table.columns, layout.run_rows(sweep.runs())),
        csv_lines(summary.columns, layout.summary_rows(sweep.each_combination())),
        to_csv(codebook([table, summary])),
    ]
    write_files(
        {sweep.folder / name: each for name, each in zip(TABLES, contents, strict=True)}, overwrite=True
    )
    for each in sweep.payoffs:
        each.table.write(each.file, overwrite=True)
