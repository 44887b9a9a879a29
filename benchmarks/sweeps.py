"""Sweeps: one run against `run`, memory over many rounds and many runs, and two workers against one."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.commands import GRIDGAVEL, median_seconds
from benchmarks.sealed import DAYS, SELLERS, Row, write_days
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


def against_a_run(folder: Path, repeats: int) -> Iterator[Row]:
    """Each command writes its report, and the sweep also plays its benchmark at cost."""
    studies = {f"`{case}`": case for case in ("three-sellers", "brazil-2004")}
    studies[f"{SELLERS} sellers for {DAYS} days"] = str(write_days(folder))
    for name, study in studies.items():
        run = [GRIDGAVEL, "run", study]
        commands = [GRIDGAVEL, "sweep", study], run, [*run, "--in-process"]
        swept, apart, together = median_seconds(*commands, repeats=repeats)
        measured = f"{swept:.1f} s against {apart:.1f} s, or {together:.1f} s with `--in-process`"
        yield f"a sweep of one run of {name}, against `run`", measured


def peak_of_sweep(folder: Path, days: int, sellers: int) -> float:
    """The peak MB of a sweep in one process, on a study with a round for each hour."""
    markets = [
        {"id": f"m{hour}", "products": [{"id": f"h{hour}", "hours": str(hour), "demand": 60 * sellers + 0.5}]}
        for hour in range(1, 25)
    ]
    seats = [
        {"id": f"seller{n}", "capacity": 100, "strategy": "cost", "params": {"cost": 5 + n}}
        for n in range(sellers)
    ]
    study = {"market": {"kind": "sealed", "days": days, "markets": markets}, "seats": seats}
    (folder / "hours.yaml").write_text(json.dumps(study))
    command = [GRIDGAVEL, "sweep", "hours.yaml", "--workers=0"]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert process.returncode == 0
    return usage.ru_maxrss / (MB if sys.platform == "darwin" else 1024)


def ten_times_the_rounds(folder: Path, days: int = 3, sellers: int = 250) -> Iterator[Row]:
    few, many = (peak_of_sweep(folder, each, sellers) for each in (days, 10 * days))
    work = (
        f"a sweep's peak memory with {sellers} sellers, at {240 * days:,} hourly rounds against {24 * days}"
    )
    yield work, f"{many / few:.2f} times: {many:.0f} MB against {few:.0f} MB"


def measure(seeds: int = 40, runs: int = 10_000, repeats: int = 3) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from against_a_run(Path(folder), repeats)
        yield from ten_times_the_rounds(Path(folder))
    sweep = [GRIDGAVEL, "sweep", "brazil-2004", f"--seeds={seeds}", "--no-report"]
    one, two = median_seconds([*sweep, "--workers=1"], [*sweep, "--workers=2"], repeats=repeats)
    work = f"two workers against one, on {seeds} runs of `brazil-2004`, start to exit"
    yield work, f"{one / two:.2f} times: {two:.1f} s against {one:.1f} s"
    command = [sys.executable, "-m", "benchmarks.sweeps", str(runs)]
    measured = subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()
    yield f"the coordinator's memory over {runs:,} small runs", measured


if __name__ == "__main__":
    long_sweep(int(sys.argv[1]))
