"""The store as the event loop uses it: events that arrive together are committed together."""

import asyncio
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol, TypeVar

from gridgavel_auctioneer.events import Entry
from gridgavel_auctioneer.store import Store
from gridgavel_auctioneer.summaries import Listed, PastRound
from gridgavel_auctioneer.typed_events import AnyEvent

T = TypeVar("T")


class _Irrevocable(asyncio.Future[None]):
    """A write's future, which cannot be cancelled. A cancelled task that awaits it ends just after it."""

    def cancel(self, msg: object = None) -> bool:
        return False


class _Write(NamedTuple):
    auction: str
    at: float
    events: Sequence[AnyEvent]
    done: asyncio.Future[None]


class Observer(Protocol):
    """Is told of each commit and each failed write."""

    def stored(self, batch: Sequence[tuple[str, float, AnyEvent]], seconds: float) -> None: ...

    def failed(self, error: Exception) -> None: ...


class AsyncStore:
    """A store that is read and written on a thread of its own."""

    def __init__(self, store: Store, observer: Observer | None = None) -> None:
        self._store, self._observer = store, observer
        self._has_failed = False
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="store")
        self._queue: list[_Write] = []
        self._writer: asyncio.Task[None] | None = None

    def append(self, auction: str, events: Sequence[AnyEvent]) -> asyncio.Future[None]:
        """Store all of the events or none. The futures of successive calls finish in order."""
        write = _Write(auction, time.time(), events, _Irrevocable())
        self._queue.append(write)
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._drain())
        return write.done

    async def read(self, auction: str, after: int, limit: int, types: Collection[str] = ()) -> list[Entry]:
        return await self._on_thread(lambda: self._store.read(auction, after, limit, types))

    async def past_rounds(self, auction: str, seat: str, first: int, last: int) -> list[PastRound]:
        return await self._on_thread(lambda: self._store.past_rounds(auction, seat, first, last))

    async def auctions(self) -> list[Listed]:
        return await self._on_thread(self._store.auctions)

    async def require_writable(self) -> None:
        """After a failure, try a write: with no requests coming in, nothing else may."""
        if self._has_failed:
            await self._on_thread(self._store.try_writing)
            self._has_failed = False

    async def close(self) -> None:
        if self._writer:
            await self._writer
        self._thread.shutdown()

    async def _drain(self) -> None:
        while self._queue:
            writes, self._queue = self._queue, []
            await self._commit(writes)

    async def _commit(self, writes: Sequence[_Write]) -> None:
        batch = [(write.auction, write.at, event) for write in writes for event in write.events]
        began = time.monotonic()
        try:
            await self._on_thread(lambda: self._store.append(batch))
        except Exception as error:
            if len(writes) == 1:
                self._has_failed = True
                if self._observer:
                    self._observer.failed(error)
                writes[0].done.set_exception(error)
                return
            for write in writes:  # one that cannot be stored must not take the others with it
                await self._commit([write])
        else:
            for write in writes:
                write.done.set_result(None)
            if self._observer:
                self._observer.stored(batch, time.monotonic() - began)

    async def _on_thread(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)
