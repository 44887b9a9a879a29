"""Clearing beside Egret and beside a straight formulation, all on the same HiGHS and one thread.

Ratios are of CPU time, which other load on the machine disturbs less than wall time.
"""

import os
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

import psutil

from benchmarks.peers import peer_python, run_peer
from benchmarks.pool_days import DE_LA_TORRE, ROOT, day_at_cost
from benchmarks.pool_straight import PIECES, straight_model
from gridgavel_auctioneer.markets.pool.clearing import schedule_day
from gridgavel_auctioneer.markets.pool.clearing.formulation import formulate
from gridgavel_shared.solver import Solver, relative_gap

Row = tuple[str, str]
PGLIB_UC = Path(os.environ.get("PGLIB_UC", ROOT.parent / "shared" / "data" / "pglib-uc"))
EGRET = "gridx-egret==0.6.2"
GAP = 0.01
FERC, FERC_SECONDS = "ferc-2015-01-01_lw", 600
KNOWN = {
    "rts_gmlc-2020-01-27": (1_226_601, 1_232_905),
    "rts_gmlc-2020-05-05": (2_429_249, 2_445_544),
    "rts_gmlc-2020-07-06": (3_726_919, 3_732_298),
    "rts_gmlc-2020-10-27": (1_787_570, 1_790_667),
    "ca-2014-09-01_reserves_3": (48_402, 48_409),
    FERC: (84_730_872, 84_790_284),
}
"""The lower bound in UnitCommitment.jl's published runs, and the best cost known from other solvers."""


@dataclass(frozen=True)
class Run:
    cost: float
    bound: float
    cpu: float
    wall: float
    building: float = 0.0
    """The CPU seconds of reading the file and building the model."""

    def __str__(self) -> str:
        building = f", {self.building:.1f} of it to read and build" if self.building else ""
        answer = f"cost {self.cost:,.0f}, gap {relative_gap(self.cost, self.bound):.2%}"
        return f"{self.cpu:.1f} s CPU{building}, {self.wall:.1f} s wall, {answer}"


def timed(work: Callable[[], tuple[float, float]], building: float = 0.0) -> Run:
    cpu, wall = time.process_time(), time.perf_counter()
    cost, bound = work()
    return Run(cost, bound, time.process_time() - cpu, time.perf_counter() - wall, building)


def cleared(path: Path, time_limit: float = float("inf"), **rules: object) -> tuple[float, float]:
    schedule = schedule_day(day_at_cost(path, **rules), Solver(time_limit))
    return schedule.cost, schedule.bound


def ours(name: str, time_limit: float = float("inf")) -> Run:
    path, began = PGLIB_UC / f"{name}.json", time.process_time()
    day = day_at_cost(path)
    formulate(day, day.units, None)
    run = timed(partial(cleared, path, time_limit, gap=GAP), building=time.process_time() - began)
    lowest, best_known = KNOWN[name]
    assert run.cost >= lowest, f"{name}: the cost is below the published bound"
    assert run.bound <= best_known, f"{name}: the bound is above a known cost"
    return run


def egret(python: Path, name: str) -> Run:
    return Run(**run_peer(python, "egret_peer.py", PGLIB_UC / f"{name}.json", GAP))


def beside_egret() -> Iterator[Row]:
    python, ratios = peer_python("egret", EGRET, f"highspy=={version('highspy')}"), []
    for name in (name for name in KNOWN if name != FERC):
        mine, theirs = ours(name), egret(python, name)
        assert relative_gap(mine.cost, mine.bound) <= GAP
        ratios.append(theirs.cpu / mine.cpu)
        yield f"{name} at a 1% gap", f"{ratios[-1]:.1f} times faster ({mine}; Egret {theirs})"
    yield (
        "their geometric mean",
        f"{statistics.geometric_mean(ratios):.1f} times faster than Egret",
    )


def beside_straight() -> Iterator[Row]:
    gap = 0.001  # the case's own

    def straight() -> tuple[float, float]:
        found = Solver().solve(straight_model(day_at_cost(DE_LA_TORRE)), gap=gap)
        return found.objective, found.bound

    runs = [(timed(partial(cleared, DE_LA_TORRE, gap=gap)), timed(straight)) for _ in range(2)]
    mine, theirs = (min(side, key=lambda run: run.cpu) for side in zip(*runs, strict=True))
    apart = abs(theirs.cost / mine.cost - 1)
    assert apart <= gap, f"the costs differ by {apart:.2%}"
    yield (
        "de la Torre's 50 units with network and losses, at a 0.1% gap",
        f"{theirs.cpu / mine.cpu:.1f} times faster ({mine}; straight, with {PIECES} loss pieces, {theirs})",
    )


def with_peak_bytes(name: str, time_limit: float) -> tuple[Run, int]:
    done, samples = threading.Event(), []

    def sample() -> None:
        while not done.wait(0.05):
            samples.append(psutil.Process().memory_info().rss)

    threading.Thread(target=sample, daemon=True).start()
    run = ours(name, time_limit)
    done.set()
    return run, max(samples)


def largest() -> Iterator[Row]:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        run, peak = fresh.submit(with_peak_bytes, FERC, FERC_SECONDS).result()
    yield f"{FERC}, 934 units", f"{peak / 1e9:.1f} GB ({run})"


def measure() -> Iterator[Row]:
    yield from beside_straight()
    if not PGLIB_UC.is_dir():
        yield "pglib-uc", "not run: set PGLIB_UC to a folder that holds the instances"
        return
    yield from beside_egret()
    yield from largest()
