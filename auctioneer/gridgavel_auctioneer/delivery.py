"""The transport of a message to a called seat, and of its reply back."""

import asyncio
import functools
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol, Self

from pydantic import JsonValue, ValidationError
from pydantic_core import to_json

from gridgavel_shared import batches
from gridgavel_shared.limits import MAX_BID_BYTES, MAX_SEATS
from gridgavel_shared.protocol.envelope import ErrorReply, JsonObject
from gridgavel_shared.wire import (
    Refusal,
    decode,
    on_thread_if_large,
    read_body,
    require_size,
    why_unreachable,
)

if TYPE_CHECKING:
    import aiohttp
    from yarl import URL

_CONNECT_SECONDS = 5
"""A dead container's address answers nothing, and it may come back at another."""

_Reply = tuple[int, bytes]
"""A status and a body."""


class CallFailed(Exception):
    """A call brought no bid."""

    def __init__(self, cause: str, *, may_pass: bool) -> None:
        super().__init__(cause)
        self.may_pass = may_pass
        """Whether the same call could succeed a moment later."""


class MessageText(NamedTuple):
    """A message as the texts of two JSON objects, so that what many seats are told is serialised once."""

    own: bytes
    shared: bytes = b"{}"

    @classmethod
    def of(cls, message: JsonObject) -> Self:
        return cls(to_json(message))

    def whole(self) -> bytes:
        return joined(self.own, self.shared)


def joined(first: bytes, second: bytes) -> bytes:
    """The text of one object with the fields of two, of which the first has some."""
    return first if second == b"{}" else b"%b,%b" % (first[:-1], second[1:])


class Transport(Protocol):
    """A way to call seats."""

    async def call(self, url: str, message: MessageText) -> bytes:
        """Return the reply's body or raise `CallFailed`. The caller sets the deadline, by cancelling."""


@dataclass
class _Endpoint:
    """A URL that is called, and what is known of it."""

    url: "URL"
    headers: dict[str, str]
    takes_batches: bool = False
    batch: "_Batch | None" = None


class _Batch:
    """The calls to one URL that are made in one turn of the event loop, and have the same shared part."""

    sending: asyncio.Task[None]

    def __init__(self, shared: bytes) -> None:
        self.shared = shared
        self.messages: list[bytes] = []
        self.replies: list[asyncio.Future[_Reply | None]] = []

    def takes(self, message: MessageText) -> bool:
        has_room = len(self.messages) < batches.MAX_MESSAGES
        return has_room and message.shared == self.shared and not self.sending.done()

    async def add(self, own: bytes) -> _Reply | None:
        """The reply, or None if the batch ends without one."""
        self.messages.append(own)
        reply: asyncio.Future[_Reply | None] = asyncio.get_running_loop().create_future()
        self.replies.append(reply)
        try:
            return await reply
        except asyncio.CancelledError:
            if all(each.done() for each in self.replies):
                self.sending.cancel()
            raise

    def end(self, sending: object) -> None:
        for reply in self.replies:
            if not reply.done():
                reply.set_result(None)


class HttpTransport:
    """Calls seats over HTTP, with aiohttp, since httpx's pool collapses under fan-out.

    Calls to a station that has offered it go in batches. What a batch leaves unanswered is sent alone.
    """

    def __init__(self, token_for: Callable[[str], str] | None = None) -> None:
        self._token_for = token_for
        self._session: aiohttp.ClientSession | None = None
        self._endpoint = functools.lru_cache(MAX_SEATS)(self._new_endpoint)

    def _new_endpoint(self, url: str) -> _Endpoint:
        from yarl import URL

        headers = {"Authorization": f"Bearer {self._token_for(url)}"} if self._token_for else {}
        try:
            return _Endpoint(URL(url, encoded=url.isascii()), headers)
        except ValueError as error:
            raise CallFailed(why_unreachable(error), may_pass=True) from None

    async def call(self, url: str, message: MessageText) -> bytes:
        endpoint = self._endpoint(url)
        reply = await self._batch_for(endpoint, message).add(message.own) if endpoint.takes_batches else None
        status, body = reply or await self.post(url, message.whole())
        if status != 200:
            raise await on_thread_if_large(len(body), lambda: _failure(status, body))
        return body

    async def post(self, url: str, message: bytes) -> _Reply:
        """Send one message alone."""
        endpoint = self._endpoint(url)
        async with self._request(endpoint, message, "application/json") as reply:
            endpoint.takes_batches = batches.MEDIA_TYPE in reply.headers.get(batches.OFFER_HEADER, "")
            require_size(reply.content_length or 0, MAX_BID_BYTES)
            return reply.status, await read_body(reply.content.iter_any(), MAX_BID_BYTES)

    def _batch_for(self, endpoint: _Endpoint, message: MessageText) -> _Batch:
        batch = endpoint.batch
        if not (batch and batch.takes(message)):
            batch = endpoint.batch = _Batch(message.shared)
            batch.sending = asyncio.create_task(self._send(endpoint, batch))
            batch.sending.add_done_callback(batch.end)
        return batch

    async def _send(self, endpoint: _Endpoint, batch: _Batch) -> None:
        endpoint.batch = None
        if len(batch.messages) == 1:
            return
        body, rest = b"\n".join([batch.shared, *batch.messages]), b""
        with suppress(CallFailed, IndexError):
            async with self._request(endpoint, body, batches.MEDIA_TYPE) as reply:
                if reply.content_type != batches.MEDIA_TYPE:
                    return
                async for chunk in reply.content.iter_any():
                    *lines, rest = (rest + chunk).split(b"\n")
                    for index, status, body in map(batches.read_reply_line, lines):
                        require_size(len(body), MAX_BID_BYTES)
                        if not batch.replies[index].done():
                            batch.replies[index].set_result((status, body))
                    require_size(len(rest), MAX_BID_BYTES + 100)  # with room for the index and status

    @asynccontextmanager
    async def _request(
        self, endpoint: _Endpoint, body: bytes, media_type: str
    ) -> AsyncIterator["aiohttp.ClientResponse"]:
        import aiohttp  # a run that stays in one process never needs it

        self._session = self._session or aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0),  # so that slow seats cannot use up the connections
            timeout=aiohttp.ClientTimeout(total=None, sock_connect=_CONNECT_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),  # a cookie of one bidder would reach the others on its host
            auto_decompress=False,
            headers={"Accept-Encoding": "identity"},
        )
        headers = {**endpoint.headers, "Content-Type": media_type}
        try:
            async with self._session.post(
                endpoint.url, data=body, headers=headers, allow_redirects=False
            ) as reply:
                yield reply
        except Refusal as refusal:
            raise CallFailed(f"in its reply, {refusal}", may_pass=False) from None
        except aiohttp.ConnectionTimeoutError:
            raise CallFailed(f"no connection within {_CONNECT_SECONDS} s", may_pass=True) from None
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise CallFailed(why_unreachable(error), may_pass=True) from None

    async def aclose(self) -> None:
        if self._session:
            await self._session.close()


def read_reply(status: int, body: bytes) -> JsonValue:
    """The JSON of a reply, or the `CallFailed` that it calls for."""
    if status != 200:
        raise _failure(status, body)
    try:
        return decode(body)
    except Refusal as refusal:
        raise CallFailed(f"in its reply, {refusal}", may_pass=False) from None


def _failure(status: int, body: bytes) -> CallFailed:
    try:
        words = f": {ErrorReply.model_validate_json(body).error.message[:500]}"
    except ValidationError:
        words = ", and redirects are not followed" if 300 <= status < 400 else ""
    return CallFailed(f"it answered {status}{words}", may_pass=status >= 500 or status in (408, 429))
