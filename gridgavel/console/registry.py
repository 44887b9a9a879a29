"""The games of one server: creating them, loading them after a restart, and running their groups."""

import asyncio
import logging
import secrets
import shutil
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from contextlib import asynccontextmanager
from pathlib import Path

from gridgavel.console.game import Game
from gridgavel.console.game_tokens import GameTokens
from gridgavel.console.group_runner import GroupRunner
from gridgavel.console.models import ModelTransport
from gridgavel.console.preparing.choices import Setup
from gridgavel.console.preparing.game_folder import create_game_folder
from gridgavel.console.preparing.sources import StudySources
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


class GameRegistry:
    """A server's games. It reaches the auctioneer only as a host could: by a `Host`, and the list."""

    host_of: Callable[[str], Host]
    list_auctions: Callable[[], Awaitable[list[Listed]]]

    def __init__(self, store: Path, tokens: Tokens) -> None:
        """Read the games now: the auctioneer calls their models as soon as it takes up its auctions."""
        self.folder = games_folder(store)
        self.sources = StudySources(self.folder / "uploads")
        self.game_tokens = GameTokens(tokens)
        self.games: dict[str, Game] = {}
        self._replays = Replays(self.games)
        self._group_tasks: defaultdict[Game, dict[int, asyncio.Task[None]]] = defaultdict(dict)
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
                self.run_groups(game)
            self._replaying = [asyncio.create_task(self._replays.run())]
            yield
        finally:
            await self.stop()

    async def stop(self) -> None:
        group_tasks = [task for tasks in self._group_tasks.values() for task in tasks.values()]
        await _end([*group_tasks, *self._replaying])
        for game in self.games.values():
            await game.settled()

    def find(self, game: str) -> Game:
        if game not in self.games:
            raise Refusal("not_found", f"there is no game {game!r}")
        return self.games[game]

    def require_kept(self, game: Game) -> None:
        """Refuse a game that has been deleted. This ends its feeds, so no name stays on a screen."""
        if game.state.id not in self.games:
            raise Refusal("not_found", "The host has deleted this game, with its names and results.")

    async def create(self, setup: Setup) -> Game:
        folder = self.folder / secrets.token_hex(4)
        game = Game(folder, await on_own_thread(lambda: create_game_folder(setup, self.sources, folder)))
        self.games[game.state.id] = game
        return game

    async def delete(self, game: Game) -> None:
        """Erase its folder. Its auctions stay in the log, which holds no names."""
        if not game.state.is_over:
            raise Refusal("wrong_status", "the game is not over; cancel it first")
        if not all(
            each.is_done or game.live_groups[each.group.number].problem for each in self.runners(game)
        ):
            raise Refusal("wrong_status", "the game's last auctions are being stored; try again in a moment")
        await _end(self._group_tasks.pop(game, {}).values())
        await game.erase()
        self.games.pop(game.state.id, None)
        game.notify()
        game.subscribers.notify()
        await on_own_thread(lambda: shutil.rmtree(game.folder, ignore_errors=True))

    def run_groups(self, game: Game) -> None:
        """Start a task for each unfinished group that has none."""
        tasks = self._group_tasks[game]
        for runner in self.runners(game):
            if runner.group.number not in tasks and not runner.is_done:
                tasks[runner.group.number] = asyncio.create_task(runner.run())

    def runner(self, game: Game, group: int) -> GroupRunner:
        return GroupRunner(game, group, self.host_of, self._replays.wake)

    def runners(self, game: Game) -> list[GroupRunner]:
        return [self.runner(game, group.number) for group in game.state.groups]

    async def refresh(self, game: Game, *, at_once: bool = False) -> None:
        """Update the summaries of a game's auctions, once for all who are viewing it."""
        if time.monotonic() < game.fresh_until and not at_once:
            return
        game.fresh_until = time.monotonic() + _FRESH_SECONDS
        for runner in self.runners(game):
            try:
                if (client := await runner.latest_client()) and (
                    at_once or client.latest.status != "created"
                ):
                    await client.refresh()
            except GridgavelError as error:  # the other groups, and the results, can still be shown
                logger.debug("group %d cannot be looked at: %s", runner.group.number, error)
            if runner.group.number % _GROUPS_AT_ONCE == 0:
                await asyncio.sleep(0)  # a call within the process never gives way by itself
        game.drop_past_studies()
        game.fresh_until = time.monotonic() + max(_FRESH_SECONDS, _SECONDS_PER_GROUP * len(game.state.groups))


async def _end(tasks: Collection[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


def _hold(state: GameState) -> None:
    for group in state.groups:
        group.is_held = not state.has_finished(group)
