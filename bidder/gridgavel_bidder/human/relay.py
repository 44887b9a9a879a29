"""The bidder's page as a service of its own, which passes a seat's routes on to an auctioneer elsewhere."""

from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial

import aiohttp
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket

from gridgavel_bidder.human.pages import mount_page
from gridgavel_shared.client import auctioneer_url, is_loopback
from gridgavel_shared.errors import InputError
from gridgavel_shared.limits import MAX_BID_BYTES, MAX_DOCUMENT_BYTES
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import answer_errors_in_one_shape, json_reply, raw_body
from gridgavel_shared.wire import Refusal, decoded, why_unreachable

_SEAT_ROUTES = {
    "/seat": "GET",
    "/seat/briefing": "GET",
    "/seat/history": "GET",
    "/seat/ready": "POST",
    "/seat/seen": "POST",
    "/seat/bids/{round:int}": "PUT",
    "/seat/advice/{round:int}": "POST",
}
"""All that the page needs. The host's routes cannot be reached through this service."""
_PATIENCE = aiohttp.ClientTimeout(total=12, connect=5)
_ADVICE_PATIENCE = aiohttp.ClientTimeout(total=72, connect=5)
"""The auctioneer waits up to 60 seconds for a shadow."""
_SILENCE = aiohttp.ClientWSTimeout(ws_receive=25, ws_close=1)
"""The auctioneer sends a pulse every 10 seconds."""


class _Relay:
    def __init__(self, address: str, session: aiohttp.ClientSession) -> None:
        self._address, self._session = address, session

    async def pass_on(self, request: Request) -> Response:
        body = await raw_body(request, MAX_BID_BYTES)
        headers = {name: value for name, value in request.headers.items() if name == "authorization"}
        url = f"{self._address}{request.url.path}?{request.url.query}"
        timeout = _ADVICE_PATIENCE if "/advice/" in request.url.path else _PATIENCE
        try:
            async with self._session.request(
                request.method,
                url,
                data=body or None,
                headers=headers,
                allow_redirects=False,
                timeout=timeout,
            ) as reply:
                if reply.content_type == "application/json":
                    return Response(await reply.read(), reply.status, media_type=reply.content_type)
                cause = f"it answered {reply.status}, and not in JSON"
        except (aiohttp.ClientError, TimeoutError) as error:
            cause = why_unreachable(error)
        raise Refusal("unreachable", f"cannot reach the auctioneer: {cause}")

    async def follow(self, socket: WebSocket) -> None:
        await push(socket, partial(self._updates, socket.url.query))

    async def _updates(self, query: str, token: str) -> AsyncGenerator[object, None]:
        """When the auctioneer's line drops, so does the page's, and the page calls again."""
        with suppress(aiohttp.ClientError, TimeoutError):
            async with self._session.ws_connect(
                f"{self._address}/seat/live?{query}", timeout=_SILENCE, max_msg_size=MAX_DOCUMENT_BYTES
            ) as line:
                await line.send_str(token)
                async for message in line:
                    if message.type is aiohttp.WSMsgType.TEXT and (
                        update := await decoded(message.data.encode())
                    ):
                        yield update


@asynccontextmanager
async def open_page(auctioneer: str) -> AsyncIterator[Starlette]:
    """It keeps nothing and holds no token, so it may restart at any time."""
    url = auctioneer_url(auctioneer)
    if url.userinfo or url.query or url.fragment:
        raise InputError("give the auctioneer's address alone, with no password, query or token")
    async with aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0),  # each seat's live line holds a connection
        cookie_jar=aiohttp.DummyCookieJar(),
        timeout=_PATIENCE,
        trust_env=not is_loopback(auctioneer),
    ) as session:
        relay = _Relay(auctioneer.rstrip("/"), session)
        app = Starlette(
            routes=[
                Route("/", _lead_to_page),
                Route("/health", _health),
                WebSocketRoute("/seat/live", relay.follow),
                *(Route(path, relay.pass_on, methods=[method]) for path, method in _SEAT_ROUTES.items()),
            ]
        )
        answer_errors_in_one_shape(app)
        mount_page(app)
        yield app


async def _lead_to_page(request: Request) -> Response:
    return RedirectResponse("play/")


async def _health(request: Request) -> Response:
    return json_reply({"status": "ok"})
