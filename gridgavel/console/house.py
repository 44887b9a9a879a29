"""All the games of one server: making them, taking them up after a restart, and keeping them going."""

import asyncio
import logging
import secrets
import shutil
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from contextlib import asynccontextmanager
from pathlib import Path

from gridgavel.console.conductor import Conductor
from gridgavel.console.game import Game
from gridgavel.console.models import ModelTransport
from gridgavel.console.passes import Passes
from gridgavel.console.preparing.choices import Setup
from gridgavel.console.preparing.laying_out import lay_out
from gridgavel.console.preparing.shelf import Shelf
from gridgavel.console.replays import Replays
from gridgavel.console.state import GAME_FILE, GameState
from gridgavel.defaults import games_folder
from gridgavel.formats.folders import NewerVersion
from gridgavel.runs.hosts import Host
from gridgavel_auctioneer.delivery import Transport
from gridgavel_auctioneer.summaries import Listed
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

_FRESH_SECONDS = 0.25
_SECONDS_PER_GROUP = 0.003
"""A larger game is looked at less often, so that looking takes the same share of the server's time."""
_GROUPS_AT_ONCE = 50


class House:
    """It has only what the host's routes offer: a `Host` for each auction, and the list of auctions."""

    host_of: Callable[[str], Host]
    list_auctions: Callable[[], Awaitable[list[Listed]]]

    def __init__(self, store: Path, tokens: Tokens) -> None:
        """Read the games now: the auctioneer calls their models as soon as it takes up its auctions."""
        self.folder = games_folder(store)
        self.shelf = Shelf(self.folder / "uploads")
        self.passes = Passes(tokens)
        self.games: dict[str, Game] = {}
        self._replays = Replays(self.games)
        self._conducting: defaultdict[Game, dict[int, asyncio.Task[None]]] = defaultdict(dict)
        """By game and group."""
        self._replaying: list[asyncio.Task[None]] = []
        for file in self.folder.glob(f"*/{GAME_FILE}"):
            try:
                state = GameState.read(file.parent)
                self.games[state.id] = Game(file.parent, state)
            except NewerVersion:
                raise  # going on would play out its open auctions without it
            except InputError as error:
                logger.error("a game is left out: %s", error)

    def transport(self, others: Transport) -> Transport:
        return ModelTransport(self.games, others)

    @asynccontextmanager
    async def open(
        self,
        host_of: Callable[[str], Host],
        list_auctions: Callable[[], Awaitable[list[Listed]]],
        *,
        resume: bool,
    ) -> AsyncIterator[None]:
        self.host_of, self.list_auctions = host_of, list_auctions
        try:
            for game in self.games.values():
                if not (resume or game.state.is_over):
                    await game.change(_hold)
                self.conduct(game)
            self._replaying = [asyncio.create_task(self._replays.run())]
            yield
        finally:
            await self.stop()

    async def stop(self) -> None:
        conducting = [task for tasks in self._conducting.values() for task in tasks.values()]
        await _end([*conducting, *self._replaying])
        for game in self.games.values():
            await game.settled()

    def find(self, game: str) -> Game:
        if game not in self.games:
            raise Refusal("not_found", f"there is no game {game!r}")
        return self.games[game]

    def require_kept(self, game: Game) -> None:
        """Ends a feed of a game that has been deleted, so that no name stays on an open screen."""
        if game.state.id not in self.games:
            raise Refusal("not_found", "The host has deleted this game, with its names and results.")

    async def create(self, setup: Setup) -> Game:
        folder = self.folder / secrets.token_hex(4)
        game = Game(folder, await on_own_thread(lambda: lay_out(setup, self.shelf, folder)))
        self.games[game.state.id] = game
        return game

    async def delete(self, game: Game) -> None:
        """Erase its folder. Its auctions stay in the log, which holds no names."""
        if not game.state.is_over:
            raise Refusal("wrong_status", "the game is not over; cancel it first")
        if not all(each.is_done or game.tables[each.group.number].problem for each in self.conductors(game)):
            raise Refusal("wrong_status", "the game's last auctions are being stored; try again in a moment")
        await _end(self._conducting.pop(game, {}).values())
        await game.erase()
        self.games.pop(game.state.id, None)
        game.tell()
        game.subscribers.notify()
        await on_own_thread(lambda: shutil.rmtree(game.folder, ignore_errors=True))

    def conduct(self, game: Game) -> None:
        """Set each group going, once."""
        tasks = self._conducting[game]
        for conductor in self.conductors(game):
            if conductor.group.number not in tasks and not conductor.is_done:
                tasks[conductor.group.number] = asyncio.create_task(conductor.run())

    def conductor(self, game: Game, group: int) -> Conductor:
        return Conductor(game, group, self.host_of, self._replays.wake)

    def conductors(self, game: Game) -> list[Conductor]:
        return [self.conductor(game, group.number) for group in game.state.groups]

    async def refresh(self, game: Game, *, at_once: bool = False) -> None:
        """Learn who has bid. All who look at a game share one round of asking."""
        if time.monotonic() < game.fresh_until and not at_once:
            return
        game.fresh_until = time.monotonic() + _FRESH_SECONDS
        for conductor in self.conductors(game):
            try:
                if (watch := await conductor.look()) and (at_once or watch.latest.status != "created"):
                    await watch.refresh()
            except GridgavelError as error:  # the other groups, and the results, can still be shown
                logger.debug("group %d cannot be looked at: %s", conductor.group.number, error)
            if conductor.group.number % _GROUPS_AT_ONCE == 0:
                await asyncio.sleep(0)  # a call within the process never gives way by itself
        game.drop_past_editions()
        game.fresh_until = time.monotonic() + max(_FRESH_SECONDS, _SECONDS_PER_GROUP * len(game.state.groups))


async def _end(tasks: Collection[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


def _hold(state: GameState) -> None:
    for group in state.groups:
        group.is_held = not state.has_finished(group)
