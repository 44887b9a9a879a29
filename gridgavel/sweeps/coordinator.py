"""Keeping the workers busy with a few tasks each, until the store has every run and its benchmark."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gridgavel.sweeps.crew import Crew
from gridgavel.sweeps.grid import Grid
from gridgavel.sweeps.store import RunStore
from gridgavel.sweeps.tasks import Task


@dataclass(frozen=True)
class Progress:
    stage: Literal["checking", "running"]
    done: int
    total: int
    """Combinations while checking, and then runs."""
    flagged: int = 0
    failed: int = 0
    workers: int = 0
    folder: Path | None = None


def coordinate(
    grid: Grid, store: RunStore, crew: Crew, folder: Path, on_progress: Callable[[Progress], None]
) -> None:
    counts, runs, benchmarks = Counter(store.counts()), _missing(grid, store), deque(store.owed_benchmarks())
    awaited, out = {task.benchmark for task in benchmarks}, 0
    while True:
        flagged, failed = counts["flagged"], counts["failed"]
        on_progress(Progress("running", counts.total(), grid.runs, flagged, failed, crew.workers, folder))
        while out < crew.room and (task := benchmarks.popleft() if benchmarks else next(runs, None)):
            crew.give(task)
            out += 1
        if not out:
            return
        if (reply := crew.take()) is None:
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


def _missing(grid: Grid, store: RunStore) -> Iterator[Task]:
    """Seed by seed, so that a sweep that is broken off has all its combinations on the same seeds."""
    for seed in grid.seeds:
        for combination in range(1, grid.size + 1):
            if not store.has_run(combination, seed):
                yield Task(combination=combination, seed=seed)
