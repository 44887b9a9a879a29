"""An auction's live log: an event is on disk before it takes effect or anyone hears of it."""

import asyncio
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress

from gridgavel_auctioneer.async_store import AsyncStore
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.typed_events import AnyEvent
from gridgavel_shared.wire import Refusal

_TOLD_BY_THE_OPENING = "defaulted", "round_closed"
_NEW_MESSAGE = "round_opened", "token_renewed", "ended"


class Signal:
    """Wakes those who wait for a condition, so that nothing polls."""

    def __init__(self) -> None:
        self._event = asyncio.Event()

    def fire(self) -> None:
        self._event.set()
        self._event = asyncio.Event()

    async def until(self, condition: Callable[[], object], seconds: float | None) -> None:
        """Return when the condition holds, or the time is up."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not condition():
                    await self._event.wait()


class Subscribers:
    """The live connections that follow each seat, woken only by what concerns that seat."""

    def __init__(self) -> None:
        self._by_seat: dict[str, set[asyncio.Event]] = {}

    @contextmanager
    def subscribe(self, seat: str) -> Iterator[asyncio.Event]:
        self._by_seat.setdefault(seat, set()).add(changed := asyncio.Event())
        try:
            yield changed
        finally:
            self._by_seat[seat].discard(changed)

    def count(self, seat: str) -> int:
        return len(self._by_seat.get(seat, ()))

    def notify(self, seat: str | None = None) -> None:
        """Wake a seat's connections, or with no seat, all of them."""
        for followers in self._by_seat.values() if seat is None else [self._by_seat.get(seat, set())]:
            for changed in followers:
                changed.set()


class Log:
    """Records an auction's events, applies them to its ledger, and wakes those who wait."""

    def __init__(self, store: AsyncStore, ledger: Ledger) -> None:
        self.ledger = ledger
        self.length = 0
        self._latest: dict[str, int] = {}
        """By type, the place of the last event."""
        self.changed = Signal()
        self.new_message = Signal()
        """Fires only when seats have a new message, so that a thousand bids do not each wake every seat."""
        self.subscribers = Subscribers()
        self.is_ending = False
        """Set as the last event is sent to the store, so that no other is recorded behind it."""
        self.failure: Refusal | None = None
        """Why the store refused a write. It stands until `recover` finds that there is room."""
        self._store = store
        self._last_write: asyncio.Future[None] | None = None

    def take(self, seq: int, event: AnyEvent) -> None:
        """Apply an event that is on disk."""
        self.length = self._latest[event.type] = seq
        self.ledger.apply(event)

    def record(self, *events: AnyEvent) -> asyncio.Future[None]:
        """Store events and then apply them. Both happen even if the caller stops waiting."""
        ends = any(event.type == "ended" for event in events)
        self.is_ending |= ends

        def apply(write: asyncio.Future[None]) -> None:
            if (error := write.exception()) is None:
                for event in events:
                    self.take(self.length + 1, event)
                    if event.type not in _TOLD_BY_THE_OPENING:
                        self.subscribers.notify(getattr(event, "seat", None))
                self.changed.fire()
                if any(event.type in _NEW_MESSAGE for event in events):
                    self.new_message.fire()
                return
            if ends:
                self.is_ending = False
            if isinstance(error, Refusal):
                self.failure = error
                self.changed.fire()

        self._last_write = self._store.append(self.ledger.id, events)
        self._last_write.add_done_callback(apply)
        return self._last_write

    async def recover(self) -> bool:
        """Try the store, and return whether it can be written again."""
        with suppress(Refusal):
            await self._store.require_writable()
            self.failure = None
        return self.failure is None

    def has_news(self, after: int, types: Collection[str]) -> bool:
        """Whether an event of these types, or with none of any, comes later than `after`."""
        return max(self._latest.get(each, 0) for each in types) > after if types else self.length > after

    async def settled(self) -> None:
        """Wait until all that was recorded so far has been applied, or has failed."""
        if self._last_write:
            await asyncio.wait([self._last_write])
