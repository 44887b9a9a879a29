"""`gridgavel replay`"""

from pathlib import Path
from typing import Annotated

import typer

from gridgavel.cli import options


def replay(
    run: Annotated[Path, typer.Argument(help="A run's folder, or an auctioneer's store.")],
    auction: Annotated[
        str | None, typer.Option(metavar="ID", help="Which one, if the store holds several.")
    ] = None,
    rounds: Annotated[bool, typer.Option("--rounds", help="Print each round too.")] = False,
    as_json: options.Json = False,
) -> None:
    """Audit a stored run against its bids and rules. Exits 1 if it fails."""
    import gridgavel
    from gridgavel.cli.output import print_json, stdout
    from gridgavel.markets.plain.terminal import view_of
    from gridgavel.output.terminal import printable

    audit = gridgavel.replay(run, auction=auction)
    if as_json:
        outcomes = {"outcomes": [outcome.to_json() for outcome in audit.each_outcome()]} if rounds else {}
        print_json({**audit.to_json(), **outcomes})
        raise typer.Exit(0 if audit.passed else 1)
    view = view_of(audit.market, audit.rules)
    for number, outcome in enumerate(audit.each_outcome() if rounds else (), start=1):
        print(view.line(number, outcome.to_json()))
    if not audit.passed:
        print("The audit failed:")
        for finding in audit.findings:
            place = "result" if finding.round is None else f"round {finding.round}"
            print(printable(f"  {place}, rule {finding.rule}: {finding.message}"))
        raise typer.Exit(1)
    stdout.print(
        view.result(audit.result) if audit.result else f"The auction has not ended: it is {audit.status}."
    )
    print(f"The audit passed: {audit.rounds} rounds follow from their bids and the rules.")
