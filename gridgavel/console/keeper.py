"""Keeps a game's state on disk. Changes that arrive together are stored together."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from gridgavel.console.state import GameState, write_durably
from gridgavel_shared.wire import Refusal

T = TypeVar("T")


class _Change(NamedTuple):
    edit: Callable[[GameState], Any]
    done: asyncio.Future[Any]


class Keeper:
    def __init__(self, file: Path, state: GameState, on_change: Callable[[], None]) -> None:
        self.state = state
        """Never changed in place, but replaced."""
        self._file, self._on_change = file, on_change
        self._stored = state.model_dump_json()
        self._queue: list[_Change] = []
        self._writer: asyncio.Task[None] | None = None

    async def change(self, edit: Callable[[GameState], T]) -> T:
        """Edit a draft and store it. Only then does it become the state, even if the caller has left."""
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._queue.append(_Change(edit, done))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._drain())
        return await asyncio.shield(done)

    async def settled(self) -> None:
        if self._writer:
            await self._writer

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

    def _draft(self, changes: list[_Change]) -> tuple[GameState, list[object]] | None:
        """An edit that fails may have done half its work, so it is taken out and the draft thrown away."""
        draft, answers = GameState.model_validate_json(self._stored), []
        for change in changes:
            try:
                answers.append(change.edit(draft))
            except Exception as error:
                change.done.set_exception(error)
                changes.remove(change)
                return None
        return draft, answers

    async def _store(self, draft: GameState) -> None:
        if (text := draft.model_dump_json()) != self._stored:
            await asyncio.to_thread(write_durably, self._file, text.encode())
            self.state, self._stored = draft, text
            self._on_change()
