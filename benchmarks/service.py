"""The auctioneer under load: a wide round, many auctions at once, and growth."""

import asyncio
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from random import Random

import aiohttp
import numpy as np

from benchmarks.serving import Server, clock, serving

Row = tuple[str, str]
WIDE, ROUNDS = 1000, 8


@contextmanager
def bidders(*arguments: str) -> Iterator[str]:
    with subprocess.Popen(
        [sys.executable, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        yield process.stdout.readline().decode().strip()
        process.terminate()


async def play(server: Server, spec: dict) -> tuple[str, dict]:
    auction = (await server.ask("POST", "/auctions", spec))["id"]
    await server.ask("POST", f"/auctions/{auction}/start")
    return auction, await server.result(auction)


async def bare_rounds(url: str, told: dict) -> list[float]:
    """Send every seat the announcement and read its reply: no checks, no clearing and no store."""

    async def call(seat: int) -> object:
        async with http.post(url, json=told | {"seat": f"s{seat}"}) as reply:
            return await reply.json()

    marks = [time.time()]
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http:
        for _ in range(ROUNDS - 1):
            await asyncio.gather(*map(call, range(WIDE)))
            marks.append(time.time())
    return [b - a for a, b in pairwise(marks[1:])]


async def wide_round(url: str) -> str:
    """Ours is from one round's opening to the next. Neither side counts the round that connects."""
    ours, bare = [], []
    async with serving() as server:
        for _ in range(4):
            auction, result = await play(server, clock(WIDE, ROUNDS, url))
            assert not result["defaults"]
            openings = await server.entries(auction, "round_opened")
            ours += [b["at"] - a["at"] for a, b in pairwise(openings[1:])]
            told = {"protocol": 1, "type": "round", "auction": auction, "market": "clock", "round": 2}
            told |= {"seconds_left": 30, "brief": None, "memory": None}
            await asyncio.sleep(2)  # the seats are being told their results
            bare += await bare_rounds(url, told | openings[1]["event"]["announcements"]["s0"])
    ours, bare = statistics.median(ours), statistics.median(bare)
    return f"{ours / bare:.2f} times ({ours * 1e3:.0f} ms against {bare * 1e3:.0f} ms)"


def twelve_sellers(seed: int, url: str) -> dict:
    spec, random = clock(12, 1000, url), Random(seed)
    spec["market"]["products"] = [{"id": "base", "demand": 55, "start_price": 100}]
    return spec | {"seats": [seat | {"brief": random.randint(30, 90)} for seat in spec["seats"]]}


async def many_at_once(url: str) -> str:
    specs = [twelve_sellers(seed, url) for seed in range(50)]
    async with serving() as server:
        solo = [(await play(server, spec))[1] for spec in specs]
    async with serving() as server:
        together = [result for _, result in await asyncio.gather(*(play(server, spec) for spec in specs))]
    same = sum(a == b and a["status"] == "finished" for a, b in zip(solo, together, strict=True))
    return f"{same} of 50, {server.peak_bytes / 1e6:.0f} MB"


async def cost_of(seats: int, rounds: int, url: str) -> tuple[float, int, float]:
    """The server's CPU seconds to play, the store's bytes, and its seconds to rebuild the auction's state."""
    with tempfile.TemporaryDirectory() as folder:
        async with serving(Path(folder)) as server:
            await play(server, clock(2, 2, url))
            before = sum(server.process.cpu_times()[:2])
            auction, _ = await play(server, clock(seats, rounds, url))
            playing = sum(server.process.cpu_times()[:2]) - before
        size = server.store.stat().st_size
        async with serving(Path(folder)) as server:
            await play(server, clock(2, 2, url))
            began = time.perf_counter()
            await server.ask("GET", f"/auctions/{auction}")
            return playing, size, time.perf_counter() - began


async def growth(url: str) -> list[Row]:
    """The sizes take turns, so that the machine's changing speed falls on all alike."""
    sizes = (50, 80), (50, 800), (500, 80)
    tries = [[await cost_of(*size, url) for size in sizes] for _ in range(5)]
    (base, *larger), rows = np.median(tries, axis=0), []
    for work, costs in zip(("800 rounds", "500 seats"), larger, strict=True):
        ratios = costs / base
        measured = "time {:.1f}, store {:.1f} and resuming {:.1f} times".format(*ratios)
        rows.append((f"{work}, against 80 rounds of 50 seats", measured))
    return rows


async def memory_after_many(url: str) -> str:
    sizes = []
    async with serving() as server:
        for count in (100, 900):
            for _ in range(count // 10):
                await asyncio.gather(*(play(server, clock(12, 5, url)) for _ in range(10)))
            sizes.append(server.process.memory_info().rss / 1e6)
    return "{:.0f} MB, then {:.0f} MB".format(*sizes)


def measure() -> Iterator[Row]:
    with bidders(str(Path(__file__).with_name("quick_bidders.py"))) as url:
        work = f"one round to {WIDE:,} called seats, every bid durable, against a bare aiohttp fan-out"
        yield work, asyncio.run(wide_round(url))
        yield "50 auctions of 12 seats at once", asyncio.run(many_at_once(url))
        yield from asyncio.run(growth(url))
        yield "memory after 100 and 1,000 finished auctions", asyncio.run(memory_after_many(url))
