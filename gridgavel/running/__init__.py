"""Running a study from start to end."""

import asyncio
import gc
from collections.abc import Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from gridgavel import scoring
from gridgavel.record import Record
from gridgavel.running import venues
from gridgavel.running.conduct import conduct
from gridgavel.running.door import Door
from gridgavel.running.folder import RunFolder
from gridgavel.running.watcher import Watcher
from gridgavel.scoring.costs import Strategies
from gridgavel.studies.documents import Overrides
from gridgavel.studies.study import Study, load_study
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import Result

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """A run that has ended."""

    result: Result
    market: str
    folder: Path
    comparisons: tuple["scoring.Comparison", ...] = ()
    """For each person whose seat has a model."""
    report: Path | None = None
    """The report's file, if one was written."""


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
    host: str | None = None,
    port: int | None = None,
    public_url: str | None = None,
    resume: bool = False,
    report: bool = True,
    watcher: Watcher | None = None,
) -> Run:
    """Run a YAML file or a bundled case, and write the run's folder. The arguments are `gridgavel run`'s."""
    watcher = watcher or Watcher()
    _refuse_two_venues(in_process, bool(auctioneer), listens=bool(host) or port is not None)
    door = Door()
    if resume:
        folder = RunFolder.to_resume(study, out, overrides, seed)
        loaded = load_study(folder.study)
        if result := folder.result():
            is_due = report and not folder.report.exists()
            ended = _reported(Run(result, loaded.kind, folder.path), is_due, loaded, None, watcher)
            return replace(ended, report=folder.report if folder.report.exists() else None)
        if bool(folder.manifest.auctioneer) != bool(auctioneer) and (in_process or auctioneer):
            raise InputError(f"{folder.path} must resume on the auctioneer that holds its log")
        auctioneer = auctioneer or folder.manifest.auctioneer
        door = folder.door()
        for file in folder.changed_files():
            watcher.warn(f"{file} has changed since the run began, so later bids may differ")
    else:
        loaded = load_study(study, overrides, seed)
    strategies = loaded.check()
    loaded, door = scoring.briefed(loaded, strategies), door.with_choices(host, port, public_url)

    venue: venues.Venue
    if in_process:
        venue = venues.InProcess(loaded, strategies)
    elif auctioneer:
        venue = venues.Remote(loaded, stations, auctioneer, token_file, door.public_url)
        wait_for(venue.try_host())
    else:
        venue = venues.OwnProcesses(loaded, stations, door)
    if not resume:
        folder = RunFolder.create(loaded, out, auctioneer)
    watcher.begin(loaded, folder.path)
    for note in loaded.notes:
        watcher.tell(f"note: {note}")
    with _rare_collections():
        wait_for(conduct(loaded, folder, venue, watcher))
        result = folder.finish()
        ended = Run(result, loaded.kind, folder.path, wait_for(_compare(loaded, folder, result, watcher)))
        return _reported(ended, report, loaded, strategies, watcher)


def _reported(ended: Run, is_wanted: bool, study: Study, built: Strategies | None, watcher: Watcher) -> Run:
    if not is_wanted:
        return ended
    from gridgavel import reporting

    def make() -> reporting.Report:
        from gridgavel.reporting.runs import report_of_ended

        return report_of_ended(ended, study, built)

    return replace(ended, report=reporting.write_or_warn(make, ended.folder, watcher.warn))


def _refuse_two_venues(in_process: bool, is_remote: bool, listens: bool) -> None:
    if in_process and is_remote:
        raise InputError("--in-process and --auctioneer exclude each other: choose where the auctioneer runs")
    if listens and (in_process or is_remote):
        raise InputError("--host and --port are for the auctioneer that the run starts, and it starts none")


async def _compare(
    study: Study, folder: RunFolder, result: Result, watcher: Watcher
) -> tuple["scoring.Comparison", ...]:
    seats = [seat for seat in study.people() if scoring.can_compare(study, seat)]
    if not seats or result.status == "cancelled":
        return ()
    record = Record.read(folder.store, folder.manifest.auction)
    try:
        return tuple([await scoring.compare(study, record, seat) for seat in seats])
    except GridgavelError as error:
        watcher.warn(f"the auction could not be replayed with a model: {error}")
        return ()


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Messages are many small objects with no cycles, and Python's default would keep searching them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 200_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def wait_for(work: Coroutine[Any, Any, T]) -> T:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:  # a notebook's own loop is running, and cannot be entered again
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, work).result()
    return asyncio.run(work)
