"""JSON as it crosses the wire: finite, shallow and bounded."""

import math
from collections.abc import AsyncIterable, Callable
from typing import TypeVar

from pydantic import JsonValue
from pydantic_core import from_json

from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.limits import LARGE_BODY_BYTES, MAX_NESTING
from gridgavel_shared.protocol.envelope import Problem
from gridgavel_shared.threads import on_own_thread

T = TypeVar("T")

STATUSES = {
    "bad_request": 400,
    "bad_json": 400,
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "wrong_method": 405,
    "wrong_status": 409,
    "round_closed": 409,
    "already_exists": 409,
    "too_large": 413,
    "invalid": 422,
    "illegal_bid": 422,
    "strategy_failed": 422,
    "too_many": 429,
    "too_fast": 429,
    "head_too_large": 431,
    "internal": 500,
    "unreachable": 502,
    "store_failed": 503,
    "stopping": 503,
}
"""Every error code, with its HTTP status."""

_FIGURES = bytes.maketrans(b"123456789E", b"000000000e")
_BRACKETS = bytes.maketrans(b"{}", b"[]")
_NO_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"\\'))


class Refusal(GridgavelError):
    """A service will not do what it was asked."""

    def __init__(self, code: str, message: str, rule: str | None = None) -> None:
        super().__init__(message)
        self.problem = Problem(code=code, message=message, rule=rule)

    @property
    def code(self) -> str:
        return self.problem.code


async def read_body(chunks: AsyncIterable[bytes], limit: int) -> bytes:
    body = bytearray()
    async for chunk in chunks:
        body += chunk
        require_size(len(body), limit)
    return bytes(body)


def require_size(size: int, limit: int) -> None:
    if size > limit:
        raise Refusal("too_large", f"the body is larger than the limit of {limit:,} bytes")


async def on_thread_if_large(size: int, work: Callable[[], T]) -> T:
    """Do work whose cost grows with a body of so many bytes."""
    return await on_own_thread(work) if size > LARGE_BODY_BYTES else work()


async def decoded(body: bytes) -> JsonValue:
    """As `decode`, for an event loop that others wait on."""
    return await on_thread_if_large(len(body), lambda: decode(body))


def decode(body: bytes) -> JsonValue:
    try:
        value: JsonValue = from_json(body.removeprefix(b"\xef\xbb\xbf"), allow_inf_nan=False)
    except ValueError as error:
        raise Refusal("bad_json", f"the body is not JSON: {error}") from None
    if not _is_plainly_within_limits(body):
        _require_within_limits(value)
    return value


def _is_plainly_within_limits(text: bytes) -> bool:
    """Whether valid JSON is finite and shallow, judged from its bytes. False means that they do not tell."""
    figures = text.translate(_FIGURES, b"+")
    if b"0e000" in figures or b"0" * 200 in figures:  # any other number is below 1e299
        return False
    # A string that holds a bracket leaves a quote behind, and one with an escape a backslash.
    brackets = text.translate(_BRACKETS, _NO_STRUCTURE).replace(b'""', b"")
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")  # the innermost level
    return not brackets


def _require_within_limits(value: JsonValue) -> None:
    level = [value]
    for _ in range(MAX_NESTING + 1):
        below: list[JsonValue] = []
        for node in level:
            if isinstance(node, dict):
                below += node.values()
            elif isinstance(node, list):
                below += node
            elif isinstance(node, float) and not math.isfinite(node):
                raise Refusal("bad_json", "the body holds a number too large to be finite")
        if not (level := below):
            return
    raise Refusal("bad_json", f"the body is nested more than {MAX_NESTING} deep")


def why_unreachable(error: BaseException) -> str:
    """The root cause of a failed request, in a few words and without the client library's wrapping."""
    root = error
    while inner := root.__cause__ or root.__context__ or next(iter(getattr(root, "exceptions", ())), None):
        root = inner
        if isinstance(root, OSError) and root.errno:
            break
    # asyncio replaces the text of these, and Windows has none for their numbers.
    if isinstance(root, ConnectionRefusedError):
        return "connection refused"
    if isinstance(root, ConnectionResetError):
        return "connection reset by peer"
    if isinstance(root, OSError) and root.strerror:
        return root.strerror.lower()
    return " ".join((str(error) or type(error).__name__).split())[:300]
