"""What `gridgavel serve` runs on its one port: the auctioneer, the bidder's page and the host's console."""

import asyncio
import gc
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fastapi import FastAPI

from gridgavel_auctioneer.service import open_auctioneer
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_bidder.human.pages import mount_page
from gridgavel_shared.serving import serve

_Opened = tuple[FastAPI, Callable[[], Awaitable[None]]]
"""An application, and what releases those who wait on it."""


@dataclass(frozen=True)
class ServedParts:
    """What is served beside the auctioneer."""

    page: bool = True
    console: bool = True
    public_url: str | None = None


async def run_server(
    listener: socket.socket,
    store: Path,
    tokens: Tokens,
    stop: asyncio.Event,
    parts: ServedParts,
    *,
    resume: bool,
    rate_limit: int,
    on_ready: Callable[[], None],
) -> None:
    if parts.console:
        opening = _with_console(store, tokens, resume, rate_limit, listener, parts.public_url)
    else:
        opening = _alone(store, tokens, resume, rate_limit)
    async with opening as (app, release):
        if parts.page:
            mount_page(app)
        gc.freeze()  # or each full collection holds up the open rounds to go through all that was imported
        on_ready()
        await serve(app, listener, stop, before_closing=release)


@asynccontextmanager
async def _alone(store: Path, tokens: Tokens, resume: bool, rate_limit: int) -> AsyncIterator[_Opened]:
    async with open_auctioneer(store, tokens, resume=resume, rate_limit=rate_limit) as (app, auctioneer):
        yield app, auctioneer.stop


@asynccontextmanager
async def _with_console(
    store: Path,
    tokens: Tokens,
    resume: bool,
    rate_limit: int,
    listener: socket.socket,
    public_url: str | None,
) -> AsyncIterator[_Opened]:
    # Imported here, since every `gridgavel run` waits for a server that has no console.
    from gridgavel.console.registry import GameRegistry
    from gridgavel.console.routes import mount_console
    from gridgavel.console.views.links import Site
    from gridgavel.runs.hosts import DirectHost

    registry, (host, port) = GameRegistry(store, tokens), listener.getsockname()[:2]
    opening = open_auctioneer(store, tokens, resume=resume, rate_limit=rate_limit, reroute=registry.transport)
    async with opening as (app, auctioneer):
        mount_console(app, registry, Site(host, port, public_url))

        async def release() -> None:
            await registry.stop()
            await auctioneer.stop()

        async with registry.open(partial(DirectHost, auctioneer), auctioneer.auctions, resume=resume):
            yield app, release
