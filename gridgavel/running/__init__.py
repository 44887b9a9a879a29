"""Running a study from start to end."""

import asyncio
import gc
from collections.abc import Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from gridgavel.documents import Overrides
from gridgavel.running import venues
from gridgavel.running.conduct import conduct
from gridgavel.running.folder import RunFolder
from gridgavel.running.watcher import Watcher
from gridgavel.study import load_study
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Result

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """A run that has ended."""

    result: Result
    market: str
    folder: Path


def run(
    study: str | Path,
    *,
    out: str | Path | None = None,
    seed: int | None = None,
    overrides: Overrides = (),
    in_process: bool = False,
    auctioneer: str | None = None,
    token_file: Path | None = None,
    stations: int | None = None,
    resume: bool = False,
    watcher: Watcher | None = None,
) -> Run:
    """Run a YAML file or a bundled case, and write the run's folder. The arguments are `gridgavel run`'s."""
    watcher = watcher or Watcher()
    if in_process and auctioneer:
        raise InputError("--in-process and --auctioneer exclude each other: choose where the auctioneer runs")
    if resume:
        folder = RunFolder.to_resume(study, out, overrides, seed)
        loaded = load_study(folder.study)
        if result := folder.result():
            return Run(result, loaded.kind, folder.path)
        if bool(folder.manifest.auctioneer) != bool(auctioneer) and (in_process or auctioneer):
            raise InputError(f"{folder.path} must resume on the auctioneer that holds its log")
        auctioneer = auctioneer or folder.manifest.auctioneer
        for file in folder.changed_files():
            watcher.warn(f"{file} has changed since the run began, so later bids may differ")
    else:
        loaded = load_study(study, overrides, seed)
    strategies = loaded.check()

    venue: venues.Venue
    if in_process:
        venue = venues.InProcess(loaded, strategies)
    elif auctioneer:
        venue = venues.Remote(loaded, stations, auctioneer, token_file)
        _wait_for(venue.try_host())
    else:
        venue = venues.OwnProcesses(loaded, stations)
    if not resume:
        folder = RunFolder.create(loaded, out, auctioneer)
    watcher.begin(loaded, folder.path)
    for note in loaded.notes:
        watcher.tell(f"note: {note}")
    with _rare_collections():
        _wait_for(conduct(loaded, folder, venue, watcher))
        return Run(folder.finish(), loaded.kind, folder.path)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Messages are many small objects with no cycles, and Python's default would keep searching them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 200_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _wait_for(work: Coroutine[Any, Any, T]) -> T:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:  # a notebook's own loop is running, and cannot be entered again
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, work).result()
    return asyncio.run(work)
