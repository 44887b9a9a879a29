"""The deployments of a run: in this process, in processes of its own, or on an auctioneer elsewhere."""

import asyncio
import math
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AsyncExitStack, aclosing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gridgavel import defaults
from gridgavel.analysis.comparison import Comparison
from gridgavel.machine.addresses import is_local
from gridgavel.runs import processes
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.hosts import DirectHost, Host, HttpHost, host_token, whole_log
from gridgavel.runs.in_process import IN_PROCESS, InProcessTransport
from gridgavel.runs.listen_address import ListenAddress
from gridgavel.runs.station_setup import FROM_SUPERVISOR, StationSetup
from gridgavel.runs.watcher import Watcher
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.wire import Refusal

if TYPE_CHECKING:
    from gridgavel_shared.client import Connection

_PATIENCE_SECONDS = 60
_SEATS_TO_A_STATION_ON_WINDOWS = 400
"""Their ids go on its command line and their tokens in one variable, each of at most 32,767 characters."""
_SHORT_ROUND_SECONDS = 60


class Deployment(ABC):
    """An auctioneer and the study's strategies, set up on a stack that takes them down again."""

    has_other_hosts = False
    """Whether anyone but this run could resume a paused auction."""
    comparisons: tuple[Comparison, ...] = ()
    """Of its people, once the auction has ended."""
    has_whole_log = False
    """Whether the auction has ended, and the run's folder holds its log."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.urls: dict[str, str] = {}
        self.services: list[processes.Service] = []

    @abstractmethod
    async def open(self, folder: RunFolder, stack: AsyncExitStack) -> Host:
        """Make the auctioneer ready, and set `urls` for the seats that it is to call."""

    async def hand_out_tokens(self, folder: RunFolder, stack: AsyncExitStack, watcher: Watcher) -> None:  # noqa: B027
        """Hand out the tokens of an auction that now exists."""

    async def collect_log(self, folder: RunFolder) -> None:  # noqa: B027
        """See that the folder has the log."""


class InProcess(Deployment):
    """The auctioneer and the strategies in this process."""

    def __init__(self, study: Study, strategies: Mapping[str, AnyStrategy]) -> None:
        super().__init__(study)
        if outsiders := study.outsiders():
            raise InputError(f"seat {outsiders[0]!r} joins over HTTP, so the study cannot run --in-process")
        self.urls = dict.fromkeys(strategies, IN_PROCESS)
        self._transport = InProcessTransport(strategies)

    async def open(self, folder: RunFolder, stack: AsyncExitStack) -> Host:
        stack.push_async_callback(self._transport.aclose)
        auctioneer = await stack.enter_async_context(
            Auctioneer.open(folder.store, self._transport, resume=False)
        )
        return DirectHost(auctioneer, folder.manifest.auction)


class OverHttp(Deployment):
    """An auctioneer behind HTTP, with the strategies in station processes."""

    _host: HttpHost
    _link_base: str

    def __init__(self, study: Study, stations: int | None) -> None:
        super().__init__(study)
        for seat in filter(self._serves, study.seats):
            if str(seat.strategy).startswith("__main__:"):
                raise InputError(
                    f"the strategy of seat {seat.id!r} is in a notebook or script, where no other process "
                    "can find it; run with in_process=True, or put the class in a file"
                )
        seats = list(filter(self._serves, study.seats))
        count = min(len(seats), stations or max(2, os.cpu_count() or 2))
        if sys.platform == "win32":
            count = max(count, math.ceil(len(seats) / _SEATS_TO_A_STATION_ON_WINDOWS))
        self._groups = [seats[first::count] for first in range(count)]

    def _serves(self, seat: Seat) -> bool:
        """Whether the run's stations play the seat, or shadow it."""
        return seat.is_shadowed if seat.human else bool(seat.strategy)

    async def hand_out_tokens(self, folder: RunFolder, stack: AsyncExitStack, watcher: Watcher) -> None:
        if outsiders := self.study.outsiders():
            self.has_other_hosts = True
            tokens = await self._host.seat_tokens()
            people, address = self.study.people(), self._link_base
            for seat in outsiders:
                if seat in people:
                    watcher.tell(f"Seat {seat!r} plays at {address}/play/#{tokens[seat]}")
                else:
                    watcher.tell(f"Seat {seat!r} joins at {address} with the token {tokens[seat]}")
            if len(people) > 1 and is_local(address):
                watcher.tell("These links open on this machine only. For others, listen with --host 0.0.0.0.")
            if people and (seconds := self.study.market().rules.round_seconds) < _SHORT_ROUND_SECONDS:
                watcher.tell(f"People have only {seconds:g} s for a round. market.round_seconds gives more.")

    async def _start_station(
        self, number: int, folder: RunFolder, stack: AsyncExitStack, *options: str, **secrets: str
    ) -> processes.Service:
        study, seats = self.study, self._groups[number]
        # The seats are named so that a list of processes shows which station plays them.
        arguments = ["station", FROM_SUPERVISOR, *(f"--seat={seat.id}" for seat in seats), *options]
        station = await self._start(f"station-{number + 1}", arguments, folder, stack, secrets)
        players = {seat.id: (str(seat.strategy), seat.params) for seat in seats}
        folders = str(folder.path.resolve()), str(study.document.origin.folder)
        station.send(StationSetup(study.kind, study.seed, *folders, players).line())
        return station

    async def _start(
        self,
        name: str,
        arguments: list[str],
        folder: RunFolder,
        stack: AsyncExitStack,
        secrets: dict[str, str],
    ) -> processes.Service:
        service = await stack.enter_async_context(
            processes.start(name, arguments, folder.path / "logs", secrets)
        )
        self.services.append(service)
        return service


class OwnProcesses(OverHttp):
    """An auctioneer process of the run's own, which calls the stations."""

    def __init__(self, study: Study, stations: int | None, listen: ListenAddress) -> None:
        super().__init__(study, stations)
        self._listen = listen

    async def open(self, folder: RunFolder, stack: AsyncExitStack) -> Host:
        tokens = Tokens.read_or_make(folder.token_file)
        # It holds a resumed auction paused until the seats have their new URLs.
        options = [f"--store={folder.store}", f"--token-file={folder.token_file}", "--hold", "--no-console"]
        options += [f"--host={self._listen.host}", f"--port={self._listen.port}"]
        auctioneer = await self._start("auctioneer", ["serve", *options], folder, stack, {})
        stations = [await self._start_station(n, folder, stack, "--port=0") for n in range(len(self._groups))]
        # The auctioneer starts first, as it takes longest, and stops first, once it has told the results.
        stack.push_async_callback(processes.stop, [station.process for station in stations])
        stack.push_async_callback(processes.stop, [auctioneer.process])
        for station, seats in zip(stations, self._groups, strict=True):
            self.urls |= dict.fromkeys((seat.id for seat in seats), f"{await station.address()}/")
        listen = self._listen.opened_at(await auctioneer.address())
        if self.study.outsiders():
            folder.keep_address(listen)
        self._link_base = listen.outside
        connection = await stack.enter_async_context(_connect(listen.inside, tokens))
        self._host = HttpHost(connection, folder.manifest.auction)
        return self._host


class Remote(OverHttp):
    """An auctioneer elsewhere. The stations pull, since it cannot call this machine's loopback."""

    has_other_hosts = True

    def __init__(
        self,
        study: Study,
        stations: int | None,
        address: str,
        token_file: Path | None,
        public_url: str | None,
    ) -> None:
        super().__init__(study, stations)
        self._address, self._token_file = address, token_file
        self._link_base = public_url or address.rstrip("/")

    def _serves(self, seat: Seat) -> bool:
        return bool(seat.strategy) and not seat.human

    async def check_access(self) -> None:
        """Find a wrong address or token before a folder is made for the run."""
        from gridgavel_shared.client import Connection, is_loopback

        async with aclosing(Connection(self._address, "none", 0)) as anonymous:
            try:
                await anonymous.request("GET", "auctions")
            except Refusal as refusal:
                if refusal.code != "unauthorized":
                    raise GridgavelError(f"{self._address} is not an auctioneer: {refusal}") from None
        local = defaults.STORE.with_name(defaults.TOKEN_FILE_NAME) if is_loopback(self._address) else None
        self._tokens = host_token(self._token_file, local)
        async with _connect(self._address, self._tokens) as connection:
            try:
                await connection.request("GET", "auctions")
            except Refusal as refusal:
                if refusal.code in ("unauthorized", "forbidden"):
                    raise InputError(f"the auctioneer at {self._address} refused the host token") from None
                raise

    async def open(self, folder: RunFolder, stack: AsyncExitStack) -> Host:
        connection = await stack.enter_async_context(_connect(self._address, self._tokens))
        self._host = HttpHost(connection, folder.manifest.auction)
        return self._host

    async def hand_out_tokens(self, folder: RunFolder, stack: AsyncExitStack, watcher: Watcher) -> None:
        await super().hand_out_tokens(folder, stack, watcher)
        if any(seat.is_shadowed for seat in self.study.seats):
            watcher.warn(
                "an auctioneer elsewhere cannot call this run's models, so nobody has a shadow or advice"
            )
        tokens = await self._host.seat_tokens()
        for number, seats in enumerate(self._groups):
            secrets = {defaults.SEAT_TOKENS_VARIABLE: " ".join(tokens[seat.id] for seat in seats)}
            await self._start_station(number, folder, stack, f"--auctioneer={self._address}", **secrets)
        stack.push_async_callback(self._pause_if_running)
        for station in self.services:
            await station.address()

    async def collect_log(self, folder: RunFolder) -> None:
        folder.keep_log(await whole_log(self._host))
        with suppress(TimeoutError):  # the stations stop by themselves once they have their results
            await asyncio.wait_for(asyncio.gather(*(each.process.wait() for each in self.services)), 2)

    async def _pause_if_running(self) -> None:
        """A run that is broken off takes its stations with it, and their seats must not be given defaults."""
        with suppress(GridgavelError, TimeoutError):
            await asyncio.wait_for(self._host.act("pause"), 3)


def _connect(address: str, tokens: Tokens) -> "aclosing[Connection]":
    from gridgavel_shared.client import Connection  # httpx is slow to import, and in-process runs need none

    return aclosing(Connection(address, tokens.host, _PATIENCE_SECONDS))
