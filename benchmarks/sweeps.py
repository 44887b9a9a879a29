"""Two workers against one, and the coordinator's memory over a long sweep."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import psutil

from benchmarks.commands import GRIDGAVEL, median_seconds
from gridgavel.sweeps.coordinator import SweepStatus
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.running import run_sweep

MB = 2**20


def long_sweep(runs: int) -> None:
    """In a process of its own, whose memory is the coordinator's alone."""
    own, sizes, began = psutil.Process(), {}, time.perf_counter()

    def note(progress: SweepStatus) -> None:
        if progress.stage == "running" and progress.done in (runs // 10, runs):
            sizes[progress.done] = own.memory_info().rss / MB

    with tempfile.TemporaryDirectory() as folder:
        vary = {"market.decrement": [4, 5, 8, 10]}
        run_sweep(SweepRequest("three-sellers", vary, seeds=runs // 4, out=folder, report=False), note)
    during = " and ".join(f"{size:.0f} MB after {done:,}" for done, size in sizes.items())
    ending = f"{own.memory_info().rss / MB:.0f} MB with the tables written"
    print(f"{during}, {ending}; {time.perf_counter() - began:.0f} s in all")


def measure(seeds: int = 40, runs: int = 10_000, repeats: int = 3) -> Iterator[tuple[str, str, str]]:
    sweep = [GRIDGAVEL, "sweep", "brazil-2004", f"--seeds={seeds}", "--no-report"]
    one, two = median_seconds([*sweep, "--workers=1"], [*sweep, "--workers=2"], repeats=repeats)
    work = f"two workers against one, on {seeds} runs of `brazil-2004`, start to exit"
    yield work, "at least 1.8 times faster", f"{one / two:.2f} times: {two:.1f} s against {one:.1f} s"
    command = [sys.executable, "-m", "benchmarks.sweeps", str(runs)]
    measured = subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()
    yield f"the coordinator's memory over {runs:,} small runs", "flat", measured


if __name__ == "__main__":
    long_sweep(int(sys.argv[1]))
