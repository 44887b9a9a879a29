"""`gridgavel report`"""

from pathlib import Path
from typing import Annotated

import typer

from gridgavel.cli import options


def report(
    path: Annotated[
        Path,
        typer.Argument(
            help="The folder of a run, a sweep or a class's game; or a payoff table or .nfg file."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="By default, report.html in the folder, or NAME-report.html beside the file."
        ),
    ] = None,
    mixed: Annotated[bool, typer.Option("--mixed", help="Look for mixed equilibria too.")] = False,
    tolerance: Annotated[
        str | None,
        typer.Option(metavar="GAIN", help="A gain that upsets no equilibrium, as gridgavel nash takes it."),
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    show: Annotated[bool, typer.Option("--open", help="Open the report in a browser.")] = False,
    as_json: options.Json = False,
) -> None:
    """Write a report as one web page, which can be sent on."""
    import gridgavel
    from gridgavel.cli.output import print_json, say
    from gridgavel.output.terminal import printable

    made = gridgavel.report(
        path, out=out, mixed=mixed, tolerance=tolerance or 0, sheet=sheet, decimal=decimal
    )
    for warning in made.warnings:
        say(printable(f"warning: {warning}"))
    if as_json:
        print_json(made.to_json())
    else:
        print(printable(made.finding), f"The report is {made.file}", sep="\n")
    if show:
        import webbrowser

        webbrowser.open(made.file.resolve().as_uri())
