"""What both services do alike: listen, answer errors in one shape, and stop cleanly."""

import asyncio
import itertools
import socket
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from types import FrameType

import uvicorn
from pydantic import JsonValue
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import Response

from gridgavel_shared import open_files
from gridgavel_shared.accepting import Acceptor
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.http_heads import BoundedHeads
from gridgavel_shared.limits import MAX_BID_BYTES
from gridgavel_shared.protocol.envelope import ErrorReply, Problem
from gridgavel_shared.settings import ModelT, parse
from gridgavel_shared.wire import (
    STATUSES,
    Refusal,
    decode,
    decoded,
    on_thread_if_large,
    read_body,
    require_size,
)

_KEEP_ALIVE_SECONDS = 75
"""Longer than any client's, so that the client is the one to close an idle connection."""
_GRACE_SECONDS = 1
_TICK_SECONDS = 0.1
_LARGEST_SOCKET_MESSAGE = 4096
"""From a client, which sends only its token."""
_HEADERS = {"unauthorized": {"WWW-Authenticate": "Bearer"}, "too_fast": {"Retry-After": "1"}}

_Closing = Callable[[], Awaitable[None]] | None


def listen(host: str, port: int) -> socket.socket:
    """Bind now, so that a busy port is reported before anything else starts. Port 0 takes a free one."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=4096)
    except OSError as error:
        said = (error.strerror or "").partition(" (while")[0].lower()
        cause = said if error.errno and error.errno > 0 else "unknown host"
        raise GridgavelError(f"cannot listen on {host}, port {port}: {cause}") from None
    # Accepted connections inherit this. Without it, each reply waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class _Server(uvicorn.Server):
    """uvicorn's server, with our way of accepting, and without the pauses that it makes as it stops."""

    def __init__(
        self, config: uvicorn.Config, listener: socket.socket, stop: asyncio.Event, before_closing: _Closing
    ) -> None:
        super().__init__(config)
        self._listener, self._stop, self._before_closing = listener, stop, before_closing

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        self._acceptor = Acceptor(self._listener, lambda: BoundedHeads(self.config, self.server_state, {}))

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # uvicorn's own handler raises the signal again afterwards, before the store is closed.
        self.should_exit = True

    async def main_loop(self) -> None:
        for tick in itertools.count():
            if self._stop.is_set() or self._acceptor.has_failed or await self.on_tick(tick):
                return
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stop.wait(), _TICK_SECONDS)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self._before_closing:
            await self._before_closing()
        failure, state = await self._acceptor.close(), self.server_state
        for connection in list(state.connections):
            connection.shutdown()
        deadline = time.monotonic() + _GRACE_SECONDS
        while (state.connections or state.tasks) and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.005)
        for task in state.tasks:
            task.cancel()
        if failure:
            raise failure


async def serve(
    app: Starlette, listener: socket.socket, stop: asyncio.Event, before_closing: _Closing = None
) -> None:
    """Answer requests until `stop` is set, or SIGINT or SIGTERM arrives."""
    open_files.raise_limit()
    config = uvicorn.Config(
        app,
        lifespan="off",
        http=BoundedHeads,
        ws="websockets-sansio",
        ws_max_size=_LARGEST_SOCKET_MESSAGE,
        ws_per_message_deflate=False,  # it would keep 300 kB for each connection
        log_config=None,
        log_level="warning",
        access_log=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
    )
    await _Server(config, listener, stop, before_closing).serve()


async def raw_body(request: Request, limit: int) -> bytes:
    require_size(int(request.headers.get("content-length", 0)), limit)
    return await read_body(request.stream(), limit)


async def json_body(request: Request, limit: int) -> JsonValue:
    return await decoded(await raw_body(request, limit))


async def body_as(model: type[ModelT], request: Request, limit: int = MAX_BID_BYTES) -> ModelT:
    body = await raw_body(request, limit)
    return await on_thread_if_large(len(body), lambda: parse(model, decode(body)))


def json_reply(content: object, status: int = 200) -> Response:
    return Response(to_json(content), status, media_type="application/json")


def bearer_token(request: HTTPConnection) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


async def answer_error(request: Request, error: Exception) -> Response:
    match error:
        case Refusal():
            problem = error.problem
        case InputError():
            problem = Problem(code="invalid", message=str(error))
        case ClientDisconnect():
            problem = Problem(code="bad_json", message="the body was cut off")
        case HTTPException(status_code=405):
            problem = Problem(code="wrong_method", message=f"this route does not take {request.method}")
        case HTTPException():
            problem = Problem(code="not_found", message="there is no such route")
        case _:
            problem = Problem(code="internal", message="the service failed; its log says why")
    reply = error_reply(problem)
    if isinstance(error, HTTPException):
        reply.headers.update(error.headers or {})
    return reply


def error_reply(problem: Problem) -> Response:
    reply = json_reply(ErrorReply(error=problem), STATUSES[problem.code])
    reply.headers.update(_HEADERS.get(problem.code, {}))
    return reply


def answer_errors_in_one_shape(app: Starlette) -> None:
    for kind in (Refusal, InputError, ClientDisconnect, HTTPException, Exception):
        app.add_exception_handler(kind, answer_error)
