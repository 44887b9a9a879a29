"""All the games of one server: making them, taking them up after a restart, and keeping them going."""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from pathlib import Path

from gridgavel.addresses import checked_address
from gridgavel.console.casting import cast, experiment_of
from gridgavel.console.conductor import Conductor
from gridgavel.console.editions import check_editions, seats_for_people
from gridgavel.console.experiment import Experiment
from gridgavel.console.game import Game
from gridgavel.console.models import ModelCourier
from gridgavel.console.passes import Passes
from gridgavel.console.replays import Replays
from gridgavel.console.seating import add_person
from gridgavel.console.setup import Setup
from gridgavel.console.shelf import Shelf, removed_on_failure, without_path
from gridgavel.console.state import GAME_FILE, GameState, write_durably
from gridgavel.defaults import games_folder
from gridgavel.studies.documents import dump_document
from gridgavel.studies.study import load_study
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.delivery import Courier
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.errors import GridgavelError, InputError, within
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

_FRESH_SECONDS = 0.25
_SECONDS_PER_GROUP = 0.003
"""A larger game is looked at less often, so that looking takes the same share of the server's time."""
_GROUPS_AT_ONCE = 50


class House:
    auctioneer: Auctioneer
    """While the house is open."""

    def __init__(self, store: Path, tokens: Tokens) -> None:
        """Read the games now: the auctioneer calls their models as soon as it takes up its auctions."""
        self.folder = games_folder(store)
        self.shelf = Shelf(self.folder / "uploads")
        self.passes = Passes(tokens)
        self.games: dict[str, Game] = {}
        self._replays = Replays(self.games)
        self._tasks: set[asyncio.Task[None]] = set()
        self._conducted: set[tuple[str, int]] = set()
        for file in self.folder.glob(f"*/{GAME_FILE}"):
            try:
                state = GameState.read(file.parent)
                self.games[state.id] = Game(file.parent, state)
            except InputError as error:
                logger.error("a game is left out: %s", error)

    def courier(self, others: Courier) -> Courier:
        return ModelCourier(self.games, others)

    @asynccontextmanager
    async def open(self, auctioneer: Auctioneer, *, resume: bool) -> AsyncIterator[None]:
        self.auctioneer = auctioneer
        try:
            for game in self.games.values():
                if not (resume or game.state.is_over):
                    await game.change(_hold)
                self.conduct(game)
            self._begin(self._replays.run())
            yield
        finally:
            await self.stop()

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for game in self.games.values():
            await game.settled()

    def find(self, game: str) -> Game:
        if game not in self.games:
            raise Refusal("not_found", f"there is no game {game!r}")
        return self.games[game]

    def auctions(self) -> set[str]:
        """The ids of those that belong to a game."""
        groups = (group for game in self.games.values() for group in game.state.groups)
        return {sitting.auction for group in groups for sitting in group.sittings}

    async def create(self, setup: Setup) -> Game:
        folder = self.folder / secrets.token_hex(4)
        game = Game(folder, await on_own_thread(lambda: self._lay_out(setup, folder)))
        self.games[game.state.id] = game
        return game

    def conduct(self, game: Game) -> None:
        """Set each group going, once."""
        for conductor in self.conductors(game):
            if (
                key := (game.state.id, conductor.group.number)
            ) not in self._conducted and not conductor.is_done:
                self._conducted.add(key)
                self._begin(conductor.run())

    def conductors(self, game: Game) -> list[Conductor]:
        return [
            Conductor(game, group.number, self.auctioneer, self._replays.wake) for group in game.state.groups
        ]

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

    def _begin(self, work: Coroutine[None, None, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    def _lay_out(self, setup: Setup, folder: Path) -> GameState:
        """The state's file comes last: a folder without one is no game."""
        with removed_on_failure(folder), without_path(folder / "study"):
            with within("address"):
                address = checked_address(setup.address) if setup.address else None
            file = self.shelf.copy(setup, folder / "study")
            study = load_study(file, is_upload=True)
            experiment = setup.experiment or experiment_of(study) or Experiment()
            write_durably(file, dump_document(cast(study, setup)).encode())
            study = load_study(file, is_upload=True)
            state = GameState(
                id=folder.name,
                title=study.title,
                market=study.kind,
                created_at=time.time(),
                seed=study.seed,
                study=file.relative_to(folder).as_posix(),
                links=setup.links if seats_for_people(study) else "seats",
                address=address,
                experiment=experiment,
                seats_for_people=seats_for_people(study),
            )
            check_editions(folder, state)
            for seat in state.seats_for_people if state.links == "seats" else ():
                add_person(state, seat)
            write_durably(folder / GAME_FILE, state.model_dump_json().encode())
            return state


def _hold(state: GameState) -> None:
    for group in state.groups:
        group.is_held = not state.has_finished(group)
