"""`gridgavel nash`: the equilibria of a payoff table."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gridgavel.cli import options
from gridgavel_shared.errors import InputError


def nash(
    file: Annotated[
        Path, Argument(help="A payoff table, a Gambit .nfg file, a sweep's folder, or de-la-torre-table-3.")
    ],
    mixed: Annotated[
        bool,
        Option("--mixed", help="Add mixed equilibria: all extreme ones of two players, a search for more."),
    ] = False,
    tolerance: Annotated[
        str,
        Option(
            metavar="AMOUNT|SHARE%", help="A gain too small to tempt a player, such as 0.5, 1% or 2errors."
        ),
    ] = "0",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For mixed equilibria.")] = 30,
    limit: Annotated[int, Option(metavar="N", help="The most equilibria of each kind to list.")] = 100_000,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the table as .nfg or .csv.")] = None,
    form: Annotated[
        str | None, Option(metavar="payoffs|outcomes", help="Of that .nfg file. By default payoffs.")
    ] = None,
    overwrite: options.Overwrite = False,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Delete dominated strategies from a payoff table, and find its Nash equilibria."""
    from gridgavel.analysis import equilibria
    from gridgavel.analysis.equilibria.terminal import show
    from gridgavel.cli.output import print_json, say, stdout

    if form and not (out and out.suffix.lower() == ".nfg"):
        raise InputError("--form is the form of a .nfg file; name one with --out FILE.nfg")
    equilibria.Tolerance.read(tolerance)  # a slip in it is told before any file is written
    table = equilibria.read_payoffs(file, sheet=sheet, decimal=decimal)
    if out:
        table.write(out, form=form, overwrite=overwrite)
        say(f"Wrote {out}")
    result = equilibria.nash(table, mixed=mixed, tolerance=tolerance, time_limit=time_limit, limit=limit)
    if as_json:
        for note in result.notes:
            say(note)
        print_json(result.to_json())
    else:
        show(result, stdout)
