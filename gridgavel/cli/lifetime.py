"""How a service starts and stops: for a person at a terminal, or for the `run` that supervises it."""

import asyncio
import logging
import os
import sys
import threading
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

_LAST_RESORT_SECONDS = 5


class Lifetime:
    """A supervised service writes one line when it is ready, and stops when its standard input closes."""

    def __init__(self, supervised: bool) -> None:
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
        self._supervisor: int | None = None
        if supervised:
            # Whatever a strategy prints goes to the log, and not into the supervisor's pipe.
            self._supervisor = os.dup(1)
            os.dup2(2, 1)

    def ready(self, address: str, for_people: str) -> None:
        if self._supervisor is None:
            print(for_people, file=sys.stderr, flush=True)
        else:
            os.write(self._supervisor, f"{address}\n".encode())

    def run(self, service: Callable[[asyncio.Event], Awaitable[None]]) -> None:
        """Run a service, which is handed the event that asks it to stop."""

        async def main() -> None:
            stop = asyncio.Event()
            if self._supervisor is not None:
                threading.Thread(target=_watch, args=(asyncio.get_running_loop(), stop), daemon=True).start()
            await service(stop)

        asyncio.run(main())


def _watch(loop: asyncio.AbstractEventLoop, stop: asyncio.Event) -> None:
    while os.read(0, 1024):
        pass
    with suppress(RuntimeError):  # the loop has closed already
        loop.call_soon_threadsafe(stop.set)
    time.sleep(_LAST_RESORT_SECONDS)
    os._exit(1)
