"""Requests to an auctioneer, by its host or by a pulled seat."""

import asyncio
import functools
import logging
import ssl
import time
from typing import Any

import httpx
from pydantic import JsonValue, ValidationError

from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import ErrorReply
from gridgavel_shared.wire import Refusal, why_unreachable

logger = logging.getLogger(__name__)

LONG_POLL_SECONDS = 25
_LONGEST_RETRY_SECONDS = 1.0
_PASSING = (502, 503, 504)


class Connection:
    """A client of an auctioneer.

    Once that has answered, a request is retried for `patience` seconds, since it may restart.
    """

    def __init__(
        self, address: str, token: str, patience: float, transport: httpx.AsyncBaseTransport | None = None
    ) -> None:
        url = auctioneer_url(address)
        if not (token.isascii() and token.isprintable()):
            raise InputError("a token is made of printable ASCII characters")
        self.address = address
        self._patience = patience
        self._has_answered = False
        self._http = httpx.AsyncClient(
            base_url=url,
            transport=transport,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(LONG_POLL_SECONDS + 15, connect=5),
            verify=_certificates() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            trust_env=not is_loopback(address),  # a proxy's loopback is not ours
        )

    async def aclose(self) -> None:
        await self._http.aclose()

    async def request(self, method: str, path: str, **content: Any) -> JsonValue:
        """The reply's JSON, or None if it has no body. An error reply is raised as a `Refusal`."""
        first_failure, delay = None, 0.05
        while True:
            unstored = None
            try:
                reply = await self._http.request(method, path, **content)
                if reply.status_code not in _PASSING and "retry-after" not in reply.headers:
                    return self._read(reply)
                cause, unstored = f"it answered {reply.status_code}", _store_failure(reply)
            except httpx.TransportError as error:
                cause = why_unreachable(error)
            if unstored and not first_failure:
                logger.warning("waiting for the auctioneer's store, whose disk may be full: %s", unstored)
            first_failure = first_failure or time.monotonic()
            if not self._has_answered or time.monotonic() - first_failure >= self._patience:
                if unstored:
                    raise GridgavelError(f"the store of the auctioneer at {self.address} failed: {unstored}")
                raise GridgavelError(f"cannot reach the auctioneer at {self.address}: {cause}")
            await asyncio.sleep(delay)
            delay = min(2 * delay, _LONGEST_RETRY_SECONDS)

    def _read(self, reply: httpx.Response) -> JsonValue:
        self._has_answered = True
        try:
            if reply.is_success:
                return None if reply.status_code == 204 else reply.json()
            problem = ErrorReply.model_validate_json(reply.content).error
        except (ValueError, ValidationError):
            cause = f"it answered {reply.status_code}, and not in Gridgavel's JSON"
            raise GridgavelError(f"{self.address} is not an auctioneer: {cause}") from None
        raise Refusal(problem.code, problem.message, problem.rule)


def _store_failure(reply: httpx.Response) -> str | None:
    try:
        problem = ErrorReply.model_validate_json(reply.content).error
    except ValidationError:
        return None
    return problem.message if problem.code == "store_failed" else None


def auctioneer_url(address: str) -> httpx.URL:
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or (url.port or 0) > 65535:
        raise InputError(f"an auctioneer's address looks like http://127.0.0.1:8000, not {address!r}")
    return url


def is_loopback(address: str) -> bool:
    return httpx.URL(address).host in ("127.0.0.1", "::1", "localhost")


@functools.cache
def _certificates() -> ssl.SSLContext:
    """Loading them is slow, and a station has a connection for each seat."""
    return httpx.create_ssl_context()
