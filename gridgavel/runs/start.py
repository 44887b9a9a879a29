"""A run's steps: load the study, choose the deployment, drive the auction, and write the folder."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from gridgavel import defaults
from gridgavel.analysis import absences
from gridgavel.formats.documents import Overrides, Source
from gridgavel.machine.waiting import wait_for
from gridgavel.runs.driver import drive_auction
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.listen_address import ListenAddress
from gridgavel.runs.options import DeploymentOptions
from gridgavel.runs.result import Run, require_no_defaults
from gridgavel.runs.watcher import Watcher
from gridgavel.simulation.costs import Strategies, briefed
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study, load_study
from gridgavel_shared.protocol.envelope import Result


def run(
    study: Source,
    *,
    out: str | Path | None = None,
    seed: int | None = None,
    overrides: Overrides = (),
    in_process: bool = False,
    auctioneer: str | None = None,
    token_file: str | Path | None = None,
    stations: int | None = None,
    host: str | None = None,
    port: int | None = None,
    public_url: str | None = None,
    resume: bool = False,
    report: bool = True,
    strict: bool = False,
    result_wait: float = defaults.RESULT_WAIT_SECONDS,
) -> Run:
    """Run a dict, a YAML file or a bundled case, and write its folder: `out`, or a new one under `runs/`.

    `overrides` changes values, as in `{"market.decrement": 1}`. `in_process` starts no services, and gives
    the same result sooner. After an interrupt, `resume` carries the run on. `strict` raises `GridgavelError`
    if any bid was a default, once the run is stored. The rest are `gridgavel run`'s.
    """
    token_file = Path(token_file) if token_file else None
    options = DeploymentOptions(
        in_process, auctioneer, token_file, stations, host, port, public_url, result_wait
    )
    watcher = Watcher()
    ended = watched_run(
        study, watcher, options=options, out=out, seed=seed, overrides=overrides, resume=resume, report=report
    )
    if ended.never_bid:
        watcher.warn(absences.in_words(ended.never_bid))
    if strict:
        require_no_defaults(ended)
    return ended


def watched_run(
    study: Source,
    watcher: Watcher,
    *,
    options: DeploymentOptions,
    out: str | Path | None = None,
    seed: int | None = None,
    overrides: Overrides = (),
    resume: bool = False,
    report: bool = True,
) -> Run:
    if resume:
        folder = RunFolder.to_resume(study, out, overrides, seed)
        loaded = load_study(folder.study)
        if result := folder.result():
            ended = Run(result, loaded.kind, loaded.rules, folder.path, never_bid=_never_bid(folder, result))
            if folder.report.exists():
                return replace(ended, report=folder.report)
            return _reported(ended, folder, loaded, None, watcher) if report else ended
        options, listen = options.resuming(folder), folder.address()
        for file in folder.changed_files():
            watcher.warn(f"{file} has changed since the run began, so later bids may differ")
    else:
        loaded, listen = load_study(study, overrides, seed), ListenAddress()
    strategies = loaded.check()
    loaded = briefed(loaded, strategies, is_stored=resume)
    deployment = options.deployment(loaded, strategies, listen)
    if not resume:
        folder = RunFolder.create(loaded, out, options.auctioneer)
    watcher.begin(loaded, folder.path)
    for note in loaded.notes:
        watcher.tell(f"note: {note}")
    with _rare_collections():
        try:
            wait_for(drive_auction(loaded, folder, deployment, watcher, options.result_wait))
        except KeyboardInterrupt:
            if not (deployment.has_whole_log and loaded.people()):  # or else it only ends the wait for them
                raise
        result = folder.finish()
        absent = _never_bid(folder, result)
        ended = Run(result, loaded.kind, loaded.rules, folder.path, deployment.comparisons, never_bid=absent)
        return _reported(ended, folder, loaded, strategies, watcher) if report else ended


def _never_bid(folder: RunFolder, result: Result) -> dict[str, str]:
    if not (getattr(result, "defaults", ()) and folder.store.exists()):
        return {}
    return absences.never_bid(Record.read(folder.store, folder.manifest.auction))


def _reported(ended: Run, folder: RunFolder, study: Study, built: Strategies | None, watcher: Watcher) -> Run:
    from gridgavel.analysis.played import Played
    from gridgavel.output.report import Page, write_or_warn

    def make() -> Page:
        from gridgavel.runs.report import run_report

        record = Record.read(folder.store, folder.manifest.auction)
        return run_report(Played.of_run(study, record, ended.comparisons), built)

    return replace(ended, report=write_or_warn(make, folder.path, watcher.warn))


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Messages are many small objects with no cycles, and Python's default would keep searching them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 200_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
