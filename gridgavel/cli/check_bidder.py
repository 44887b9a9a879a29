"""`gridgavel check-bidder`"""

from typing import Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options


def check_bidder(
    url: Annotated[str, typer.Argument(help="Where the bidder is called, as in a study.")],
    markets: Annotated[
        list[str] | None,
        typer.Option(
            "--market",
            metavar="KIND",
            help="A market that it must play; by default, each that it bids in. May be repeated.",
        ),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="FILE", help="Use this study's products, units and brief.")
    ] = None,
    seat: Annotated[str | None, typer.Option(metavar="ID", help="The seat that it plays.")] = None,
    overrides: options.Overrides = None,
    caller_token: Annotated[
        str | None,
        typer.Option(metavar="TOKEN", envvar=defaults.CALLER_TOKEN_VARIABLE, help="Present this token."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="Seconds for each reply; by default 10, or the study's round_seconds."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Try a bidder on ordinary and awkward rounds. Exits 1 if it has faults."""
    import gridgavel
    from gridgavel.cli.output import print_json, stdout
    from gridgavel.tools.check_bidder.terminal import show

    check = gridgavel.check_bidder(
        url,
        markets=markets or (),
        study=study,
        seat=seat,
        overrides=overrides or (),
        caller_token=caller_token,
        timeout=timeout,
    )
    if as_json:
        print_json(check.to_json())
    else:
        stdout.print(show(check))
    raise typer.Exit(0 if check.passed else 1)
