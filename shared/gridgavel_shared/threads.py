"""Work that may be slow or may hang: a clearing, or a strategy.

The pools of asyncio and AnyIO will not do. A few slow jobs fill the first, and both are waited for at exit.
"""

import asyncio
import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")

_NAME = "gridgavel work"
_GRACE_SECONDS = 0.5


async def on_own_thread(work: Callable[[], T]) -> T:
    """Cancelling abandons the work, which holds up neither other work nor the end of the process."""
    outcome: Future[T] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name=_NAME, daemon=True).start()
    return await asyncio.wrap_future(outcome)


@atexit.register
def _wait_a_moment() -> None:
    """Let a cancelled solver leave its native code, which may abort if the interpreter ends under it."""
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threading.enumerate():
        if thread.name == _NAME:
            thread.join(max(0.0, deadline - time.monotonic()))
