"""The measures of one stored run, as a sweep takes them of each of its own."""

from pathlib import Path

from gridgavel.analysis.measures import Measures, measure_record, with_benchmark
from gridgavel.formats.documents import path_of
from gridgavel.runs.reading import as_it_ran, read_log
from gridgavel.study.file import load_study
from gridgavel_shared.errors import InputError

__all__ = ["Measures", "measure"]


def measure(run: str | Path, *, benchmark: bool = True) -> Measures:
    """Measure a run that has ended. Efficiency and mark-up need the `benchmark`, a second clearing."""
    folder, record = read_log(path_of(run, "measure takes the path of a run's folder"))
    if not record.is_finished:
        raise InputError(f"the auction in {run} did not reach its end, so it cannot be measured")
    if changed := folder.changed_files():
        raise InputError(f"{changed[0]} has changed since the run, so its true costs are not known")
    measures, market = measure_record(as_it_ran(load_study(folder.study), record), record)
    del record  # a long pool's result is large, and the benchmark makes another
    return with_benchmark(measures, market) if benchmark else measures
