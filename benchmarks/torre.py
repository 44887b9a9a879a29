"""De la Torre's 216 clearings. `python -m benchmarks.torre FOLDER` keeps the sweep.

It takes another seed than the stored table did. That changes only the order of ties and the path of the
search, so the two tables differ by what the solver's gap leaves open.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gridgavel
from gridgavel.analysis.equilibria import PayoffTable, nash, read_payoffs
from gridgavel.papers.capped_game import CASE, STORED_PAYOFFS

SEED = 1


def measure(keep: Path | None = None) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        began, used = time.perf_counter(), sum(os.times()[:4])
        sweep = gridgavel.sweep(
            CASE, seeds=[SEED], workers=2, out=keep or Path(scratch, "sweep"), report=False
        )
        seconds, used = time.perf_counter() - began, sum(os.times()[:4]) - used
        gaps = [float(run["gap"] or 0) for run in sweep.tables()["table"].records() if run["status"] == "ok"]
        table = sweep.payoffs[0]
    work = f"de la Torre's {sweep.planned} clearings, with network and losses, on two workers"
    yield work, f"{seconds:.0f} s, for {used:.0f} s of processor time"
    yield "their gaps", f"at most {max(gaps):.3%}, in the {len(gaps)} that cleared"
    yield from _compared(read_payoffs(STORED_PAYOFFS), table)


def _compared(stored: PayoffTable, fresh: PayoffTable) -> Iterator[tuple[str, str]]:
    moves = np.abs(fresh.payoffs / stored.payoffs - 1).max(axis=-1)
    median, most, largest = np.nanquantile(moves, [0.5, 0.95, 1])
    measured = f"median {median:.2%}, 95th percentile {most:.1%}, largest {largest:.1%}"
    yield "the largest move of a profit in each cell, under another seed", measured
    before, after = ({each.profile for each in nash(table).equilibria} for table in (stored, fresh))
    measured = f"{len(after)}, with {len(before & after)} of the stored table's {len(before)}"
    yield "pure equilibria under that seed", measured


if __name__ == "__main__":
    for row in measure(Path(sys.argv[1]) if sys.argv[1:] else None):
        print(f"| {' | '.join(row)} |")
