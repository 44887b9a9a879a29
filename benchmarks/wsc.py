"""One willingness-to-supply bid beside the paper's printed LP on HiGHS."""

import statistics
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import psutil

from gridgavel_shared.solver import Solver, SolverError
from tests.bidder.wsc.instances import (
    RISKS,
    announcement_for,
    paper_sized,
    portfolio_for,
    strategy_for,
    with_prices,
)
from tests.bidder.wsc.printed_lp import MILLION, Instance, printed_lp

PRICES = ([85.0, 85.0, 85.0], [75.0, 75.0, 75.0], [72.0, 73.0, 74.0])
"""Prices at which the best bid mixes all three products, which is the slow case."""
LAST_STEP = (0.5, 0.3, 0.0)
"""How much higher the prices were in the round before."""


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The shortest time, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def baseline(instance: Instance, repeats: int) -> tuple[float, str, float]:
    """The time, name and optimum of HiGHS's best method. Building the LP is not counted."""
    program, runs = printed_lp(instance), []
    for method in ("ipm", "simplex") * repeats:
        began = time.perf_counter()
        try:
            solution = Solver(time_limit=min(runs)[0] if runs else 120).solve(program, {"solver": method})
        except SolverError:
            continue  # slower than the best so far
        runs.append((time.perf_counter() - began, method, -solution.objective * MILLION))
    return min(runs)


def bid_seconds(instance: Instance, strategy) -> tuple[float, float]:
    """From announcement to bid: cold, and warm from the round before."""
    before = with_prices(instance, map(sum, zip(instance.prices, LAST_STEP, strict=True)))
    last_lots = list(strategy.bid(announcement_for(before)).lots.values())
    cold, warm = announcement_for(instance), announcement_for(instance, last_lots)
    assert strategy.bid(cold) == strategy.bid(warm)
    return seconds(partial(strategy.bid, cold), 25), seconds(partial(strategy.bid, warm), 25)


def rows(period: str, folder: Path) -> Iterator[tuple[str, str]]:
    small, large = paper_sized(RISKS[period], 200), paper_sized(RISKS[period], 2000)
    strategy, large_strategy = strategy_for(small, folder), strategy_for(large, folder)
    samples, methods, error = [], set(), 0.0
    for prices in PRICES:
        instance = with_prices(small, prices)
        printed, method, optimum = baseline(instance, repeats=3 if period == "year" else 1)
        value = portfolio_for(instance, strategy).respond(prices, instance.eligibility).value
        error = max(error, abs(value / optimum - 1))
        methods.add(method)
        large_cold, _ = bid_seconds(with_prices(large, prices), large_strategy)
        samples.append((printed, *bid_seconds(instance, strategy), large_cold))
    assert error < 1e-8, f"the optima differ by {error:.1e}"
    printed, cold, warm, large_cold = map(statistics.mean, zip(*samples, strict=True))

    work = f"WSC bid, {period}ly utility, 120 months x 200 scenarios x 3 products"
    against = f"against {printed * 1e3:,.0f} ms by {' or '.join(sorted(methods))}"
    for start, taken in (("cold", cold), ("warm", warm)):
        measured = f"{printed / taken:,.0f} times ({taken * 1e3:.2f} ms {against}; optima within {error:.0e})"
        yield f"{work}, {start}, against the printed LP", measured
    measured = f"{large_cold / cold:.1f} times as long ({large_cold * 1e3:.1f} ms)"
    yield "the same at 2,000 scenarios, cold", measured
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        megabytes = fresh.submit(peak_bytes, period, folder).result() / 1e6
    yield "the same at 2,000 scenarios, reading the file included", f"{megabytes:.0f} MB"


def peak_bytes(period: str, folder: Path) -> int:
    """A fresh process's resident memory, plus the most that reading and bidding allocate at once."""
    instance = with_prices(paper_sized(RISKS[period], 2000), PRICES[1])
    resident = psutil.Process().memory_info().rss
    tracemalloc.start()
    strategy_for(instance, folder).bid(announcement_for(instance))
    return resident + tracemalloc.get_traced_memory()[1]


def measure() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        for period in ("year", "month"):
            yield from rows(period, Path(folder))
