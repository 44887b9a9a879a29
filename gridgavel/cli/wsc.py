"""`gridgavel wsc`: a company's willingness-to-supply curve."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gridgavel.cli import options


def wsc(
    source: Annotated[
        str, Argument(help="A scenario table or NEWAVE listing, a company file, a study or a bundled case.")
    ],
    seat: Annotated[str | None, Option(metavar="ID", help="The study's seat whose curve to draw.")] = None,
    firm_energy: Annotated[
        float | None, Option(metavar="MW", help="Average MW. By default the mean generation, or else 100.")
    ] = None,
    eligibility: Annotated[
        int | None,
        Option(metavar="LOTS", help="The most to offer. By default the firm energy less existing sales."),
    ] = None,
    start: Annotated[str | None, Option(metavar="MONTH", help="First month of delivery, as 2005-01.")] = None,
    end: Annotated[str | None, Option(metavar="MONTH", help="Last month of delivery.")] = None,
    floor: Annotated[float | None, Option(metavar="PRICE", help="The lowest spot price.")] = None,
    cap: Annotated[float | None, Option(metavar="PRICE", help="The highest spot price.")] = None,
    discount_rate: Annotated[
        str | None, Option(metavar="RATE", help="Per year, as 0.1 or 10%, which is the default.")
    ] = None,
    risk: Annotated[
        str | None, Option(metavar="utility|neutral|cvar", help="The attitude to risk; utility by default.")
    ] = None,
    contract: Annotated[
        list[str] | None,
        Option(
            metavar="MW@PRICE[:START:END]",
            help="An existing sale, or a table of them; negative MW buys. May be repeated.",
        ),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="PATH=VALUE", help="Change a setting, as risk.period=month. May be repeated."
        ),
    ] = None,
    prices: Annotated[
        str | None, Option(metavar="LOW:HIGH:STEP", help="By default, the prices over which the curve rises.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(
            metavar="PRODUCT=PRICE", help="Also give the joint bid at these prices, one for each product."
        ),
    ] = None,
    column: options.Column = None,
    zone: options.Zone = None,
    timezone: options.Timezone = None,
    gaps: options.Gaps = None,
    block_weights: Annotated[
        str | None, Option(metavar="W,W,W", help="The hours or shares of a NEWAVE listing's load blocks.")
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    plot: options.Plot = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the curves as a table.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Show the lots that a generation company should offer at each contract price."""
    import gridgavel
    from gridgavel.cli.output import deliver, say
    from gridgavel.tools.wsc.terminal import show

    result = gridgavel.wsc(
        source,
        seat=seat,
        firm_energy=firm_energy,
        eligibility=eligibility,
        start=start,
        end=end,
        floor=floor,
        cap=cap,
        discount_rate=discount_rate,
        risk=risk,
        contracts=contract or (),
        overrides=overrides or (),
        prices=prices,
        at=at,
        column=column,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        zone=zone,
        timezone=timezone,
        gaps=gaps,
        block_weights=block_weights,
    )
    if out:
        result.write(out, overwrite=overwrite)
        say(f"Wrote {out}")
    deliver(result, show, plot, as_json)
