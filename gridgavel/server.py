"""What `gridgavel serve` runs on its one port: the auctioneer, the bidder's page and the host's console."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path

from gridgavel_auctioneer.service import open_auctioneer
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_bidder.human.pages import mount_page
from gridgavel_shared.serving import serve


async def run_server(
    listener: socket.socket,
    store: Path,
    tokens: Tokens,
    stop: asyncio.Event,
    *,
    resume: bool,
    on_ready: Callable[[], None],
) -> None:
    async with AsyncExitStack() as stack:
        app, auctioneer = await stack.enter_async_context(open_auctioneer(store, tokens, resume=resume))
        mount_page(app)
        on_ready()
        await serve(app, listener, stop, before_closing=auctioneer.stop)
