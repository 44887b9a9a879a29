"""A class of 200 plays a game from its link to its comparisons, while the console and the projector watch."""

import asyncio
import base64
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from random import Random

import aiohttp
import numpy as np
import psutil

from benchmarks.serving import Server, serving
from gridgavel.formats.documents import dump_document, load_document
from gridgavel.study.cases import locate

PEOPLE, CASE, API = 200, "classroom-clock", "/console/api"
THINKING = 1, 5
"""Seconds, before each bid and before saying "I'm ready"."""
LAST_ROUND = 9
"""The price is then 50, and the lots that people offer stop the clock."""


@dataclass
class Lesson:
    server: Server
    lots: tuple[int, int]
    """What each person offers: before the last round, and in it."""
    seated: list[float] = field(default_factory=list)
    last_bids: dict[tuple[int, int], float] = field(default_factory=dict)
    """By group and round, when the last one was sent."""
    arrivals: dict[tuple[int, int], list[float]] = field(default_factory=lambda: defaultdict(list))
    """By group and round, when what follows the round reached each person."""

    @asynccontextmanager
    async def following(self, path: str, token: str) -> AsyncIterator[aiohttp.ClientWebSocketResponse]:
        async with self.server.http.ws_connect(path) as socket:
            await socket.send_str(token)
            yield socket

    async def watch(self, path: str, token: str) -> None:
        async with self.following(path, token) as socket:
            await _read_on(socket)

    async def attend(self, token: str, in_lobby: asyncio.Barrier) -> None:
        async with self.following(f"{API}/me/live", token) as socket:
            me = await socket.receive_json()
            await in_lobby.wait()
            while not me.get("seat_token"):
                me = await socket.receive_json()
            self.seated.append(time.monotonic())
            reading = asyncio.create_task(_read_on(socket))
            await self.play(token, me["seat_token"], me["group"], Random(me["name"]))
            await reading

    async def play(self, own_token: str, token: str, group: int, random: Random) -> None:
        ask, number = self.server.ask, 0
        async with self.following("/seat/live", token) as socket:
            await ask("GET", "/seat/briefing", token=token)
            await ask("GET", "/seat/history", token=token)
            await asyncio.sleep(random.uniform(*THINKING))
            await ask("POST", f"{API}/me/ready", {}, own_token)
            async for frame in socket:
                if not (message := frame.json().get("message")):
                    continue
                if number:
                    self.arrivals[group, number].append(time.monotonic())
                if message["type"] == "round":
                    number = message["round"]
                    await asyncio.sleep(random.uniform(*THINKING))
                    self.last_bids[group, number] = time.monotonic()
                    bid = {"lots": {"energy": self.lots[number >= LAST_ROUND]}}
                    await ask("PUT", f"/seat/bids/{number}", bid, token)
        assert number == LAST_ROUND

    def delays(self) -> list[float]:
        return [at - self.last_bids[turn] for turn, times in self.arrivals.items() for at in times]


async def _read_on(socket: aiohttp.ClientWebSocketResponse) -> None:
    async for _ in socket:
        pass


async def _source(server: Server, size: int) -> dict[str, str]:
    """The case, or its market with every seat like the one for a person."""
    if size == 1:
        return {"case": CASE}
    study = load_document(locate(CASE)).data
    study["seats"] = [study["seats"][0] | {"id": f"seat{n}"} for n in range(size)]
    files = {"study.yaml": base64.b64encode(dump_document(study).encode()).decode()}
    return {"upload": (await server.ask("POST", f"{API}/uploads", {"files": files}))["upload"]}


def _family_bytes(server: Server) -> int:
    total = 0
    for process in (server.process, *server.process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total


async def lesson(size: int) -> str:
    """Groups of this many people."""
    async with serving() as server:
        ask, held, peak = server.ask, Lesson(server, (45, 45) if size == 1 else (40, 25)), 0
        game = f"{API}/games/{(await ask('POST', f'{API}/games', await _source(server, size)))['id']}"
        links, in_lobby = await ask("GET", f"{game}/links"), asyncio.Barrier(PEOPLE + 1)
        code, host = links["class_link"]["code"], server.store.with_name("host.token").read_text()
        joined = [await ask("POST", f"{API}/join", {"name": f"Person {n}"}, code) for n in range(PEOPLE)]
        async with asyncio.TaskGroup() as room, held.following(f"{game}/live", host) as console:
            tasks = [room.create_task(held.attend(each["token"], in_lobby)) for each in joined]
            tasks.append(room.create_task(held.watch(f"{API}/projector/live", links["projector"]["code"])))
            await in_lobby.wait()
            started, weighed = time.monotonic(), 0.0
            room.create_task(ask("POST", f"{game}/acts", {"act": "start"}))
            async for frame in console:
                if time.monotonic() > weighed + 1:
                    weighed, peak = time.monotonic(), max(peak, _family_bytes(server))
                if frame.data.count('"comparison":"ready"') == PEOPLE:
                    break
            peak = max(peak, server.peak_bytes, _family_bytes(server))
            for task in tasks:
                task.cancel()
        cpu = sum(server.process.cpu_times()[:2])
    median, p95 = np.percentile(held.delays(), [50, 95]) * 1000
    return (
        f"p95 {p95:.0f} ms (median {median:.0f} ms), all seated in {max(held.seated) - started:.1f} s, "
        f"{peak / 1e6:.0f} MB, {cpu:.0f} s of the server's CPU"
    )
