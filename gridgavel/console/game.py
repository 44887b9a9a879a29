"""A game in the server's memory: its stored state, and what is known only while the server runs."""

import asyncio
import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

from gridgavel.console.editions import Edition, edition
from gridgavel.console.herald import Herald
from gridgavel.console.keeper import Keeper
from gridgavel.console.standings import Standings
from gridgavel.console.state import GAME_FILE, GameState, Group
from gridgavel.console.watch import Watch
from gridgavel.study.file import Study
from gridgavel_auctioneer.log import Signal
from gridgavel_shared.threads import on_own_thread

T = TypeVar("T")
GameStatus = Literal["lobby", "running", "paused", "finished", "cancelled"]
GroupStatus = Literal["waiting", "running", "paused", "finished", "cancelled"]


@dataclass
class GroupPlay:
    """What is held in memory of a group while it plays."""

    watch: Watch | None = None
    """Of its latest auction."""
    study: Study | None = None
    """Likewise."""
    wait_until: float | None = None
    problem: str | None = None
    """What stopped the group, until the host resumes it."""
    changed: Signal = field(default_factory=Signal)
    """Wakes the group's conductor, and no other."""
    one_act: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def wait_seconds_left(self) -> int | None:
        return None if self.wait_until is None else max(0, math.ceil(self.wait_until - time.monotonic()))


class Game:
    def __init__(self, folder: Path, state: GameState) -> None:
        self.folder = folder
        self.tables: defaultdict[int, GroupPlay] = defaultdict(GroupPlay)
        self.changed = Signal()
        self.revision = 0
        self.fresh_until = 0.0
        """When the summaries of its auctions are next worth asking for."""
        self._keeper = Keeper(folder / GAME_FILE, state, self._tell_of_change)
        self.change, self.settled = self._keeper.change, self._keeper.settled
        self.change_group, self.erase = self._keeper.change_group, self._keeper.erase
        self._herald = Herald(self._own_news, lambda: (self.standings.joined, self.standings.ranks))
        self.subscribers = self._herald.subscribers
        """By person."""
        self._one_aside = asyncio.Lock()
        self._standings: Standings | None = None
        self._editions: dict[tuple[str | None, int], asyncio.Task[Edition]] = {}

    @property
    def state(self) -> GameState:
        return self._keeper.state

    @property
    def standings(self) -> Standings:
        if not (self._standings and self._standings.state is self.state):
            self._standings = Standings(self.state)
        return self._standings

    def tell(self) -> None:
        """Wake those who follow the game."""
        self.revision += 1
        self.changed.fire()
        self._herald.stir()

    async def next_change(self, seen: int, seconds: float | None = None) -> None:
        await self.changed.until(lambda: self.revision != seen, seconds)

    async def aside(self, work: Callable[[], T]) -> T:
        """Work on a thread, one group at a time: fifty threads would starve the open rounds."""
        async with self._one_aside:
            return await on_own_thread(work)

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

    def _tell_of_change(self, before: GameState) -> None:
        for old, new in zip(before.groups, self.state.groups, strict=False):
            if old is not new or self.state.is_cancelled:
                self.tables[new.number].changed.fire()
        self.tell()

    def _own_news(self) -> dict[str, object]:
        """For each person, all that their own view depends on."""
        standings, news = self.standings, dict[str, object]()
        of_groups = {
            group.number: (
                self.group_status(group),
                group.is_waiting,
                len(group.sittings),
                self.tables[group.number].wait_until,
            )
            for group in self.state.groups
        }
        for who, person in self.state.people.items():
            seated = standings.seats.get(who)
            in_seat = seated and (of_groups[seated.group.number], vars(seated.group.places[seated.seat]))
            comparisons = [each.outcome.comparison for each in standings.results_of(who)]
            news[who] = (
                standings.stage(person),
                standings.is_over,
                standings.is_final(person),
                in_seat,
                comparisons,
            )
        return news
