"""`gridgavel backup`"""

from pathlib import Path
from typing import Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options


def backup(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the copy.")],
    store: options.Store = defaults.STORE,
    as_json: options.Json = False,
) -> None:
    """Copy a store and its games safely, while the auctioneer goes on."""
    import gridgavel
    from gridgavel.cli.output import print_json

    made = gridgavel.backup(folder, store=store)
    if as_json:
        print_json(made.to_json())
    else:
        print(f"Copied to {made.store} (auctions: {made.auctions}, games: {made.games}), without the token.")
