"""A game in the server's memory: its stored state, and what is known only while the server runs."""

import asyncio
import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

from gridgavel.console.auction_client import AuctionClient
from gridgavel.console.notifier import ChangeNotifier
from gridgavel.console.prepared_studies import PreparedStudy, prepare_study
from gridgavel.console.standings import Standings
from gridgavel.console.state import GAME_FILE, GameState, Group
from gridgavel.console.state_writer import StateWriter
from gridgavel.study.file import Study
from gridgavel_auctioneer.log import Signal
from gridgavel_shared.threads import on_own_thread

T = TypeVar("T")
GameStatus = Literal["lobby", "running", "paused", "finished", "cancelled"]
GroupStatus = Literal["waiting", "running", "paused", "finished", "cancelled"]


@dataclass
class LiveGroup:
    """What is held in memory of a group while it plays."""

    client: AuctionClient | None = None
    """Of its latest auction."""
    study: Study | None = None
    """Of its latest auction."""
    wait_until: float | None = None
    problem: str | None = None
    """What stopped the group, until the host resumes it."""
    changed: Signal = field(default_factory=Signal)
    """Wakes the group's runner, and no other."""
    one_act: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def wait_seconds_left(self) -> int | None:
        return None if self.wait_until is None else max(0, math.ceil(self.wait_until - time.monotonic()))


class Game:
    """A game's stored state, its groups' running auctions, and the signals that it has changed."""

    def __init__(self, folder: Path, state: GameState) -> None:
        self.folder = folder
        self.live_groups: defaultdict[int, LiveGroup] = defaultdict(LiveGroup)
        self.changed = Signal()
        self.revision = 0
        self.fresh_until = 0.0
        """When the summaries of its auctions are next worth asking for."""
        self._writer = StateWriter(folder / GAME_FILE, state, self._notify_of_change)
        self.change, self.settled = self._writer.change, self._writer.settled
        self.change_group, self.erase = self._writer.change_group, self._writer.erase
        self._notifier = ChangeNotifier(
            self._own_inputs, lambda: (self.standings.joined, self.standings.ranks)
        )
        self.subscribers = self._notifier.subscribers
        """By person."""
        self._one_thread = asyncio.Lock()
        self._standings: Standings | None = None
        self._prepared: dict[tuple[str | None, int], asyncio.Task[PreparedStudy]] = {}

    @property
    def state(self) -> GameState:
        return self._writer.state

    @property
    def standings(self) -> Standings:
        if not (self._standings and self._standings.state is self.state):
            self._standings = Standings(self.state)
        return self._standings

    def notify(self) -> None:
        """Wake the feeds that follow the game."""
        self.revision += 1
        self.changed.fire()
        self._notifier.schedule()

    async def next_change(self, seen: int, seconds: float | None = None) -> None:
        await self.changed.until(lambda: self.revision != seen, seconds)

    async def in_thread(self, work: Callable[[], T]) -> T:
        """Run work on a thread, one group at a time: fifty threads would starve the open rounds."""
        async with self._one_thread:
            return await on_own_thread(work)

    async def prepared_study(self, treatment: str | None, position: int) -> PreparedStudy:
        """The study of one auction, prepared once for all the groups that play it."""
        key = treatment, position
        if key not in self._prepared:
            making = on_own_thread(lambda: prepare_study(self.folder, self.state, treatment, position))
            self._prepared[key] = asyncio.create_task(making)
        try:
            return await asyncio.shield(self._prepared[key])
        except Exception:
            self._prepared.pop(key, None)
            raise

    def drop_past_studies(self) -> None:
        """Forget the studies that every group has played, since a model may hold thousands of scenarios."""
        playing = [group for group in self.state.groups if not self.state.has_finished(group)]
        first = min((len(group.auctions) - 1 for group in playing), default=math.inf)
        self._prepared = {key: made for key, made in self._prepared.items() if key[1] >= first}

    def group_status(self, group: Group) -> GroupStatus:
        live = self.live_groups[group.number]
        if self.state.is_cancelled:
            return "cancelled"
        if self.state.has_finished(group):
            return "finished"
        if group.is_held or live.problem or (live.client and live.client.latest.status == "paused"):
            return "paused"
        return "running" if live.client and live.client.latest.status == "running" else "waiting"

    @property
    def status(self) -> GameStatus:
        if self.state.is_over:
            return "cancelled" if self.state.is_cancelled else "finished"
        if not self.state.groups:
            return "lobby"
        statuses = set(map(self.group_status, self.state.groups))
        return "paused" if statuses <= {"paused", "finished"} else "running"

    def _notify_of_change(self, before: GameState) -> None:
        for old, new in zip(before.groups, self.state.groups, strict=False):
            if old is not new or self.state.is_cancelled:
                self.live_groups[new.number].changed.fire()
        self.notify()

    def _own_inputs(self) -> dict[str, object]:
        """For each person, all that their own view depends on."""
        standings, inputs = self.standings, dict[str, object]()
        of_groups = {
            group.number: (
                self.group_status(group),
                group.is_waiting,
                len(group.auctions),
                self.live_groups[group.number].wait_until,
            )
            for group in self.state.groups
        }
        for who, person in self.state.people.items():
            seated = standings.seats.get(who)
            in_seat = seated and (of_groups[seated.group.number], vars(seated.group.assignments[seated.seat]))
            comparisons = [each.outcome.comparison for each in standings.results_of(who)]
            inputs[who] = (
                standings.stage(person),
                standings.is_over,
                standings.is_final(person),
                in_seat,
                comparisons,
            )
        return inputs
