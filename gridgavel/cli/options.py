"""Options that several commands take."""

from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, alone on standard output.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="PATH=VALUE",
        help="Change one value, as in market.stop=each_product. May be repeated.",
    ),
]
Seed = Annotated[int | None, typer.Option(min=0, max=10**12, metavar="N", help="Replace the study's seed.")]
BindHost = Annotated[str, typer.Option(help="The address to listen on. 0.0.0.0 opens it to the network.")]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="PORT", help="0 takes a free one.")]
Supervised = Annotated[bool, typer.Option("--supervised", hidden=True)]
