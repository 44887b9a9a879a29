"""200 seats connected as the bidder's page is: a WebSocket for updates, and a PUT for each bid."""

import asyncio
import time
from collections.abc import Iterator
from random import Random

import numpy as np

from benchmarks.classes import lesson
from benchmarks.serving import Server, clock, serving

SEATS, ROUNDS = 200, 20


async def person(server: Server, token: str, thinking: float, joined: asyncio.Barrier) -> dict[int, float]:
    """When each round's announcement arrived."""
    arrivals, random = {}, Random(token)

    async def bid(number: int) -> None:
        await asyncio.sleep(random.uniform(0, thinking))
        await server.ask("PUT", f"/seat/bids/{number}", {"lots": {"base": 10}}, token)

    async with server.http.ws_connect("/seat/live") as socket, asyncio.TaskGroup() as bids:
        await socket.send_str(token)
        await socket.receive()
        await joined.wait()
        async for frame in socket:
            if (message := frame.json().get("message")) and message["type"] == "round":
                arrivals[message["round"]] = time.time()
                bids.create_task(bid(message["round"]))
    return arrivals


async def group(server: Server, seats: int, thinking: float) -> list[float]:
    """A round closes as its last bid comes in, so the delay includes storing that bid and clearing."""
    auction = (await server.ask("POST", "/auctions", clock(seats, ROUNDS)))["id"]
    tokens, joined = await server.ask("GET", f"/auctions/{auction}/tokens"), asyncio.Barrier(seats + 1)
    people = asyncio.gather(*(person(server, token, thinking, joined) for token in tokens.values()))
    await joined.wait()
    await server.ask("POST", f"/auctions/{auction}/start")
    arrivals = await people
    closes = {each["event"]["round"]: each["at"] for each in await server.entries(auction, "bid_placed")}
    return [own[number + 1] - closes[number] for own in arrivals for number in range(1, ROUNDS)]


async def room(groups: int, thinking: float) -> str:
    async with serving() as server:
        played = await asyncio.gather(*(group(server, SEATS // groups, thinking) for _ in range(groups)))
    median, p95 = np.percentile(np.concatenate(played), [50, 95]) * 1000
    return f"p95 {p95:.0f} ms (median {median:.0f} ms), {server.peak_bytes / 1e6:.0f} MB"


def measure() -> Iterator[tuple[str, str]]:
    for work, groups, thinking in (
        ("200 seats in one auction, each bidding within 1 s", 1, 1.0),
        ("the same, all bidding at once", 1, 0.0),
        ("200 seats in 50 auctions, each bidding within 1 s", 50, 1.0),
    ):
        yield work, asyncio.run(room(groups, thinking))
    for work, size in (
        ("a game of `classroom-clock`: 200 people in 200 groups, each bidding in 1 to 5 s", 1),
        ("the same in 50 groups of four", 4),
    ):
        yield work, asyncio.run(lesson(size))
