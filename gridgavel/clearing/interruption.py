"""Solving in a thread, so that Ctrl-C is heard."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from gridgavel_shared.solver import Solver

T = TypeVar("T")

_POLL_SECONDS = 0.2


def interruptibly(work: Callable[[], T], solver: Solver) -> T:
    """Python sees no Ctrl-C while its main thread is inside HiGHS."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while not outcome.done():
            wait([outcome], _POLL_SECONDS)
    finally:
        solver.cancel()
    return outcome.result()
