"""`gridgavel page`"""

from typing import Annotated

import typer

from gridgavel.cli import options


def page(
    auctioneer: Annotated[str, typer.Option(metavar="URL", help="The auctioneer that holds the seats.")],
    host: options.BindHost = "127.0.0.1",
    port: options.Port = 8001,
    log_format: options.LogFormat = "text",
    log_level: options.LogLevel = "warning",
) -> None:
    """Serve the bidder's page for an auctioneer elsewhere."""
    import asyncio

    from gridgavel.cli.lifetime import Lifetime
    from gridgavel_bidder.human.relay import open_page
    from gridgavel_shared.serving import address_of, listen, serve

    lifetime = Lifetime(False, log_format, log_level)

    async def run(stop: asyncio.Event) -> None:
        async with open_page(auctioneer) as app:
            with listen(host, port) as listener:
                address = address_of(listener)
                lifetime.ready(address, f"Bidder's page at {address}/play/#SEAT_TOKEN for {auctioneer}")
                await serve(app, listener, stop)

    lifetime.run(run)
