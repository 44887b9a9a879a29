"""Running a sweep, from its request to its tables and its report."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gridgavel.sweeps.checking import CheckedSweep, check
from gridgavel.sweeps.cluster import DaskExecutor
from gridgavel.sweeps.coordinator import SweepStatus, coordinate
from gridgavel.sweeps.executor import Executor
from gridgavel.sweeps.folder import SweepFolder, refuse_used
from gridgavel.sweeps.grid import grid_of
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.local import LocalExecutor, cores
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.store import RunStore
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.errors import InputError


def run_sweep(
    request: SweepRequest, tell: Callable[[SweepStatus], None] = lambda progress: None
) -> StoredSweep:
    out = request.out
    folder = SweepFolder.to_resume(request.study, out) if request.resume or request.retry else None
    if folder is None and out is not None:
        refuse_used(Path(out))
    document = request.resuming(folder) if folder else request.applied_to(request.study)
    grid = grid_of(document)
    job = Job.of(document, grid)
    checked = check(job, lambda done: tell(SweepStatus("checking", done, grid.size)), is_stored=bool(folder))

    with _executor(job, checked, request) as executor:
        folder = folder or SweepFolder.create(document, job, checked, out)
        with folder.held():
            if grid.seeds != folder.manifest.grid.seeds:
                folder = replace(folder, manifest=folder.manifest.model_copy(update={"grid": grid}))
                folder.describe(document.data, overwrite=True)
            with RunStore.writing(folder.store) as store:
                if request.retry:
                    store.delete_unless_ok()
                coordinate(grid, store, executor, folder.path, tell)
            swept = StoredSweep.read(folder.path)
            swept.write_tables()
    return _reported(swept) if request.report else swept


def _executor(job: Job, checked: CheckedSweep, request: SweepRequest) -> Executor:
    """Choose where the runs are played."""
    if checked.local_strategy and (request.workers or request.scheduler):
        cause = f"other processes cannot import {checked.local_strategy}"
        raise InputError(f"{cause}; move it to a file and name it as file.py:Class, or pass workers=0")
    if request.scheduler:
        return DaskExecutor(job, request.scheduler)
    # A lone run would only wait for its worker to start. A user's strategy gets one, as it may crash or hang.
    is_lone = request.workers is None and job.grid.runs == 1 and not checked.has_own_strategy
    if request.workers == 0 or checked.local_strategy or is_lone:
        return Executor(job)
    return LocalExecutor(job, min(request.workers or cores(), job.grid.runs))


def _reported(swept: StoredSweep) -> StoredSweep:
    # Slow to import, and many sweeps ask for no report.
    from gridgavel.output.report import write_or_warn
    from gridgavel.sweeps.report import sweep_report

    def warn(message: str) -> None:
        print(f"warning: {message}", file=sys.stderr)

    return replace(swept, report=write_or_warn(lambda: sweep_report(swept), swept.folder, warn))
