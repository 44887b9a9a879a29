"""A sweep from its request to its tables and its report."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gridgavel.sweeps.checking import Checked, check
from gridgavel.sweeps.cluster import ClusterCrew
from gridgavel.sweeps.coordinator import Progress, coordinate
from gridgavel.sweeps.crew import Crew
from gridgavel.sweeps.folder import SweepFolder, refuse_used
from gridgavel.sweeps.grid import grid_of
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.local import LocalCrew, cores
from gridgavel.sweeps.request import Request
from gridgavel.sweeps.store import RunStore
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.errors import InputError


def carry_out(request: Request, tell: Callable[[Progress], None] = lambda progress: None) -> StoredSweep:
    out = request.out
    folder = SweepFolder.to_resume(request.study, out) if request.resume or request.retry else None
    if folder is None and out is not None:
        refuse_used(Path(out))
    document = request.resuming(folder) if folder else request.laid_over(request.study)
    grid = grid_of(document)
    job = Job.of(document, grid)
    checked = check(job, lambda done: tell(Progress("checking", done, grid.size)), is_stored=bool(folder))

    with _crew(job, checked, request) as crew:
        folder = folder or SweepFolder.create(document, job, checked, out)
        with folder.held():
            if grid.seeds != folder.manifest.grid.seeds:
                folder = replace(folder, manifest=folder.manifest.model_copy(update={"grid": grid}))
                folder.describe(document.data, overwrite=True)
            with RunStore.writing(folder.store) as store:
                if request.retry:
                    store.forget_troubled()
                coordinate(grid, store, crew, folder.path, tell)
            swept = StoredSweep.read(folder.path)
            swept.publish()
    return _reported(swept) if request.report else swept


def _crew(job: Job, checked: Checked, request: Request) -> Crew:
    if checked.local_strategy and (request.workers or request.scheduler):
        cause = f"other processes cannot import {checked.local_strategy}"
        raise InputError(f"{cause}; move it to a file and name it as file.py:Class, or pass workers=0")
    if request.scheduler:
        return ClusterCrew(job, request.scheduler)
    if request.workers == 0 or checked.local_strategy:
        return Crew(job)
    return LocalCrew(job, min(request.workers or cores(), job.grid.runs))


def _reported(swept: StoredSweep) -> StoredSweep:
    # Slow to import, and many sweeps ask for no report.
    from gridgavel.output.report import write_or_warn
    from gridgavel.sweeps.report import sweep_report

    def warn(message: str) -> None:
        print(f"warning: {message}", file=sys.stderr)

    return replace(swept, report=write_or_warn(lambda: sweep_report(swept), swept.folder, warn))
