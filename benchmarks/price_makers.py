"""De la Torre's iteration on one node. `python -m benchmarks.price_makers FOLDER` keeps the run."""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gridgavel
from gridgavel.study.file import Study, load_study
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.rules import PoolTerms
from gridgavel_bidder.strategies.pool.cost import CostParams
from gridgavel_shared.power.offered import offered_unit
from gridgavel_shared.settings import parse

CASE = "de-la-torre-one-node"
HOURS = (4, 8, 11, 16, 20, 24)
LAST = 20
"""Iterations over which the paper's Fig. 4 takes its range."""


def measure(keep: Path | None = None) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        began, used = time.perf_counter(), time.process_time()
        run = gridgavel.run(CASE, out=keep or Path(scratch, "run"), in_process=True)
        seconds, used = time.perf_counter() - began, time.process_time() - used
        audit = gridgavel.replay(run.folder)
    days = [outcome for outcome in audit.outcomes if isinstance(outcome, PoolOutcome)]
    work = f"{len(days) - 1} iterations of three price makers on one node, clearing included"
    yield work, f"{seconds:.0f} s, for {used:.0f} s of processor time"
    yield "audit of that run", f"{len(audit.findings)} findings"

    prices = np.array([day.published.prices for day in days], dtype=np.float64)
    series = {f"price in hour {hour}": prices[:, hour - 1] for hour in HOURS}
    series["daily mean price"] = prices.mean(axis=1)
    study = load_study(CASE)
    for position, seat in enumerate(study.seats):
        series[f"profit of {seat.id}, thousands"] = np.array(_profits(study, position, days)) / 1000
    for name, values in series.items():
        last = values[-LAST:]
        measured = (
            f"{last.min():,.2f} to {last.max():,.2f}, mean {last.mean():,.2f}; at cost {values[0]:,.2f}"
        )
        yield f"{name}, last {LAST} iterations", measured


def _profits(study: Study, position: int, days: list[PoolOutcome]) -> list[float]:
    """A seat's payments less its true costs, start-ups included, on each day."""
    costs = parse(CostParams, study.seats[position].brief).costs
    profits = [0.0] * len(days)
    for unit in parse(PoolTerms, study.terms[position]).units:
        true = offered_unit(unit, costs[unit.id], len(days[0].published.prices), 1)
        for at, day in enumerate(days):
            on, output = (
                np.array(day.dispatch.units[unit.id].on),
                np.array(day.dispatch.units[unit.id].output),
            )
            spent = true.running_prices(on, output).sum() + true.start_up_prices(on).sum()
            profits[at] += day.settlement.units[unit.id].total - spent
    return profits


if __name__ == "__main__":
    for row in measure(Path(sys.argv[1]) if sys.argv[1:] else None):
        print(f"| {' | '.join(row)} |")
