"""A sweep's runs, and what they come to for each combination."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from gridgavel.analysis.measures.figures import Measures, against, by_name
from gridgavel.output.tidy import Cell
from gridgavel.sweeps.estimates import Estimate, Samples
from gridgavel.sweeps.grid import SweepGrid
from gridgavel.sweeps.store import Finished, RunStore
from gridgavel.sweeps.tasks import Status


@dataclass(frozen=True)
class SweptRun:
    """One finished run of a sweep."""

    combination: int
    seed: int
    settings: Mapping[str, Cell]
    """By factor."""
    status: Status
    """Only a run that is `ok` counts. One that is `flagged` says why in `problem`."""
    problem: str
    measures: Measures | None
    """None if the run failed."""

    @classmethod
    def of(cls, grid: SweepGrid, finished: Finished) -> Self:
        run, tried = finished
        measures, number = run.measures, run.task.combination
        if measures and tried and tried.benchmark:
            measures = against(measures, tried.benchmark)
        return cls(number, run.task.seed, grid.settings(number), run.status, run.problem, measures)

    def counted(self) -> dict[str, float | None]:
        """Its measures by name, or none if it does not count."""
        return by_name(self.measures) if self.measures and self.status == "ok" else {}


@dataclass(frozen=True)
class Combination:
    """The counts and means of one combination, over its seeds."""

    number: int
    settings: Mapping[str, Cell]
    runs: int
    """Those that count."""
    flagged: int
    failed: int
    means: Mapping[str, Estimate]
    """By measure."""
    differences: Mapping[str, Estimate]
    """From combination 1, seed by seed, over the seeds on which both count."""


def summarise(grid: SweepGrid, store: RunStore) -> Iterator[Combination]:
    @lru_cache(maxsize=200)
    def first(seed: int) -> dict[str, float | None]:
        finished = store.run(1, seed)
        return SweptRun.of(grid, finished).counted() if finished else {}

    for number in range(1, grid.size + 1):
        means, differences, counts = Samples(), Samples(), Counter[str]()
        for finished in store.runs(number):
            run = SweptRun.of(grid, finished)
            counts[run.status] += 1
            means.add(figures := run.counted())
            if number > 1:
                differences.add_differences(figures, first(run.seed))
        yield Combination(
            number=number,
            settings=grid.settings(number),
            runs=counts["ok"],
            flagged=counts["flagged"],
            failed=counts["failed"],
            means=means.estimates(),
            differences=differences.estimates(),
        )
