"""One pass over a sweep's runs: which measures they have, and what a reader of the means must be told."""

from collections import Counter
from collections.abc import Iterator

from gridgavel.analysis.measures.figures import by_name
from gridgavel.sweeps.grid import SweepGrid, label_of
from gridgavel.sweeps.records import SweptRun
from gridgavel.sweeps.store import RunStore

_STATUS_WORDS = {"flagged": "flagged", "failed": "recorded as failed"}


class RunTally:
    """Counts a sweep's runs, finds which measures they have, and writes the notes on them."""

    def __init__(self, grid: SweepGrid, store: RunStore) -> None:
        self._grid = grid
        self.counts = Counter[str]()
        """Of runs, by status."""
        self.measures: dict[str, None] = {}
        """Those that any run has."""
        self._firsts: dict[str, SweptRun] = {}
        self._no_benchmark = ""
        self._has_repeats = False
        self._moved: set[str] = set()
        """The measures that differ between two seeds of a combination."""
        self._last: tuple[int, dict[str, float | None]] = 0, {}
        for finished in store.runs():
            self._add(SweptRun.of(grid, finished))
            if tried := finished[1]:
                self._no_benchmark = self._no_benchmark or tried.problem

    def _add(self, run: SweptRun) -> None:
        self.counts[run.status] += 1
        self._firsts.setdefault(run.status, run)
        figures = by_name(run.measures) if run.measures else {}
        self.measures |= {name: None for name, value in figures.items() if value is not None}
        if run.status == "ok":
            combination, before = self._last
            if combination == run.combination:
                self._has_repeats = True
                self._moved |= {name for name, value in figures.items() if value != before.get(name)}
            self._last = run.combination, figures

    def notes(self) -> Iterator[str]:
        finished, planned = self.counts.total(), self._grid.runs
        if finished < planned:
            yield f"Only {finished:,} of the {planned:,} runs have finished. Carry on with --resume."
        for status, fate in _STATUS_WORDS.items():
            if run := self._firsts.get(status):
                count = self.counts[status]
                where = f"{label_of(run.settings)}, seed {run.seed}"
                yield (
                    f"{count:,} of {finished:,} runs {'was' if count == 1 else 'were'} {fate}, "
                    f"and left out of every mean. The first ({where}): {run.problem}"
                )
        if self._no_benchmark:
            yield f"Some runs have no benchmark, and so no efficiency or mark-up: {self._no_benchmark}"
        if self._has_repeats and not self._moved:
            yield (
                "The seeds change nothing: each combination gave the same measures under every seed. "
                "An interval of no width shows only that, and one seed would do. Seeds matter once "
                "something is drawn: a random or learning strategy, a background, or for wsc sellers "
                "a sample of their scenarios (--set 'seats.*.params.sample=50')."
            )
        elif self._has_repeats and "price" not in self._moved:
            yield "The seeds do not change the price, so its intervals have no width."
