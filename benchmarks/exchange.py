"""A real day of the Iberian exchange beside another simulator, and the same day made larger."""

import gzip
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks.memory import peak_mb
from benchmarks.peers import peer_python, run_peer

PEER = "iberian-day-ahead-market-simulator==0.2.0"
DAY = "20250621"
REAL = Path(__file__).parents[2] / "shared" / "data" / "exchange" / "omie-2025-06-21"
FRANCE = f"ENTSOE_FR_{DAY}.csv"
Rewrite = Callable[[str], Iterable[str]]


def write_day(folder: Path, **rewrites: Rewrite) -> Path:
    """The real files unpacked, with each line of those named rewritten."""
    folder.mkdir()
    for path in REAL.glob(f"*_{DAY}*"):
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        rewrite = rewrites.get(path.name.partition("_")[0], lambda line: [line])
        lines = (f"{new}\n" for line in data.decode("latin-1").splitlines() for new in rewrite(line))
        (folder / path.name.removesuffix(".gz")).write_text("".join(lines), "latin-1")
    return folder


def quarters_of_step(line: str) -> list[str]:
    return [f"{line[:15]}{4 * int(line[15:18]) - back:3}{line[18:]}" for back in (3, 2, 1, 0)]


def quarters_of_capacity(line: str) -> list[str]:
    hour, _, rest = line.partition(";")
    return [f"H{hour}Q{quarter};{rest}" for quarter in (1, 2, 3, 4)] if hour.isdigit() else [line]


def ten_steps(line: str) -> list[str]:
    """A tenth of the MW at each of ten prices, a cent apart. Blocks stay as they are."""
    if int(line[18:20]):
        return [line]
    price, mw = float(line[24:41]), float(line[41:48]) / 10
    return [f"{line[:24]}{price + cents / 100:17.3f}{mw:7.2f}{line[48:]}" for cents in range(10)]


def time_here(folder: Path) -> dict:
    """The CPU seconds from the files to the outcome, and of `clear`, which also audits. The best of three."""
    import gridgavel
    from gridgavel.formats.omie_day import read_omie_day
    from gridgavel_auctioneer.markets.exchange.market import ExchangeMarket
    from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
    from gridgavel_shared.series import SeriesFile
    from gridgavel_shared.solver import Solver

    def outcome() -> dict:
        day = read_omie_day(folder, {"FR": SeriesFile(file=folder / FRANCE)})
        market = ExchangeMarket(ExchangeRules(**day.rules), dict.fromkeys(day.bids, ExchangeTerms()), seed=0)
        closed = market.close(market.open(), day.bids, Solver())
        assert closed.gap == 0
        return closed.prices

    def audited() -> dict:
        cleared = gridgavel.clear(folder, neighbour={"FR": folder / FRANCE})
        assert cleared.passed
        return cleared.outcome.prices

    times = {outcome: [], audited: []}
    for work in (outcome, audited) * 3:
        began, prices = time.process_time(), work()
        times[work].append(time.process_time() - began)
    return {"cpu": min(times[outcome]), "audited": min(times[audited]), "prices": prices}


def timed(folder: Path) -> dict:
    """In a new process, which holds no other day."""
    command = [sys.executable, "-m", "benchmarks.exchange", str(folder)]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[1]))


def beside_peer(real: Path, ours: dict) -> Iterator[tuple[str, str]]:
    python = peer_python("iberian", PEER, f"highspy=={version('highspy')}")
    theirs = run_peer(python, "iberian_peer.py", real, DAY)
    assert theirs["prices"] == ours["prices"], "the prices differ"
    for key, work in (
        ("cpu", "from the files to the outcome"),
        ("audited", "through `clear`, with the audit"),
    ):
        found = (
            f"{theirs['cpu'] / ours[key]:.0f} times ({ours[key]:.2f} s against {theirs['cpu']:.0f} s of CPU)"
        )
        yield f"OMIE's 21 June 2025, {work}, against {PEER}; the same 48 prices", found


def larger_days(folder: Path, ours: dict) -> Iterator[tuple[str, str]]:
    quarters = timed(write_day(folder / "quarters", DET=quarters_of_step, capacidad=quarters_of_capacity))
    assert all(prices[::4] == ours["prices"][zone] for zone, prices in quarters["prices"].items())
    steps = timed(write_day(folder / "steps", DET=ten_steps))
    for work, times in (("in 96 periods", quarters), ("with ten times the steps", steps)):
        plain, audited = (
            f"{times[key] / ours[key]:.1f} times ({times[key]:.1f} s)" for key in ("cpu", "audited")
        )
        yield f"that day {work}, against the day itself", f"{plain}; with the audit {audited}"
    command = [sys.executable, "-m", "gridgavel", "clear", ".", f"--neighbour=FR={FRANCE}"]
    yield "peak memory of `clear` with ten times the steps", f"{peak_mb(command, folder / 'steps'):.0f} MB"


def measure() -> Iterator[tuple[str, str]]:
    if not REAL.is_dir():
        yield "OMIE's 21 June 2025", f"not measured: its files are not in {REAL}"
        return
    with tempfile.TemporaryDirectory() as name:
        ours = timed(real := write_day(Path(name) / "real"))
        yield from beside_peer(real, ours)
        yield from larger_days(Path(name), ours)


if __name__ == "__main__":
    print(json.dumps(time_here(Path(sys.argv[1]))))
