"""Sealed-bid books beside ASSUME, on the same orders and in the same run."""

import json
import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import gridgavel
from benchmarks.commands import GRIDGAVEL
from benchmarks.peers import peer_python, run_peer
from gridgavel_auctioneer.markets.sealed.book import Book, clear_book
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.prices.shares import drawn_place
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.solver import Solver

Row = tuple[str, str]
ASSUME = "assume-framework==0.6.0"
SELLERS, DAYS = 100, 59


def random_orders(count: int) -> tuple[list[float], list[float], list[bool]]:
    random = np.random.default_rng(1)
    prices, quantities = random.integers(0, 20_000, count) / 100, random.integers(1, 1000, count) / 10
    return prices.tolist(), quantities.tolist(), (random.random(count) < 0.5).tolist()


def one_book(python: Path, folder: Path) -> Iterator[Row]:
    prices, quantities, is_buy = random_orders(10_000)
    signed = [-mw if buys else mw for mw, buys in zip(quantities, is_buy, strict=True)]
    (folder / "book.json").write_text(json.dumps(list(zip(prices, signed, strict=True))))
    times, peer_times = [], []
    for _ in range(3):
        theirs = run_peer(python, "assume_peer.py", "book", "book.json", cwd=folder)
        began = time.process_time()
        ticks = Tick(0.01).counts(np.array(prices)), Tick(0.001).counts(np.array(quantities))
        book = Book.of_one_product(np.arange(len(prices)), np.array(is_buy), *ticks)
        cleared = clear_book(book, Method(), lambda _, seat: drawn_place(0, str(seat)), Solver())
        times.append(time.process_time() - began)
        peer_times.append(theirs["cpu"])
    ours, peer = min(times), min(peer_times)
    volumes = f"{cleared.volumes[0] / 1000:,.1f} and {theirs['volume']:,.1f} MW"
    measured = (
        f"{peer / ours:,.0f} times ({ours * 1e3:.1f} ms against {peer * 1e3:,.0f} ms of CPU; {volumes})"
    )
    yield "one book of 10,000 orders, from lists, against ASSUME", measured


def command_cost(count: int, folder: Path) -> tuple[float, int]:
    """The CPU seconds and peak memory of `gridgavel clear` on a table of so many orders."""
    rows = (
        f"s{n % 1000},h{n % 24 + 1},{'buy' if buys else 'sell'},{price},{mw}\n"
        for n, (price, mw, buys) in enumerate(zip(*random_orders(count), strict=True))
    )
    (folder / "orders.csv").write_text("seat,product,side,price,quantity\n" + "".join(rows))
    command = [GRIDGAVEL, "clear", "orders.csv", "--json"]
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    cpu, peak = 0.0, 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            cpu, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
        time.sleep(0.01)
    assert process.returncode == 0
    return cpu, peak


def large_books(folder: Path) -> Iterator[Row]:
    tries = [[command_cost(n, folder) for n in (100, 250_000, 1_000_000)] for _ in range(5)]
    (start_up, _), (small, _), (large, peak) = np.median(tries, axis=0)
    allowed = 4 * math.log(1e6) / math.log(250_000)
    growth = f"{(large - start_up) / (small - start_up):.1f} times ({large:.1f} s of CPU in all)"
    work = "`clear` on 1,000,000 orders"
    yield f"{work} against 250,000, less start-up, where n log n is {allowed:.1f} times", growth
    yield f"{work}, from file to result", f"{peak / 1e9:.2f} GB"


def write_days(folder: Path) -> Path:
    """The same sellers and demand, as our study and as the peer's input."""
    random = np.random.default_rng(2)
    sellers = list(zip(random.integers(50, 500, SELLERS).tolist(), range(5, 5 + SELLERS), strict=True))
    share = 0.6 + 0.25 * np.sin(np.arange(24 * DAYS) * np.pi / 12) + random.uniform(-0.05, 0.05, 24 * DAYS)
    demand = (np.floor(share * sum(mw for mw, _ in sellers)) + 0.5).tolist()  # never on a step's edge
    (folder / "days.json").write_text(json.dumps({"sellers": sellers, "demand": demand}))
    products = [{"id": f"h{hour + 1}", "demand": demand[hour::24]} for hour in range(24)]
    seats = [
        {"id": f"seller{n}", "capacity": mw, "strategy": "cost", "params": {"cost": cost}}
        for n, (mw, cost) in enumerate(sellers)
    ]
    study = {"market": {"kind": "sealed", "days": DAYS, "products": products}, "seats": seats}
    (folder / "days.yaml").write_text(json.dumps(study))
    return folder / "days.yaml"


def simulated(study: object) -> tuple[float, Result]:
    """The seconds that a `Simulation` takes to read a study and play it out, and its result."""
    began = time.perf_counter()
    simulation = gridgavel.Simulation(study)
    simulation.reset()
    while not simulation.step().done:
        pass
    return time.perf_counter() - began, simulation.result


def stored(study: object, folder: Path, **options: object) -> tuple[float, Result]:
    """The same for a stored run with no report."""
    began = time.perf_counter()
    run = gridgavel.run(study, out=Path(tempfile.mkdtemp(dir=folder)) / "run", report=False, **options)
    return time.perf_counter() - began, run.result


def many_days(python: Path, folder: Path) -> Iterator[Row]:
    study = write_days(folder)
    ways = {
        "through `Simulation`": lambda: simulated(study),
        "stored, in process": lambda: stored(study, folder, in_process=True),
        "stored, over HTTP": lambda: stored(study, folder, in_process=False),
    }
    walls, peer_walls = {way: [] for way in ways}, []
    for _ in range(4):
        theirs = run_peer(python, "assume_peer.py", "days", "days.json", cwd=folder)
        peer_walls.append(theirs["wall"])
        for way, play in ways.items():
            wall, result = play()
            walls[way].append(wall)
            prices = [price for day in result.days for price in day["prices"].values()]
            assert prices == theirs["prices"], "the prices differ"
    peer, work = min(peer_walls), f"{SELLERS} sellers at cost, 24 products, {DAYS} days"
    for way, times in walls.items():
        measured = f"{peer / min(times):.1f} times ({min(times):.2f} s against {peer:.1f} s; the same prices)"
        yield f"{work}, {way}, against ASSUME in process", measured


def changing_bids(folder: Path) -> Iterator[Row]:
    """The same days, with sellers of three blocks who learn a mark-up, and so change their bids."""
    study = json.loads(write_days(folder).read_text())
    for seat in study["seats"]:
        blocks = [[seat["capacity"] // 3, seat["params"]["cost"] + more] for more in (0, 7, 20)]
        seat |= {"strategy": "roth_erev", "params": {"cost": blocks}}
    (ours, result), (run, stored_result) = simulated(study), stored(study, folder, in_process=True)
    assert result == stored_result, "the results differ"
    work = f"{SELLERS} learners with three blocks each, 24 products, {DAYS} days, through `Simulation`"
    yield f"{work}, against its stored run", f"{run / ours:.1f} times ({ours:.1f} s against {run:.1f} s)"


def classroom_step(folder: Path) -> Iterator[Row]:
    simulation, steps = gridgavel.Simulation("classroom-sealed", seats=["you"]), []
    for seed in range(100):
        told, began = simulation.reset(seed)["you"], time.perf_counter()
        for day in range(told.days):
            order = {"product": "energy", "price": 30 + (seed + 7 * day) % 30, "quantity": 100}
            simulation.step({"you": {"orders": [order]}})
        steps.append((time.perf_counter() - began) / told.days)
    by_model = {"seats.you.human": False}
    runs = [stored("classroom-sealed", folder, in_process=True, overrides=by_model)[0] for _ in range(5)]
    step, round_ = np.median(steps), np.median(runs) / told.days
    measured = f"{round_ / step:.1f} times ({step * 1e3:.2f} ms against {round_ * 1e3:.1f} ms)"
    yield "a step of `classroom-sealed`, against a round of its stored run", measured


def measure() -> Iterator[Row]:
    python = peer_python("assume", ASSUME)
    with tempfile.TemporaryDirectory() as name:
        yield from one_book(python, Path(name))
        yield from many_days(python, Path(name))
        yield from changing_bids(Path(name))
        yield from classroom_step(Path(name))
        yield from large_books(Path(name))
