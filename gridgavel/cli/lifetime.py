"""How a service starts and stops: for a person at a terminal, or for the `run` that supervises it."""

import asyncio
import gc
import logging
import os
import sys
import threading
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

from gridgavel.machine.children import join_parent
from gridgavel_shared.logs import LogFormat, LogLevel, facts, start_logging

logger = logging.getLogger(__name__)

_LAST_RESORT_SECONDS = 5


class Lifetime:
    """A service's start and stop.

    A supervised one writes one line when it is ready, and stops when its standard input closes.
    """

    def __init__(
        self, supervised: bool, log_format: LogFormat = "text", log_level: LogLevel = "warning"
    ) -> None:
        start_logging(log_format, log_level)
        self._logs_json = log_format == "json"
        self._from_supervisor: int | None = None
        self._to_supervisor: int | None = None
        if supervised:
            self._from_supervisor, self._to_supervisor = join_parent()

    def receive(self) -> bytes:
        """The one line that the supervisor sends."""
        assert self._from_supervisor is not None
        with open(self._from_supervisor, "rb", closefd=False) as pipe:
            return pipe.readline()

    def ready(self, address: str, for_people: str) -> None:
        if self._to_supervisor is not None:
            os.write(self._to_supervisor, f"{address}\n".encode())
        elif self._logs_json:
            logger.setLevel(logging.INFO)  # at any level, since it tells where the service listens
            logger.info("ready", extra=facts(address=address))
        else:
            print(for_people, file=sys.stderr, flush=True)

    def run(self, service: Callable[[asyncio.Event], Awaitable[None]]) -> None:
        """Run a service, which is handed the event that asks it to stop."""

        async def main() -> None:
            stop = asyncio.Event()
            if self._from_supervisor is not None:
                watched = (self._from_supervisor, asyncio.get_running_loop(), stop)
                threading.Thread(target=_watch, args=watched, daemon=True).start()
            await service(stop)

        gc.freeze()  # or each full collection goes through all that was imported
        asyncio.run(main())
        logger.info("stopped")


def _watch(pipe: int, loop: asyncio.AbstractEventLoop, stop: asyncio.Event) -> None:
    while os.read(pipe, 1024):
        pass
    with suppress(RuntimeError):  # the loop has closed already
        loop.call_soon_threadsafe(stop.set)
    time.sleep(_LAST_RESORT_SECONDS)
    os._exit(1)
