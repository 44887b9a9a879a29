"""Waiting for asynchronous work from plain code, also in a notebook, whose own loop is running."""

import asyncio
import contextvars
import sys
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

from gridgavel_shared.threads import on_own_thread

T = TypeVar("T")

_POLL_SECONDS = 0.1
"""On Windows, an interrupt does not end a wait on a lock."""


def wait_for(work: Coroutine[Any, Any, T]) -> T:
    """An interrupt cancels the work, lets it clean up, and is then raised."""
    if not _is_loop_running():
        with asyncio.Runner(loop_factory=_new_loop) as runner:
            return runner.run(work)
    loop = _new_loop()
    task = loop.create_task(work)

    def run() -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(asyncio.wait([task]))

    with ThreadPoolExecutor(1) as thread:
        try:
            ended = thread.submit(contextvars.copy_context().run, run)
            while not ended.done():
                wait([ended], _POLL_SECONDS)
        finally:
            with suppress(RuntimeError):  # the work has ended, and its loop is closed
                loop.call_soon_threadsafe(task.cancel)
    return task.result()


def wait_for_solver(work: Callable[[], T], cancel: Callable[[], None]) -> T:
    """On a thread of its own, since Python sees no interrupt while its main thread is inside HiGHS."""
    try:
        return wait_for(on_own_thread(work))
    finally:
        cancel()


def _is_loop_running() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.ProactorEventLoop()  # Jupyter makes the default a loop that cannot start processes
    return asyncio.new_event_loop()
