"""Updates pushed over a WebSocket, which does not count toward a browser's six connections to a host."""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress

from pydantic_core import to_json
from starlette.websockets import WebSocket, WebSocketDisconnect

from gridgavel_shared.protocol.envelope import ErrorReply
from gridgavel_shared.wire import Refusal

_TOKEN_SECONDS = 10
_PULSE_SECONDS = 10
"""A page cannot see pings, so it is sent `{}` this often, and takes a longer silence for a dead line."""


async def push(socket: WebSocket, updates: Callable[[str], AsyncGenerator[object, None]]) -> None:
    """The client's one message is its token, which a URL would leave in proxies' logs.

    It is then sent each update as JSON, until they end or it leaves. A `Refusal` is sent in the error shape.
    """

    async def send(token: str) -> None:
        try:
            async with aclosing(updates(token)) as stream:
                async for update in stream:
                    await socket.send_text(to_json(update).decode())
        except Refusal as refusal:
            await socket.send_text(ErrorReply(error=refusal.problem).model_dump_json())

    await socket.accept()
    # Starlette raises RuntimeError on a socket that the other side has closed meanwhile.
    with suppress(WebSocketDisconnect, TimeoutError, RuntimeError):
        first = await asyncio.wait_for(socket.receive(), _TOKEN_SECONDS)
        if first["type"] != "websocket.receive":
            return
        sending = asyncio.create_task(send(first.get("text") or ""))
        leaving = asyncio.create_task(socket.receive())
        try:
            while not (
                await asyncio.wait([sending, leaving], timeout=_PULSE_SECONDS, return_when="FIRST_COMPLETED")
            )[0]:
                await socket.send_text("{}")
            if sending.done():
                sending.result()
        finally:
            sending.cancel()
            leaving.cancel()
        await socket.close()
