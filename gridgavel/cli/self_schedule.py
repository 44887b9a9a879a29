"""`gridgavel self-schedule`: a price taker's schedule and profit."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gridgavel.cli import options


def self_schedule(
    prices: Annotated[
        Path | None, Argument(help="A table of prices or price scenarios. By default a made-up week.")
    ] = None,
    unit: Annotated[
        Path | None,
        Option(metavar="FILE.yaml", help="The unit and its costs. By default Gross and Finlay's."),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        Option("--set", metavar="PATH=VALUE", help="Change the unit, as costs.no_load_price=4000."),
    ] = None,
    period_hours: Annotated[
        float | None, Option(metavar="H", help="By default, what the table's times show, or else 1.")
    ] = None,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="The scenario to schedule. By default the first.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A bid parameter to move, as slope_2, or none. By default all."),
    ] = None,
    points: Annotated[int, Option(metavar="N", help="Values to try for each parameter.")] = 21,
    volatility: Annotated[
        float | None, Option(metavar="SHARE", help="Draw scenarios about one series, as 0.2.")
    ] = None,
    draws: Annotated[int, Option(metavar="N", help="How many scenarios to draw.")] = 100,
    seed: Annotated[int, Option(metavar="N", help="For the draws.")] = 0,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    column: options.Column = None,
    zone: options.Zone = None,
    timezone: options.Timezone = None,
    gaps: options.Gaps = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Schedule a unit against given prices, and show what bidding away from cost would lose."""
    import gridgavel
    from gridgavel.cli.output import deliver
    from gridgavel.tools.self_schedule.terminal import show

    result = gridgavel.self_schedule(
        prices,
        unit=unit,
        overrides=overrides or (),
        period_hours=period_hours,
        scenario=scenario,
        vary=() if vary == ["none"] else vary or None,
        points=points,
        volatility=volatility,
        draws=draws,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        column=column,
        zone=zone,
        timezone=timezone,
        gaps=gaps,
    )
    deliver(result, show, plot, as_json)
