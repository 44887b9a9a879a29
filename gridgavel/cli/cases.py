"""`gridgavel cases` and `gridgavel init`"""

from pathlib import Path
from typing import Annotated

import typer

from gridgavel.cli import options


def cases(as_json: options.Json = False) -> None:
    """List the bundled studies."""
    from gridgavel.cli.output import print_json, stdout
    from gridgavel.output.terminal import table
    from gridgavel.study.cases import list_cases

    found = list_cases()
    if as_json:
        print_json(found.to_json())
        return
    rows = [(case.name, case.market, str(case.seats), case.title) for case in found]
    stdout.print(table(("case", "market", "seats", "what it is"), rows, numbers=(2,)))


def init(
    case: Annotated[str, typer.Argument(help="A name from `gridgavel cases`.")],
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Made if it is missing; nothing is overwritten.")
    ],
    as_json: options.Json = False,
) -> None:
    """Copy a bundled study out, to edit."""
    from gridgavel.cli.output import command_line, print_json
    from gridgavel.study.cases import copy_case

    study = copy_case(case, folder)
    if as_json:
        print_json({"study": str(study)})
    else:
        print(f"Wrote {study}. Edit it, then: {command_line('run', study)}")
