"""Writing a game's state to disk."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from gridgavel.console.state import GameState, Group
from gridgavel_shared.durable import write_durably
from gridgavel_shared.wire import Refusal

T = TypeVar("T")

_REST_PER_GROUP = 0.001
"""Seconds. The whole file is written each time, so a larger game gathers more changes for each write."""


class _Change(NamedTuple):
    edit: Callable[[GameState], Any]
    done: asyncio.Future[Any]
    group: int | None
    """The only one that the edit touches."""


class StateWriter:
    """Applies edits to a game's state and stores it. Edits that arrive together share one write."""

    def __init__(self, file: Path, state: GameState, on_change: Callable[[GameState], None]) -> None:
        """`on_change` is given the state as it was before."""
        self.state = state
        """Never changed in place, but replaced."""
        self._file, self._on_change = file, on_change
        self._stored = state.model_dump_json()
        self._queue: list[_Change] = []
        self._writer: asyncio.Task[None] | None = None
        self._is_erased = False

    async def change(self, edit: Callable[[GameState], T]) -> T:
        """Edit a draft and store it. Only then does it become the state, even if the caller has left."""
        return await self._ask(edit, None)

    async def change_group(self, number: int, edit: Callable[[Group], T]) -> T:
        """Edit and store one group, without the cost of copying the others."""
        return await self._ask(lambda state: edit(state.groups[number - 1]), number)

    async def settled(self) -> None:
        if self._writer:
            await self._writer

    async def erase(self) -> None:
        """Remove the file, and take no more changes."""
        self._is_erased = True
        await self.settled()
        try:
            self._file.unlink(missing_ok=True)
        except OSError as error:
            self._is_erased = False
            raise Refusal("store_failed", f"cannot delete the game: {error.strerror}") from None

    async def _ask(self, edit: Callable[[GameState], T], group: int | None) -> T:
        if self._is_erased:
            raise Refusal("not_found", "the game has been deleted")
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._queue.append(_Change(edit, done, group))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._drain())
        return await asyncio.shield(done)

    async def _drain(self) -> None:
        while self._queue:
            changes, self._queue = self._queue, []
            while not (drafted := self._draft(changes)):
                pass
            draft, answers = drafted
            try:
                await self._store(draft)
            except OSError as error:
                for change in changes:
                    change.done.set_exception(
                        Refusal("store_failed", f"cannot store the game: {error.strerror}")
                    )
            else:
                for change, answer in zip(changes, answers, strict=True):
                    change.done.set_result(answer)
            await asyncio.sleep(_REST_PER_GROUP * len(draft.groups))

    def _draft(self, changes: list[_Change]) -> tuple[GameState, list[object]] | None:
        """Apply the edits to a copy. If one fails, drop it and return None, as it may be half done."""
        draft, answers = self._copy({change.group for change in changes}), []
        for change in changes:
            try:
                answers.append(change.edit(draft))
            except Exception as error:
                change.done.set_exception(error)
                changes.remove(change)
                return None
        return draft, answers

    def _copy(self, touched: set[int | None]) -> GameState:
        if None in touched:
            return GameState.model_validate_json(self._stored)
        groups = [
            each.model_copy(deep=True) if each.number in touched else each for each in self.state.groups
        ]
        return self.state.model_copy(update={"groups": groups})

    async def _store(self, draft: GameState) -> None:
        if (text := draft.model_dump_json()) != self._stored:
            await asyncio.to_thread(write_durably, self._file, text.encode())
            before, self.state, self._stored = self.state, draft, text
            self._on_change(before)
