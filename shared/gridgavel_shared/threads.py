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
from typing import TypeVar

T = TypeVar("T")

_NAME = "gridgavel work"
_PATIENCE_SECONDS = 0.1
_GRACE_SECONDS = 0.5


class Workers:
    """Quick jobs take turns on one thread, since threads that fight for the interpreter slow each other.

    A job that has waited a moment gets a thread of its own, so a slow one holds up no other.
    """

    def __init__(self) -> None:
        self._jobs: deque[Callable[[], None]] = deque()
        self._lock = threading.Lock()
        self._brisk_until = 0.0

    async def do(self, work: Callable[[], T]) -> T:
        """Cancelling abandons the work, which holds up neither other work nor the end of the process."""
        outcome: Future[T] = Future()

        def hurry() -> None:
            if not (outcome.running() or outcome.done()):
                self._add_thread()

        with self._lock:
            self._jobs.append(lambda: _settle(outcome, work))
            if time.monotonic() > self._brisk_until:
                self._add_thread()
        reminder = asyncio.get_running_loop().call_later(_PATIENCE_SECONDS, hurry)
        try:
            return await asyncio.wrap_future(outcome)
        finally:
            reminder.cancel()

    def _add_thread(self) -> None:
        self._brisk_until = time.monotonic() + _PATIENCE_SECONDS
        threading.Thread(target=self._work, name=_NAME, daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._jobs:
                    self._brisk_until = 0.0
                    return
                job = self._jobs.popleft()
            job()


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
