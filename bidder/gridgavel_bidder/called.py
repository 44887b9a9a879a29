"""A station as an HTTP service that the auctioneer calls."""

import asyncio
import hmac
import logging
from collections.abc import AsyncIterator

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from gridgavel_bidder.station import Station
from gridgavel_shared import batches
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.limits import MAX_BID_BYTES, MAX_DOCUMENT_BYTES
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.serving import (
    answer_error,
    answer_errors_in_one_shape,
    bearer_token,
    json_reply,
    raw_body,
)
from gridgavel_shared.wire import Refusal, decoded, require_size

logger = logging.getLogger(__name__)

_PROXY_HEADERS = ("via", "forwarded", "x-forwarded-for")
_UNBUFFERED = {"X-Accel-Buffering": "no"}
"""For nginx, which by default sends none of those headers."""


def make_app(station: Station, caller_token: str | None = None) -> Starlette:
    async def answer(request: Request) -> Response:
        if caller_token and not hmac.compare_digest(bearer_token(request).encode(), caller_token.encode()):
            raise Refusal("unauthorized", "this station requires its caller's token")
        body = await raw_body(request, MAX_DOCUMENT_BYTES)
        if request.headers.get("content-type") == batches.MEDIA_TYPE:
            shared, *lines = body.rstrip().split(b"\n", batches.MAX_MESSAGES + 1)
            if len(lines) > batches.MAX_MESSAGES:
                raise Refusal("too_large", f"a batch holds at most {batches.MAX_MESSAGES} messages")
            replies = _replies(station, request, await _fields(shared), lines)
            return StreamingResponse(replies, headers=_UNBUFFERED, media_type=batches.MEDIA_TYPE)
        reply = Response(await station.reply(await decoded(body)), media_type="application/json")
        # A proxy may hold a reply back until it is whole, and then a slow seat would delay its batch.
        if not any(name in request.headers for name in _PROXY_HEADERS):
            reply.headers[batches.OFFER_HEADER] = f"application/json, {batches.MEDIA_TYPE}"
        return reply

    async def health(request: Request) -> Response:
        return json_reply({"status": "ok"})

    app = Starlette(routes=[Route("/", answer, methods=["POST"]), Route("/health", health)])
    answer_errors_in_one_shape(app)
    return app


async def _fields(line: bytes) -> JsonObject:
    if not isinstance(fields := await decoded(line), dict):
        raise InputError("each line of a batch should be a JSON object")
    return fields


async def _replies(
    station: Station, request: Request, shared: JsonObject, lines: list[bytes]
) -> AsyncIterator[bytes]:
    """The reply to each message of a batch, in the order in which they become ready."""
    ready: asyncio.Queue[bytes] = asyncio.Queue()

    async def answer(index: int, line: bytes) -> None:
        try:
            status, body = 200, await station.reply(shared | await _fields(line))
            require_size(len(body), MAX_BID_BYTES)
        except Exception as error:
            if not isinstance(error, GridgavelError):
                logger.exception("a message of a batch could not be answered")
            refusal = await answer_error(request, error)
            status, body = refusal.status_code, bytes(refusal.body)
        ready.put_nowait(batches.reply_line(index, status, body))

    tasks = [asyncio.create_task(answer(*each)) for each in enumerate(lines)]
    left = len(tasks)
    try:
        while left:
            chunk = [await ready.get(), *(ready.get_nowait() for _ in range(ready.qsize()))]
            left -= len(chunk)
            yield b"".join(chunk)
    finally:
        for task in tasks:
            task.cancel()
