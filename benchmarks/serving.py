"""A real `gridgavel serve` on loopback, and a host's client for it."""

import asyncio
import subprocess
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

import aiohttp
import psutil

from benchmarks.commands import GRIDGAVEL


@dataclass
class Server:
    process: psutil.Popen
    http: aiohttp.ClientSession
    store: Path
    peak_bytes: int = 0

    async def ask(self, method: str, path: str, body: object = None, token: str | None = None):
        token = token or self.store.with_name("host.token").read_text()
        headers = {"Authorization": f"Bearer {token}"}
        async with self.http.request(method, path, json=body, headers=headers) as reply:
            assert reply.ok, await reply.text()
            return await reply.json()

    async def entries(self, auction: str, *types: str) -> list[dict]:
        entries, of_types = [], "".join(f"&type={each}" for each in types)
        while page := await self.ask(
            "GET", f"/auctions/{auction}/events?after={entries[-1]['seq'] if entries else 0}{of_types}"
        ):
            entries += page
        return entries

    async def result(self, auction: str) -> dict:
        while not (page := await self.ask("GET", f"/auctions/{auction}/events?type=ended&wait=60")):
            pass
        return page[0]["event"]["result"]

    async def watch_memory(self) -> None:
        while True:
            self.peak_bytes = max(self.peak_bytes, self.process.memory_info().rss)
            await asyncio.sleep(0.05)


@asynccontextmanager
async def serving(folder: Path | None = None, *options: str) -> AsyncIterator[Server]:
    with tempfile.TemporaryDirectory() as scratch:
        store = Path(folder or scratch, "auctions.db")
        command = [GRIDGAVEL, "serve", "--port=0", f"--store={store}", "--supervised", *options]
        with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            address = process.stdout.readline().strip()
            async with aiohttp.ClientSession(address, connector=aiohttp.TCPConnector(limit=0)) as http:
                server = Server(process, http, store)
                watching = asyncio.create_task(server.watch_memory())
                try:
                    yield server
                finally:
                    watching.cancel()


def clock(seats: int, rounds: int, url: str | None = None) -> dict:
    """An auction that lasts so many rounds, as long as every seat keeps its 10 lots."""
    product = {"id": "base", "demand": 1, "start_price": 10_000}
    market = {"kind": "clock", "products": [product], "decrement": 1, "max_rounds": rounds}
    terms = {"eligibility": 10}
    return {"market": market, "seats": [{"id": f"s{n}", "url": url, "terms": terms} for n in range(seats)]}
