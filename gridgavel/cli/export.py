"""`gridgavel export`"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from gridgavel.cli import options


def export(
    run: Annotated[Path, typer.Argument(help="The folder of a run, or of a game from the console.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. By default, RUN/export.")
    ] = None,
    formats: Annotated[
        Literal["both", "csv", "xlsx"],
        typer.Option("--format", help="A CSV file for each table, one workbook, or both."),
    ] = "both",
    compare: Annotated[
        bool, typer.Option(help="Replay a run with each person's model in their seat.")
    ] = True,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier export.")] = False,
    as_json: options.Json = False,
) -> None:
    """Write a run's decisions, bids, prices and scores as tidy tables, with a codebook."""
    import gridgavel
    from gridgavel.cli.output import print_json, say
    from gridgavel.output.terminal import printable

    folder = out or run / "export"
    made = gridgavel.export(run, out=folder, format=formats, compare=compare, overwrite=overwrite)
    for note in made.notes:
        say(printable(f"note: {note}"))
    if as_json:
        print_json(made.to_json())
        return
    print(f"{'table':<12} {'rows':>9}  one row is")
    for name, rows, row_is in made.sizes():
        print(f"{name:<12} {rows:>9,}  {row_is}")
    print(f"Wrote {made.files[0]}" if len(made.files) == 1 else f"Wrote {len(made.files)} files to {folder}")
