"""Requests that fail before an application sees them. uvicorn's fast parser would keep a head of any size."""

from http import HTTPStatus

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from gridgavel_shared.limits import MAX_HEAD_BYTES
from gridgavel_shared.protocol.envelope import ErrorReply, Problem
from gridgavel_shared.wire import STATUSES

_LINGER_SECONDS = 1
"""Closing on unread data resets the connection, and the client would lose the reply."""


class BoundedHeads(HttpToolsProtocol):
    """uvicorn's HTTP protocol, with a limit on the size of a request's head."""

    _room: int | None = MAX_HEAD_BYTES
    """The bytes that the head may still take; None within a body."""
    _has_refused = False

    def data_received(self, data: bytes) -> None:
        while data and not self._has_refused and self.transport.get_protocol() is self:
            if self._room == 0:
                self._refuse("head_too_large", f"the URL and headers are over {MAX_HEAD_BYTES:,} bytes")
                return
            part = data if self._room is None else data[: self._room]
            data = data[len(part) :]
            if self._room is not None:
                self._room -= len(part)
            super().data_received(part)

    def on_headers_complete(self) -> None:
        self._room = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._room = MAX_HEAD_BYTES
        super().on_message_complete()

    def send_400_response(self, msg: str) -> None:
        self._refuse("bad_request", "the request is not valid HTTP")

    def _refuse(self, code: str, message: str) -> None:
        self._has_refused = True
        status = HTTPStatus(STATUSES[code])
        body = ErrorReply(error=Problem(code=code, message=message)).model_dump_json()
        head = f"HTTP/1.1 {status.value} {status.phrase}\r\ncontent-type: application/json\r\n"
        self.transport.write(f"{head}content-length: {len(body)}\r\nconnection: close\r\n\r\n{body}".encode())
        self.transport.write_eof()
        self.loop.call_later(_LINGER_SECONDS, self.transport.close)
