"""The auctioneer as a service that runs until it is stopped."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import aclosing
from pathlib import Path

import aiohttp  # noqa: F401  # imported now, so that it does not take from the first round's time

from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.delivery import HttpCourier
from gridgavel_auctioneer.routes import make_app
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.serving import serve


async def serve_auctioneer(
    listener: socket.socket,
    store: Path,
    tokens: Tokens,
    stop: asyncio.Event,
    *,
    resume: bool,
    on_ready: Callable[[], None],
) -> None:
    async with (
        aclosing(HttpCourier(tokens.for_caller)) as courier,
        Auctioneer.open(store, courier, resume=resume) as auctioneer,
    ):
        app = make_app(auctioneer, tokens)
        on_ready()
        await serve(app, listener, stop, before_closing=auctioneer.stop)
