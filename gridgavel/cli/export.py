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
    from gridgavel import exporting, tidy
    from gridgavel.cli.output import print_json, say
    from gridgavel.exporting.tables import paths_in
    from gridgavel.views.plain import printable

    folder = out or run / "export"
    if not overwrite:
        tidy.refuse_existing(paths_in(folder, formats))
    made = exporting.export(run, compare=compare)
    files = made.write(folder, formats=formats, overwrite=overwrite)
    for note in made.notes:
        say(printable(f"note: {note}"))
    if as_json:
        counts = {table.name: len(table.rows) for table in made.tables}
        print_json({"files": list(map(str, files)), "rows": counts, "notes": made.notes})
        return
    print(f"{'table':<12} {'rows':>9}  one row is")
    for table in made.tables:
        print(f"{table.name:<12} {len(table.rows):>9,}  {table.row_is}")
    print(f"Wrote {files[0]}" if len(files) == 1 else f"Wrote {len(files)} files to {folder}")
