"""`gridgavel serve`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options


def serve(
    host: options.BindHost = "127.0.0.1",
    port: options.Port = 8000,
    store: Annotated[Path, typer.Option(help="The SQLite file that holds every auction.")] = defaults.STORE,
    token_file: Annotated[
        Path | None,
        typer.Option(
            help="The host's token, made if the file is missing. By default the value of GRIDGAVEL_TOKEN, "
            f"or else {defaults.TOKEN_FILE_NAME} beside the store."
        ),
    ] = None,
    hold: Annotated[
        bool, typer.Option("--hold", help="Pause the auctions that were running, in place of resuming them.")
    ] = False,
    supervised: options.Supervised = False,
) -> None:
    """Run the auctioneer."""
    from gridgavel.cli.lifetime import Lifetime
    from gridgavel.server import run_server
    from gridgavel_auctioneer.tokens import TOKEN_VARIABLE, Tokens
    from gridgavel_shared.serving import address_of, listen

    lifetime = Lifetime(supervised)
    with listen(host, port) as listener:
        source: Path | str
        if not token_file and (token := os.environ.get(TOKEN_VARIABLE)):
            tokens = Tokens.of(token, source := TOKEN_VARIABLE)
        else:
            tokens = Tokens.read_or_make(source := token_file or store.parent / defaults.TOKEN_FILE_NAME)
        address = address_of(listener)

        def ready() -> None:
            lifetime.ready(address, f"Auctioneer at {address}\nStore: {store}\nHost token: in {source}")

        lifetime.run(lambda stop: run_server(listener, store, tokens, stop, resume=not hold, on_ready=ready))
