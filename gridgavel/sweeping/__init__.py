"""Many runs of a study: a grid over its values, times seeds."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from gridgavel.cases import locate
from gridgavel.running.watcher import Watcher
from gridgavel.studies.documents import Overrides
from gridgavel.sweeping.checking import check
from gridgavel.sweeping.cluster import ClusterCrew
from gridgavel.sweeping.coordinator import Progress, coordinate
from gridgavel.sweeping.crew import Crew
from gridgavel.sweeping.estimates import Estimate
from gridgavel.sweeping.folder import SweepFolder, is_sweep, refuse_used
from gridgavel.sweeping.grid import Factor, grid_of
from gridgavel.sweeping.job import Job
from gridgavel.sweeping.local import LocalCrew, cores
from gridgavel.sweeping.payoffs import Payoffs
from gridgavel.sweeping.records import Combination, SweptRun
from gridgavel.sweeping.request import Players, Request, Vary
from gridgavel.sweeping.results import Sweep, publish, read_sweep
from gridgavel.sweeping.store import RunStore
from gridgavel_shared.errors import InputError

__all__ = [
    "Combination",
    "Estimate",
    "Factor",
    "Payoffs",
    "Progress",
    "Sweep",
    "SweptRun",
    "is_sweep",
    "read_sweep",
    "sweep",
]


def sweep(
    study: str | Path,
    *,
    vary: Vary = (),
    players: Players | None = None,
    seeds: int | Iterable[int] | None = None,
    overrides: Overrides = (),
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    retry: bool = False,
    report: bool = True,
    on_progress: Callable[[Progress], None] | None = None,
) -> Sweep:
    """Run every combination under every seed, and write the folder. The arguments are `gridgavel sweep`'s.

    `vary`, `players` and `seeds` go before those of the study's `sweep` block. With 0 workers, the runs are
    played in this process.
    """
    _refuse_odd_crew(workers, scheduler)
    tell, request = on_progress or (lambda progress: None), Request(vary, players or {}, seeds, overrides)
    folder = SweepFolder.to_resume(study, out) if resume or retry else None
    if folder is None and out is not None:
        refuse_used(Path(out))
    document = request.resuming(folder) if folder else request.laid_over(locate(study))
    grid = grid_of(document)
    job = Job.of(document, grid)
    checked = check(job, lambda done: tell(Progress("checking", done, grid.size)))

    with _crew(job, workers, scheduler) as crew:
        folder = folder or SweepFolder.create(document, job, checked, out)
        with folder.held():
            if grid.seeds != folder.manifest.grid.seeds:
                folder = replace(folder, manifest=folder.manifest.model_copy(update={"grid": grid}))
                folder.describe(document.data, overwrite=True)
            with RunStore.writing(folder.store) as store:
                if retry:
                    store.forget_troubled()
                coordinate(grid, store, crew, folder.path, tell)
            swept = read_sweep(folder.path)
            publish(swept)
    return _reported(swept) if report else swept


def _reported(swept: Sweep) -> Sweep:
    from gridgavel.reporting import write_or_warn
    from gridgavel.reporting.sweeps import sweep_report

    return replace(swept, report=write_or_warn(lambda: sweep_report(swept), swept.folder, Watcher().warn))


def _refuse_odd_crew(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers and --scheduler exclude each other: a cluster has its own workers")
    if workers is not None and workers < 0:
        raise InputError(f"--workers should be 0 or more, not {workers}")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler takes an address such as tcp://127.0.0.1:8786, and is empty")


def _crew(job: Job, workers: int | None, scheduler: str | None) -> Crew:
    if scheduler:
        return ClusterCrew(job, scheduler)
    return Crew(job) if workers == 0 else LocalCrew(job, min(workers or cores(), job.grid.runs))
