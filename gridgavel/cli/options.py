"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, Literal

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
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark, if a table leaves it open.")
]
Dates = Annotated[
    str | None, typer.Option(metavar="day_first|month_first", help="If a table's dates leave it open.")
]
Column = Annotated[str | None, typer.Option(metavar="HEADING", help="The table's column of prices.")]
Zone = Annotated[str | None, typer.Option(metavar="NAME", help="The zone, country or region to read.")]
Timezone = Annotated[
    str | None, typer.Option(metavar="NAME", help="The clock of the table's times, as Europe/Madrid.")
]
Gaps = Annotated[
    str | None,
    typer.Option(
        metavar="hold|skip", help="Where a price is missing: repeat the last, or leave the time out."
    ),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a chart.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what --out names, if it exists.")]
Report = Annotated[bool, typer.Option(help="Write report.html into the folder.")]
BindHost = Annotated[str, typer.Option(help="The address to listen on. 0.0.0.0 opens it to the network.")]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="PORT", help="0 takes a free one.")]
Supervised = Annotated[bool, typer.Option("--supervised", hidden=True)]
Store = Annotated[Path, typer.Option(help="The SQLite file that holds every auction.")]
LogFormat = Annotated[
    Literal["text", "json"], typer.Option(envvar="GRIDGAVEL_LOG_FORMAT", help="Of the log on standard error.")
]
LogLevel = Annotated[
    Literal["info", "warning", "error"],
    typer.Option(envvar="GRIDGAVEL_LOG_LEVEL", help="With info, the log has a line for every round."),
]
