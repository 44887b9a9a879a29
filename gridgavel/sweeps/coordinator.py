"""Keeping the workers busy with a few tasks each, until the store has every run and its benchmark."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gridgavel.sweeps.executor import Executor
from gridgavel.sweeps.grid import SweepGrid
from gridgavel.sweeps.store import RunStore
from gridgavel.sweeps.tasks import Task


@dataclass(frozen=True)
class SweepStatus:
    """How far a sweep has come."""

    stage: Literal["checking", "running"]
    done: int
    total: int
    """Combinations while checking, and then runs."""
    flagged: int = 0
    failed: int = 0
    workers: int = 0
    folder: Path | None = None


def coordinate(
    grid: SweepGrid,
    store: RunStore,
    executor: Executor,
    folder: Path,
    on_progress: Callable[[SweepStatus], None],
) -> None:
    counts, runs, benchmarks = (
        Counter(store.counts()),
        _missing(grid, store),
        deque(store.missing_benchmarks()),
    )
    awaited, out = {task.benchmark for task in benchmarks}, 0
    while True:
        flagged, failed = counts["flagged"], counts["failed"]
        on_progress(
            SweepStatus("running", counts.total(), grid.runs, flagged, failed, executor.workers, folder)
        )
        while out < executor.capacity and (task := benchmarks.popleft() if benchmarks else next(runs, None)):
            executor.submit(task)
            out += 1
        if not out:
            return
        if (reply := executor.next_result()) is None:
            continue
        out -= 1
        store.keep(reply)
        if reply.task.benchmark:
            awaited.remove(reply.task.benchmark)
            continue
        counts[reply.status] += 1
        if (key := reply.needs) and key not in awaited and not store.has_benchmark(key):
            awaited.add(key)
            benchmarks.append(reply.task.model_copy(update={"benchmark": key}))


def _missing(grid: SweepGrid, store: RunStore) -> Iterator[Task]:
    """The runs to do, seed by seed, so that an interrupted sweep has the same seeds in every combination."""
    for seed in grid.seeds:
        for combination in range(1, grid.size + 1):
            if not store.has_run(combination, seed):
                yield Task(combination=combination, seed=seed)
