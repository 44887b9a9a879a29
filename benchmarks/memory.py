"""The peak memory of the commands that read a stored run, at ten times the rounds, in each market."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import GRIDGAVEL

_RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
COMMANDS = {
    "report": [GRIDGAVEL, "report", "run"],
    "replay": [GRIDGAVEL, "replay", "run"],
    "export": [GRIDGAVEL, "export", "run"],
    "measure": [sys.executable, "-c", "import gridgavel; gridgavel.measure('run')"],
}


def sealed(rounds: int, sellers: int, hours: int = 24) -> dict:
    """A market for each hour of the day."""
    products = [
        {"id": f"h{hour}", "hours": str(hour), "demand": sellers * 50} for hour in range(1, hours + 1)
    ]
    markets = [{"id": f"m{at}", "products": [product]} for at, product in enumerate(products)]
    seats = [
        {"id": f"s{n}", "capacity": 100, "strategy": "cost", "brief": {"cost": 20 + n}}
        for n in range(sellers)
    ]
    return {"market": {"kind": "sealed", "days": rounds // hours, "markets": markets}, "seats": seats}


def clock(rounds: int, sellers: int) -> dict:
    """The price falls by 1 a round, and half the sellers leave in the last."""
    product = {"id": "base", "start_price": 19 + rounds, "demand": sellers * 5}
    seats = [
        {"id": f"s{n}", "eligibility": 10, "strategy": "threshold", "params": {"cost": 10.5 + n % 2 * 10}}
        for n in range(sellers)
    ]
    market = {"kind": "clock", "products": [product], "decrement": 1, "max_rounds": rounds + 1}
    return {"market": market, "seats": seats}


def pool(rounds: int, sellers: int) -> dict:
    """Consecutive days of 24 hours."""
    demand = [sellers * (40 + hour) for hour in range(24)]
    units = [{"id": f"u{n}", "max_output": 100, "cost": {"blocks": [[100, 20 + n]]}} for n in range(sellers)]
    seats = [{"id": f"s{n}", "strategy": "cost", "units": [unit]} for n, unit in enumerate(units)]
    market = {"kind": "pool", "periods": 24, "days": rounds, "sequence": "consecutive", "demand": demand}
    return {"market": market, "seats": seats}


SIZES = {sealed: (48, 50), clock: (50, 50), pool: (7, 20)}
"""The shorter run's rounds, and the sellers."""


def peak_mb(command: list[str], folder: Path) -> float:
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return used.ru_maxrss / _RSS_PER_MB


def peaks(study: dict) -> dict[str, float]:
    """By command."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).joinpath("study.yaml").write_text(json.dumps(study))
        peak_mb([GRIDGAVEL, "run", "study.yaml", "--in-process", "--no-report", "--out=run"], folder)
        return {title: peak_mb(command, folder) for title, command in COMMANDS.items()}


def measure() -> Iterator[tuple[str, str]]:
    for study, (rounds, sellers) in SIZES.items():
        short, long = peaks(study(rounds, sellers)), peaks(study(10 * rounds, sellers))
        for title in COMMANDS:
            sizes = f"{sellers} sellers, {10 * rounds} rounds against {rounds}"
            work = f"peak memory of `{title}`, {study.__name__}, {sizes}"
            found = (
                f"{long[title] / short[title]:.2f} times ({long[title]:.0f} MB against {short[title]:.0f})"
            )
            yield work, found
