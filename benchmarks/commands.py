"""Whole commands, from start to exit."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

GRIDGAVEL = str(Path(sys.executable).with_name("gridgavel"))


def median_seconds(*commands: list[str], repeats: int) -> list[float]:
    """The commands take turns, so that other load on the machine falls on all alike."""
    times: list[list[float]] = [[] for _ in commands]
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(repeats):
            for command, taken in zip(commands, times, strict=True):
                began = time.perf_counter()
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
                taken.append(time.perf_counter() - began)
    return [statistics.median(taken) for taken in times]


def measure() -> Iterator[tuple[str, str]]:
    ours, bare = median_seconds([GRIDGAVEL, "--help"], [sys.executable, "-c", "import typer"], repeats=15)
    yield "`gridgavel --help`", f"{ours:.2f} s, {ours / bare:.1f} times importing Typer alone"
    run = [GRIDGAVEL, "run", "brazil-2004"]
    apart, together = median_seconds(run, [*run, "--in-process"], repeats=5)
    measured = f"{apart:.1f} s, {apart / together:.1f} times `--in-process` ({together:.1f} s)"
    yield "`gridgavel run brazil-2004`, start to exit", measured
