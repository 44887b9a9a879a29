"""Work that may be slow or may hang: a clearing, or a strategy.

The pools of asyncio and AnyIO will not do. A few slow jobs fill the first, and both are waited for at exit.
"""

import asyncio
import atexit
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

_NAME = "gridgavel work"
_PATIENCE_SECONDS = 0.1
_TICK_SECONDS = 0.02
_GRACE_SECONDS = 0.5


class _Job(NamedTuple):
    work: Callable[[], Any]
    outcome: asyncio.Future[Any]
    due: float
    """When it gets a thread of its own, if it is still waiting."""


class Workers:
    """Threads for the jobs of an event loop, where a slow job holds up no other.

    Threads that fight for the interpreter slow each other. So quick jobs take turns on one thread, and the
    loop takes their results together. A job that has waited a moment gets a thread of its own.
    """

    def __init__(self) -> None:
        self._waiting: deque[_Job] = deque()
        self._finished: deque[tuple[asyncio.Future[Any], Callable[[], None]]] = deque()
        self._lock = threading.Lock()
        self._next_thread_at = 0.0
        self._ticking: asyncio.AbstractEventLoop | None = None

    async def do(self, work: Callable[[], T]) -> T:
        """Cancelling abandons the work, which holds up neither other work nor the end of the process."""
        loop = asyncio.get_running_loop()
        outcome: asyncio.Future[T] = loop.create_future()
        with self._lock:
            self._waiting.append(_Job(work, outcome, (now := time.monotonic()) + _PATIENCE_SECONDS))
            if now > self._next_thread_at:
                self._next_thread_at = now + _PATIENCE_SECONDS
                loop.call_soon(self._add_thread)  # once the other jobs of this turn are waiting too
        if self._ticking is not loop:
            self._ticking = loop
            loop.call_later(_TICK_SECONDS, self._tick, loop)
        return await outcome

    def _tick(self, loop: asyncio.AbstractEventLoop) -> None:
        """While jobs wait: start those that are due, and deliver the results so far."""
        with self._lock:
            now = time.monotonic()
            due = [job.due <= now for job in self._waiting]
        for _ in filter(None, due):
            if self._waiting:
                self._add_thread()
        self._deliver()
        if due:
            loop.call_later(_TICK_SECONDS, self._tick, loop)
        else:
            self._ticking = None

    def _deliver(self) -> None:
        while self._finished:
            outcome, settle = self._finished.popleft()
            if not outcome.done():
                settle()

    def _add_thread(self) -> None:
        threading.Thread(target=self._work, name=_NAME, daemon=True).start()

    def _work(self) -> None:
        outcome = None
        while True:
            with self._lock:
                if not self._waiting:
                    self._next_thread_at = 0.0
                    break
                work, outcome, _ = self._waiting.popleft()
            if not outcome.done():
                try:
                    self._finished.append((outcome, partial(outcome.set_result, work())))
                except Exception as error:
                    self._finished.append((outcome, partial(outcome.set_exception, error)))
        if outcome:
            with suppress(RuntimeError):  # the loop has closed
                outcome.get_loop().call_soon_threadsafe(self._deliver)


async def on_own_thread(work: Callable[[], T]) -> T:
    return await Workers().do(work)


def on_new_thread(work: Callable[[], T], cancel: Callable[[], None]) -> T:
    """Wait for work that must not share the caller's thread. An interrupt cancels it."""
    outcome: Future[T] = Future()
    try:
        threading.Thread(target=_settle, args=(outcome, work), name=_NAME, daemon=True).start()
        while not outcome.done():
            wait([outcome], _PATIENCE_SECONDS)  # on Windows, an interrupt does not end a wait on a lock
    except BaseException:
        cancel()
        raise
    return outcome.result()


def _settle(outcome: Future[T], work: Callable[[], T]) -> None:
    if outcome.set_running_or_notify_cancel():
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)


@atexit.register
def _wait_a_moment() -> None:
    """Let a cancelled solver leave its native code, which may abort if the interpreter ends under it."""
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threading.enumerate():
        if thread.name == _NAME:
            thread.join(max(0.0, deadline - time.monotonic()))
