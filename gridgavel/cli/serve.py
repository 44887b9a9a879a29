"""`gridgavel serve`"""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options
from gridgavel_shared.limits import REQUESTS_PER_SECOND


def serve(
    host: options.BindHost = "127.0.0.1",
    port: options.Port = 8000,
    store: options.Store = defaults.STORE,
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
    public_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar=defaults.PUBLIC_URL_VARIABLE,
            help="What people's links begin with, if a proxy or a tunnel leads here.",
        ),
    ] = None,
    open_console: Annotated[bool, typer.Option("--open", help="Open the console in a browser.")] = False,
    no_console: Annotated[bool, typer.Option("--no-console", help="Serve no console.")] = False,
    no_page: Annotated[
        bool, typer.Option("--no-page", help="Serve no bidder's page, and so no console, which needs it.")
    ] = False,
    rate_limit: Annotated[
        int, typer.Option(min=1, metavar="N", help="Requests a second from one seat, or one address.")
    ] = REQUESTS_PER_SECOND,
    log_format: options.LogFormat = "text",
    log_level: options.LogLevel = "warning",
    supervised: options.Supervised = False,
) -> None:
    """Run the auctioneer, with the host's console and the bidder's page."""
    from gridgavel.cli.lifetime import Lifetime
    from gridgavel.console.server import ServedParts, run_server
    from gridgavel.machine.addresses import checked_address, own_address, public_address
    from gridgavel_auctioneer.tokens import TOKEN_VARIABLE, Tokens
    from gridgavel_shared.errors import InputError
    from gridgavel_shared.serving import address_of, listen

    parts = ServedParts(not no_page, not (no_console or no_page), public_url and checked_address(public_url))
    if open_console and not parts.console:
        raise InputError("--open opens the console, which --no-console and --no-page turn off")
    lifetime = Lifetime(supervised, log_format, log_level)
    with listen(host, port) as listener:
        source: Path | str
        if not token_file and (token := os.environ.get(TOKEN_VARIABLE)):
            tokens = Tokens.of(token, source := TOKEN_VARIABLE)
        else:
            tokens = Tokens.read_or_make(source := token_file or store.parent / defaults.TOKEN_FILE_NAME)
        address, (host, port) = address_of(listener), listener.getsockname()[:2]
        console = f"{own_address(host, port)}/console/"

        def ready() -> None:
            lines = [f"Auctioneer at {address}"]
            if parts.console:
                # A file or a pipe is a log, which others may read.
                lines.append(
                    f"Console: {_signed_in(console, tokens.host) if sys.stderr.isatty() else console}"
                )
                lines.append(_for_a_class(public_address(host, port, parts.public_url)))
            lifetime.ready(address, "\n".join([*lines, f"Store: {store}", f"Host token: in {source}"]))
            if open_console:
                _open_browser(_signed_in(console, tokens.host))

        lifetime.run(
            lambda stop: run_server(
                listener, store, tokens, stop, parts, resume=not hold, rate_limit=rate_limit, on_ready=ready
            )
        )


def _signed_in(console: str, token: str) -> str:
    from urllib.parse import quote

    return f"{console}#{quote(token, safe='')}"


def _for_a_class(address: str) -> str:
    from gridgavel.machine.addresses import is_local

    if is_local(address):
        return "Links open on this computer only. For a class, use --host 0.0.0.0, or another --public-url."
    return f"A class joins at {address}/join/"


def _open_browser(link: str) -> None:
    """On a thread, since some browsers' commands return only when their window closes."""
    import threading
    import webbrowser

    def show() -> None:
        if not webbrowser.open(link):
            print("No browser could be opened; open the console's link yourself.", file=sys.stderr)

    threading.Thread(target=show, daemon=True).start()
