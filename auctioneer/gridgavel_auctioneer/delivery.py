"""Carrying a message to a called seat, and its reply back."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from pydantic import JsonValue, ValidationError
from pydantic_core import to_json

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


class CallFailed(Exception):
    """A call brought no bid."""

    def __init__(self, cause: str, *, may_pass: bool) -> None:
        super().__init__(cause)
        self.may_pass = may_pass
        """Whether the same call could succeed a moment later."""


class Transport(Protocol):
    async def call(self, url: str, message: JsonObject) -> JsonValue:
        """Return the reply or raise `CallFailed`. The caller sets the deadline, by cancelling."""


class HttpTransport:
    """Uses aiohttp, since httpx's pool collapses under fan-out."""

    def __init__(self, token_for: Callable[[str], str] | None = None) -> None:
        self._token_for = token_for
        self._session: aiohttp.ClientSession | None = None
        self._addressed = functools.lru_cache(MAX_SEATS)(self._address)

    def _address(self, url: str) -> tuple["URL", dict[str, str]]:
        from yarl import URL

        headers = {"Authorization": f"Bearer {self._token_for(url)}"} if self._token_for else {}
        return URL(url, encoded=url.isascii()), headers

    async def call(self, url: str, message: JsonObject) -> JsonValue:
        status, body = await self.post(url, message)
        return await on_thread_if_large(len(body), lambda: read_reply(status, body))

    async def post(self, url: str, message: JsonObject) -> tuple[int, bytes]:
        """The reply's status and body."""
        import aiohttp  # a run that stays in one process never needs it

        self._session = self._session or aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0),  # so that slow seats cannot use up the connections
            timeout=aiohttp.ClientTimeout(total=None, sock_connect=_CONNECT_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),  # a cookie of one bidder would reach the others on its host
            auto_decompress=False,
            headers={"Content-Type": "application/json", "Accept-Encoding": "identity"},
        )
        try:
            target, headers = self._addressed(url)
            async with self._session.post(
                target, data=to_json(message), headers=headers, allow_redirects=False
            ) as reply:
                require_size(reply.content_length or 0, MAX_BID_BYTES)
                return reply.status, await read_body(reply.content.iter_any(), MAX_BID_BYTES)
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
