"""A game in the server's memory: its stored state, and what is known only while the server runs."""

import asyncio
import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from gridgavel.console.boards import GameStatus, GroupStatus
from gridgavel.console.editions import Edition, edition
from gridgavel.console.standings import Standings
from gridgavel.console.state import GAME_FILE, GameState, Group, write_durably
from gridgavel.console.watch import Watch
from gridgavel.study import Study
from gridgavel_auctioneer.log import Signal
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

T = TypeVar("T")


@dataclass
class Table:
    """A group's passing state."""

    watch: Watch | None = None
    """Of its latest auction."""
    study: Study | None = None
    """Likewise."""
    wait_until: float | None = None
    problem: str | None = None
    """What stopped the group, until the host resumes it."""
    one_act: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def wait_seconds_left(self) -> int | None:
        return None if self.wait_until is None else max(0, math.ceil(self.wait_until - time.monotonic()))


class Game:
    def __init__(self, folder: Path, state: GameState) -> None:
        self.folder = folder
        self.state = state
        """Never changed in place: `change` replaces it."""
        self.tables: defaultdict[int, Table] = defaultdict(Table)
        self.connections: Counter[str] = Counter()
        self.changed = Signal()
        self.revision = 0
        self.fresh_until = 0.0
        """When the summaries of its auctions are next worth asking for."""
        self._standings: Standings | None = None
        self._editions: dict[tuple[str | None, int], asyncio.Task[Edition]] = {}
        self._one_change = asyncio.Lock()

    @property
    def standings(self) -> Standings:
        self._standings = self._standings or Standings(self.state)
        return self._standings

    async def change(self, edit: Callable[[GameState], T]) -> T:
        """Edit a draft and store it. Only then does it become the state, even if the caller has left."""
        return await asyncio.shield(self._change(edit))

    async def settled(self) -> None:
        async with self._one_change:
            pass

    def tell(self) -> None:
        """Wake those who follow the game."""
        self.revision += 1
        self.changed.fire()

    async def next_change(self, seen: int, seconds: float | None = None) -> None:
        await self.changed.until(lambda: self.revision != seen, seconds)

    async def edition(self, treatment: str | None, position: int) -> Edition:
        """Made once for all the groups that play it."""
        key = treatment, position
        if key not in self._editions:
            making = on_own_thread(lambda: edition(self.folder, self.state, treatment, position))
            self._editions[key] = asyncio.create_task(making)
        try:
            return await asyncio.shield(self._editions[key])
        except Exception:
            self._editions.pop(key, None)
            raise

    def drop_past_editions(self) -> None:
        """A model may hold thousands of scenarios."""
        playing = [group for group in self.state.groups if not self.state.has_finished(group)]
        first = min((len(group.sittings) - 1 for group in playing), default=math.inf)
        self._editions = {key: made for key, made in self._editions.items() if key[1] >= first}

    def group_status(self, group: Group) -> GroupStatus:
        table = self.tables[group.number]
        if self.state.is_cancelled:
            return "cancelled"
        if self.state.has_finished(group):
            return "finished"
        if group.is_held or table.problem or (table.watch and table.watch.latest.status == "paused"):
            return "paused"
        return "running" if table.watch and table.watch.latest.status == "running" else "waiting"

    @property
    def status(self) -> GameStatus:
        if self.state.is_over:
            return "cancelled" if self.state.is_cancelled else "finished"
        if not self.state.groups:
            return "lobby"
        statuses = set(map(self.group_status, self.state.groups))
        return "paused" if statuses <= {"paused", "finished"} else "running"

    async def _change(self, edit: Callable[[GameState], T]) -> T:
        async with self._one_change:
            before = self.state.model_dump_json()
            answer = edit(draft := GameState.model_validate_json(before))
            if (after := draft.model_dump_json()) != before:
                try:
                    await asyncio.to_thread(write_durably, self.folder / GAME_FILE, after.encode())
                except OSError as error:
                    raise Refusal("store_failed", f"the game cannot be stored: {error.strerror}") from None
                self.state, self._standings = draft, None
                self.tell()
            return answer
