"""Accepting connections, in place of asyncio's own server.

That one closes its listener for good after one failed accept on Windows, and elsewhere logs thousands of
tracebacks a second once the process has no file left to open.
"""

import asyncio
import errno
import logging
import math
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from gridgavel_shared import open_files
from gridgavel_shared.errors import GridgavelError

logger = logging.getLogger(__name__)

_RETRY_SECONDS = 0.05
_WARNING_SECONDS = 60
_LISTENER_LOST = (errno.EBADF, errno.ENOTSOCK)


class Acceptor:
    """A listener that gives each connection a new protocol. Those it cannot take yet wait in the backlog."""

    def __init__(self, listener: socket.socket, make_protocol: Callable[[], asyncio.Protocol]) -> None:
        listener.setblocking(False)
        self._listener, self._make_protocol = listener, make_protocol
        self._loop = asyncio.get_running_loop()
        self._next_warning = -math.inf
        self._arriving: set[asyncio.Task[None]] = set()
        self._task = asyncio.create_task(self._accept())

    @property
    def has_failed(self) -> bool:
        return self._task.done()

    async def close(self) -> BaseException | None:
        """Close the listener. Return the error, if one had ended the accepting."""
        self._task.cancel()
        with suppress(NotImplementedError, ValueError):  # or a connection of this moment is logged as a fault
            self._loop.remove_reader(self._listener)
        await asyncio.wait([self._task, *self._arriving])
        self._listener.close()
        return None if self._task.cancelled() else self._task.exception()

    async def _accept(self) -> None:
        while True:
            try:
                open_files.require_spare(self._listener.fileno())
                connection, _ = await self._loop.sock_accept(self._listener)
            except OSError as error:
                if error.errno in _LISTENER_LOST:
                    raise GridgavelError(f"cannot accept connections any more: {error.strerror}") from None
                self._warn(error)
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                self._arriving.add(task := asyncio.create_task(self._hand_over(connection)))
                task.add_done_callback(self._arriving.discard)

    async def _hand_over(self, connection: socket.socket) -> None:
        try:
            await self._loop.connect_accepted_socket(self._make_protocol, connection)
        except OSError:  # the client has gone already
            connection.close()

    def _warn(self, error: OSError) -> None:
        if (now := time.monotonic()) >= self._next_warning:
            self._next_warning = now + _WARNING_SECONDS
            logger.warning("a connection cannot be accepted just now: %s", error.strerror or error)
