"""De la Torre and others: what section IV says of the 80 iterations, in Figs. 3 and 4."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gridgavel.papers.figures import Figure, Passage
from gridgavel.papers.paper import Progress, bundled
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.place import Place
from gridgavel.runs.start import watched_run
from gridgavel.runs.watcher import Watcher
from gridgavel.simulation.playing import troubles
from gridgavel.simulation.record import Record
from gridgavel_auctioneer.events import Event, RoundClosed
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_shared.arrays import Floats

NAME = CASE = "de-la-torre"
LAST, MORNING = 20, 8
BOUND = 0.25
"""Our reading of "small, or bounded": the share by which a day's output may stray from the mean."""


class _Counter(Watcher):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def see(self, event: Event) -> None:
        if isinstance(event, RoundClosed) and event.round > 1:
            self.tell(f"iteration {event.round - 1}")

    def tell(self, message: str) -> None:
        self._progress(f"  {message}")


def iteration(progress: Progress) -> Iterator[Figure]:
    watcher = _Counter(progress)
    with TemporaryDirectory() as scratch:
        watched_run(bundled(CASE), watcher, place=Place(in_process=True), out=scratch, report=False)
        folder = RunFolder.open(Path(scratch))
        record = Record.read(folder.store, folder.manifest.auction)
    if found := troubles(record):
        watcher.warn(found)
    return judge_iterations(*last_iterations(record))


def last_iterations(record: Record) -> tuple[Floats, Floats]:
    """Total output and prices, as days by hours. The first day, on which all offer at cost, is left out."""
    days = [day.outcome_as(PoolOutcome) for day in record.rounds[1:][-LAST:]]
    outputs = [np.sum([unit.output for unit in day.dispatch.units.values()], axis=0) for day in days]
    return np.array(outputs, np.float64), np.array([day.published.prices for day in days], np.float64)


def judge_iterations(outputs: Floats, prices: Floats) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Figs. 3 and 4",
        f"The last {len(prices)} iterations. The paper gives no demand, so only the shapes compare. We call "
        f"output bounded if no day's strays {BOUND:.0%} from the mean.",
    )
    moving = int((np.ptp(outputs, axis=0) > 1).sum())
    yield passage.statement("hours still moving", "no convergence", moving, moving > 0)
    daily = outputs.sum(axis=1) / 1000
    is_bounded = bool(np.abs(daily - daily.mean()).max() < BOUND * daily.mean())
    yield passage.statement(
        "daily output, GWh", "bounded", f"{daily.min():.0f} to {daily.max():.0f}", is_bounded
    )

    hourly = prices.mean(axis=0)
    first, eighth = hourly[0], hourly[MORNING - 1]
    ours, rises = f"{first:.2f} to {eighth:.2f}", bool(first < eighth)
    yield passage.statement("price, hours 1 to 8", "rising", ours, rises, otherwise="not reproducible")
    midday, evening = (int(hourly[start : start + 8].argmax()) + start + 1 for start in (8, 16))
    ours, are_near = f"{midday}, {evening}", abs(midday - 11) <= 1 and abs(evening - 22) <= 1
    yield passage.statement(
        "hours of the two peaks", "about 11, 22", ours, are_near, otherwise="not reproducible"
    )
