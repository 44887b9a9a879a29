"""SIGKILLs at seeded random moments, while an auction of each market runs with called and pulled seats.

A pulled seat's bid is acknowledged by its receipt, and a called seat's by the next message to that seat.
"""

import asyncio
import random
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

import aiohttp
from aiohttp import web

from benchmarks.serving import Server, serving
from gridgavel.simulation.playing import play_study
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study, load_study
from gridgavel_auctioneer.store import Store
from gridgavel_bidder.station import Station

KILLS = 100
CHANGES = {
    "clock": ["market.decrement=4", "market.exit_prices=on", "market.sealed_round=10%"],
    "pool": [],
    "sealed": ["market.pricing=uniform"],
}
_MOST_BIDS_BEFORE_A_KILL = 60
_LONGEST_DELAY_SECONDS = 0.01


def study_of(market: str, seed: int) -> Study:
    """A classroom case with a random player for its person. The sealed one's rivals learn, in `memory`."""
    player = ["seats.you.human=false", "seats.you.strategy=random", "seats.you.params={}"]
    return load_study(f"classroom-{market}", [*player, *CHANGES[market]], seed)


def undisturbed(study: Study) -> Record:
    rounds, results = zip(*play_study(study, study.strategies()), strict=True)
    return Record("undisturbed", study.spec(), rounds, results[-1])


def course(record: Record) -> tuple:
    """All that must repeat: each round's bids and outcome, and the result."""
    bids = [{seat: turn.bid for seat, turn in played.turns.items()} for played in record.rounds]
    return bids, [played.outcome for played in record.rounds], record.result


@dataclass
class Sale:
    """One auction, and what its bidders have been told."""

    id: str
    study: Study
    station: Station
    called: list[str]
    replied: dict[str, tuple[int, dict]] = field(default_factory=dict)
    acknowledged: dict[tuple[str, int], dict] = field(default_factory=dict)
    is_over: bool = False

    def missing_from(self, store: Store) -> set[tuple[str, str, int]]:
        model, placed = self.study.market().bid_model, store.read(self.id, types=["bid_placed"])
        stored = {(each.event.seat, each.event.round): (each.event.bid, each.event.memory) for each in placed}
        return {
            (self.id, *turn)
            for turn, bid in self.acknowledged.items()
            if stored.get(turn) != (model.model_validate(bid).content(), bid.get("memory"))
        }


@dataclass
class Outcome:
    auctions: list[str] = field(default_factory=list)
    acknowledged: int = 0
    resumed: int = 0
    """How often an auction took itself up after a kill."""
    lost: set[tuple[str, str, int]] = field(default_factory=set)
    differing: list[str] = field(default_factory=list)


class Trial:
    def __init__(self, folder: Path, seed: int) -> None:
        self._folder = folder
        self._moments, self._chance = random.Random(f"moments {seed}"), random.Random(seed)
        self._sales: dict[str, Sale] = {}
        self._receipts = asyncio.Semaphore(0)
        self._url, self._is_last_life = "", False
        self._outcome = Outcome()

    async def run(self, kills: int) -> Outcome:
        async with self._answering_calls():
            for _ in range(kills):
                async with serving(self._folder, "--no-page") as server:
                    await self._play_until_killed(server)
                self._inspect_remains()
            self._is_last_life = True
            async with serving(self._folder, "--no-page") as server:
                await asyncio.gather(*(self._hold_auctions(server, market) for market in CHANGES))
        self._inspect_remains()
        for sale in self._sales.values():
            record = Record.read(server.store, sale.id)
            self._outcome.auctions.append(sale.id)
            self._outcome.acknowledged += len(sale.acknowledged)
            self._outcome.resumed += sum(entry.event.type == "resumed" for entry in record.entries)
            if course(record) != course(undisturbed(sale.study)):
                self._outcome.differing.append(sale.id)
        return self._outcome

    async def _play_until_killed(self, server: Server) -> None:
        async def until_cut_off(market: str) -> None:
            try:
                await self._hold_auctions(server, market)
            except* aiohttp.ClientError:
                if not killed.is_set():
                    raise

        killed, self._receipts = asyncio.Event(), asyncio.Semaphore(0)
        async with asyncio.TaskGroup() as tasks:
            for market in CHANGES:
                tasks.create_task(until_cut_off(market))
            # Counted in bids, so that the kills fall as densely on a slow machine as on a quick one.
            for _ in range(self._moments.randrange(_MOST_BIDS_BEFORE_A_KILL)):
                await self._receipts.acquire()
            await asyncio.sleep(self._moments.uniform(0, _LONGEST_DELAY_SECONDS))
            killed.set()
            server.process.kill()

    def _inspect_remains(self) -> None:
        """On a copy, so that the next auctioneer finds the store just as the kill left it."""
        with tempfile.TemporaryDirectory() as scratch:
            for file in self._folder.glob("auctions.db*"):
                shutil.copy(file, scratch)
            with Store.reading(Path(scratch, "auctions.db")) as store:
                store.copy_to(Path(scratch, "checked.db"))  # raises unless SQLite finds it whole
                for sale in self._sales.values():
                    if self._is_last_life or not sale.is_over:
                        self._outcome.lost |= sale.missing_from(store)

    async def _hold_auctions(self, server: Server, market: str) -> None:
        """Carry on with the market's auction, and follow it with others."""
        statuses = {each["id"]: each["status"] for each in await server.ask("GET", "/auctions")}
        while True:
            sale = self._unfinished(market)
            if sale.id not in statuses:
                spec = sale.study.spec(sale.id, dict.fromkeys(sale.called, self._url))
                await server.ask("POST", "/auctions", spec.model_dump(mode="json"))
            if statuses.get(sale.id, "created") == "created":
                await server.ask("POST", f"/auctions/{sale.id}/start")
            async with asyncio.TaskGroup() as tasks:
                for seat, token in (await server.ask("GET", f"/auctions/{sale.id}/tokens")).items():
                    if seat not in sale.called:
                        tasks.create_task(self._pull(server, sale, seat, token))
            sale.is_over = True
            if self._is_last_life:
                return

    def _unfinished(self, market: str) -> Sale:
        held = [sale for sale in self._sales.values() if sale.study.kind == market]
        if held and not held[-1].is_over:
            return held[-1]
        study, name = study_of(market, seed=len(held)), f"{market}-{len(held)}"
        called = [seat.id for seat in study.seats[len(held) % 2 :: 2]]
        return self._sales.setdefault(name, Sale(name, study, Station(study.strategies()), called))

    async def _pull(self, server: Server, sale: Sale, seat: str, token: str) -> None:
        """It never repeats a bid that has a receipt, so a lost one stays lost."""
        while True:
            after = max((number for each, number in sale.acknowledged if each == seat), default=0)
            message = await server.ask("GET", f"/seat/message?after={after}&wait=60", token=token)
            if message["type"] == "result":
                return
            bid = await self._bid(sale, message)
            await server.ask("PUT", f"/seat/bids/{message['round']}", bid, token)
            self._acknowledge(sale, seat, message["round"], bid)

    async def _answer(self, request: web.Request) -> web.Response:
        try:
            message = await request.json()
        except ConnectionError:  # killed in mid-call
            return web.Response()
        sale, seat, is_result = self._sales[message["auction"]], message["seat"], message["type"] == "result"
        if seat in sale.replied and (is_result or sale.replied[seat][0] < message["round"]):
            self._acknowledge(sale, seat, *sale.replied.pop(seat))
        if is_result:
            return web.json_response({})
        sale.replied[seat] = message["round"], (bid := await self._bid(sale, message))
        return web.json_response(bid)

    async def _bid(self, sale: Sale, announcement: dict) -> dict:
        await asyncio.sleep(self._chance.uniform(0, _LONGEST_DELAY_SECONDS))  # shuffles the replies
        return await sale.station.answer(announcement)

    def _acknowledge(self, sale: Sale, seat: str, number: int, bid: dict) -> None:
        sale.acknowledged[seat, number] = bid
        self._receipts.release()

    @asynccontextmanager
    async def _answering_calls(self) -> AsyncIterator[None]:
        app = web.Application()
        app.router.add_post("/", self._answer)
        await (runner := web.AppRunner(app)).setup()
        try:
            await web.TCPSite(runner, "127.0.0.1", 0).start()
            self._url = f"http://127.0.0.1:{runner.addresses[0][1]}/"
            yield
        finally:
            await runner.cleanup()


def measure() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        outcome = asyncio.run(Trial(Path(folder), seed=1).run(KILLS))
    work = f"{KILLS} SIGKILLs, from which auctions resumed {outcome.resumed} times"
    yield work, f"{len(outcome.lost)} of {outcome.acknowledged:,} acknowledged bids lost"
    same = len(outcome.auctions) - len(outcome.differing)
    yield (
        "auctions whose bids, outcomes and results are as undisturbed",
        f"{same} of {len(outcome.auctions)} auctions",
    )
    if outcome.lost or outcome.differing:
        raise SystemExit(f"lost: {sorted(outcome.lost)}; differing: {outcome.differing}")
