"""The limit on each caller's rate of requests."""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.serving import bearer_token, error_reply
from gridgavel_shared.wire import Refusal

TokenReader = Callable[[str], Hashable | None]
"""Says whose a token is, if it is a genuine one of its kind."""

_BURST_SECONDS = 10
_CALLERS = 50_000
"""Those not seen for longest are forgotten, and start afresh."""


class Throttle:
    """Middleware that limits each caller's rate of requests.

    A caller is the holder of a token that a reader knows, or else an address. The host has no limit.
    """

    def __init__(self, app: ASGIApp, tokens: Tokens, readers: Sequence[TokenReader], per_second: int) -> None:
        self._app, self._tokens, self._readers, self._rate = app, tokens, readers, per_second
        self._paid_until: OrderedDict[object, float] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._admits(HTTPConnection(scope)):
            await self._app(scope, receive, send)
        else:
            cause = f"over the limit of {self._rate:,} requests a second; try again in a moment"
            await error_reply(Refusal("too_fast", cause).problem)(scope, receive, send)

    def _admits(self, request: HTTPConnection) -> bool:
        """Whether a caller may make another request.

        Each request uses up its share of a second, and a caller may be so many seconds ahead.
        """
        if self._tokens.is_host(token := bearer_token(request)):
            return True
        holder = next(filter(None, (read(token) for read in self._readers)), None)
        caller, now = holder or (request.client and request.client.host), time.monotonic()
        until = max(self._paid_until.get(caller, now), now) + 1 / self._rate
        if until > now + _BURST_SECONDS:
            return False
        self._paid_until[caller] = until
        self._paid_until.move_to_end(caller)
        if len(self._paid_until) > _CALLERS:
            self._paid_until.popitem(last=False)
        return True
