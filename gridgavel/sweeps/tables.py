"""A sweep as tidy tables: a row for each run, and a row for each combination and measure."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from gridgavel.analysis.measures.figures import by_name
from gridgavel.output.tidy import Cell, Column, Means, Table, columns_of
from gridgavel.output.tidy.table import CellType
from gridgavel.sweeps.grid import Factor, SweepGrid
from gridgavel.sweeps.records import Combination, SweptRun

_COMBINATION = Column("combination", "integer", "Counts from 1, with the last factor turning fastest.")
_PROBLEM = Column("problem", "text", "Why the run is flagged, or failed.")


class _Run(NamedTuple):
    seed: Annotated[int, Means("Decides every draw.")]
    status: Annotated[str, Means("ok; flagged, as after a default bid or a time limit; or failed.")]


class _Estimated(NamedTuple):
    measure: Annotated[str, Means("A column of the table of runs.")]
    n: Annotated[int, Means("The runs that are ok and have this measure.")]
    mean: Annotated[float, Means("Over those runs.")]
    error: Annotated[float | None, Means("The mean's standard error.")]
    low: Annotated[float | None, Means("The lower end of its 95% t interval.")]
    high: Annotated[float | None, Means("The upper end.")]
    pairs: Annotated[int | None, Means("The seeds on which combination 1 has the measure too.")]
    difference: Annotated[float | None, Means("The mean, over those seeds, of this less combination 1.")]
    difference_error: Annotated[float | None, Means("Its standard error.")]
    difference_low: Annotated[float | None, Means("The lower end of its 95% t interval.")]
    difference_high: Annotated[float | None, Means("The upper end.")]


@dataclass(frozen=True)
class SweepTables:
    """Builds a sweep's table of runs and its summary."""

    grid: SweepGrid
    measures: Sequence[Column]

    def _headed(self, *own: Column) -> tuple[Column, ...]:
        taken = {column.name for column in (_COMBINATION, *own)}
        return _COMBINATION, *(_column(factor, taken) for factor in self.grid.factors), *own

    def table(self, runs: Iterable[SweptRun] = ()) -> Table:
        columns = self._headed(*columns_of(_Run), *self.measures, _PROBLEM)
        return Table("table", "a run", columns, list(self.run_rows(runs)))

    def run_rows(self, runs: Iterable[SweptRun]) -> Iterator[tuple[Cell, ...]]:
        for run in runs:
            named = by_name(run.measures) if run.measures else {}
            figures = (named.get(column.name) for column in self.measures)
            yield run.combination, *run.settings.values(), run.seed, run.status, *figures, run.problem or None

    def summary(self, combinations: Iterable[Combination] = ()) -> Table:
        rows = list(self.summary_rows(combinations))
        return Table("summary", "a measure of a combination", self._headed(*columns_of(_Estimated)), rows)

    def summary_rows(self, combinations: Iterable[Combination]) -> Iterator[tuple[Cell, ...]]:
        for each in combinations:
            for name in (column.name for column in self.measures if column.name in each.means):
                difference = each.differences.get(name)
                paired = vars(difference).values() if difference else [None] * 5
                yield each.number, *each.settings.values(), name, *vars(each.means[name]).values(), *paired


def _column(factor: Factor, taken: set[str]) -> Column:
    kinds = set(map(type, factor.labels))
    kind: CellType = "flag" if kinds == {bool} else "number" if kinds <= {int, float} else "text"
    meaning = "This player's strategy." if factor.is_player else "As the sweep set it."
    return Column(f"{factor.name} (setting)" if factor.name in taken else factor.name, kind, meaning)
