"""The auctioneer as an application, for the length of a block."""

from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from pathlib import Path

import aiohttp  # noqa: F401  # imported now, so that it does not take from the first round's time
from fastapi import FastAPI

from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.delivery import HttpTransport, Transport
from gridgavel_auctioneer.monitor import Monitor
from gridgavel_auctioneer.routes import make_app
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.limits import REQUESTS_PER_SECOND


@asynccontextmanager
async def open_auctioneer(
    store: Path,
    tokens: Tokens,
    *,
    resume: bool,
    rate_limit: int = REQUESTS_PER_SECOND,
    reroute: Callable[[Transport], Transport] | None = None,
) -> AsyncIterator[tuple[FastAPI, Auctioneer]]:
    """`reroute` may put a transport of its own before the one that calls over HTTP."""
    monitor, http = Monitor(), HttpTransport(tokens.for_caller)
    transport = reroute(http) if reroute else http
    async with (
        aclosing(http),
        Auctioneer.open(store, transport, resume=resume, observer=monitor) as auctioneer,
    ):
        yield make_app(auctioneer, tokens, monitor, rate_limit), auctioneer
