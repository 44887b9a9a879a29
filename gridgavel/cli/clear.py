"""`gridgavel clear`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from gridgavel.cli import options


def clear(
    file: Annotated[Path, typer.Argument(help="A pglib-uc file, a MATPOWER case, or a system in YAML.")],
    pricing: Annotated[
        str | None,
        typer.Option(
            metavar="RULE", help="marginal (the default), last_accepted, convex_hull or pay_as_bid."
        ),
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="G", help="Stop within this share of the least cost. For pglib-uc the default is 0.01."
        ),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="After so many seconds, take the best schedule so far.")
    ] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="PATH=VALUE", help="Change one rule, as in network.losses=on. May be repeated."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Clear one file, with no services, and audit the result."""
    from gridgavel import clearing
    from gridgavel.cli.output import print_json, say, stdout
    from gridgavel.cli.search import SearchWatcher
    from gridgavel.views.plain import printable
    from gridgavel.views.pool import PoolView, warnings

    try:
        with SearchWatcher(file.name) as watcher:
            cleared = clearing.clear(
                file,
                pricing=pricing,
                gap=gap,
                time_limit=time_limit,
                overrides=overrides or (),
                on_begin=watcher.begin,
                on_progress=watcher.see,
            )
    except KeyboardInterrupt:
        say("error: interrupted. To take the best schedule so far, set a --time-limit or a wider --gap.")
        os._exit(1)  # HiGHS may not look up for seconds, and aborts if the interpreter ends under it
    if as_json:
        print_json(cleared.to_json())
        for warning in warnings(cleared.result):
            say(f"warning: {printable(warning)}")
    else:
        stdout.print(PoolView(cleared.rules.network).result(cleared.result))
        for note in cleared.notes:
            stdout.print(f"Note: {printable(note)}.")
    for finding in cleared.findings:
        say(printable(f"error: the audit failed, rule {finding.rule}: {finding.message}"))
    if cleared.findings:
        raise typer.Exit(1)
    say("The audit passed.")
