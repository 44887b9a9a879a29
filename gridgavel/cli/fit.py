"""`gridgavel fit`: price distributions from a history."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gridgavel.cli import options
from gridgavel_shared.errors import InputError


def fit(
    history: Annotated[Path, Argument(help="A publisher's export of prices, or a table.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.json", help="Write a file for a study's `from`.")
    ] = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    zone: options.Zone = None,
    direction: Annotated[str | None, Option(metavar="up|down", help="Of reserve. By default up.")] = None,
    name: Annotated[
        str | None, Option(metavar="ID", help="The market's id, also put before each product's.")
    ] = None,
    order: Annotated[
        str | None, Option(metavar="P,Q", help="Of the ARMA model. By default the history decides.")
    ] = None,
    distribution: Annotated[
        str, Option(metavar="auto|lognormal|empirical", help="For spot prices.")
    ] = "auto",
    volume: Annotated[float | None, Option(metavar="MW", help="Reserve procured for each product.")] = None,
    dumping: Annotated[
        float | None, Option(metavar="EFFECT", help="In place of the estimate. 0 leaves it out.")
    ] = None,
    backtest: Annotated[
        bool, Option("--backtest", help="Fit on earlier days, and bid on later ones.")
    ] = False,
    quantity: Annotated[
        float | None, Option(metavar="MW", help="The back-test's offer. By default 10.")
    ] = None,
    cost: Annotated[
        float | None, Option(metavar="PRICE", help="Its cost. By default 0, or the median spot price.")
    ] = None,
    split: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Its first day. By default two thirds through.")
    ] = None,
    refit: Annotated[
        int | None, Option(metavar="DAYS", help="How often it estimates again. By default never.")
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    column: options.Column = None,
    timezone: options.Timezone = None,
    as_json: options.Json = False,
) -> None:
    """Estimate each product's price distribution from a history, and test bids planned on it."""
    import gridgavel
    from gridgavel.cli.output import deliver, say
    from gridgavel.output.tidy import refuse_existing
    from gridgavel.tools.fit.terminal import show

    if out and plot and out.resolve() == plot.resolve():
        raise InputError(f"--out and --plot both name {out}; give each a file of its own")
    if out and not overwrite:
        refuse_existing([out])
    result = gridgavel.fit(
        history,
        zone=zone,
        direction=direction,
        name=name,
        order=_order(order) if order else None,
        distribution=distribution,
        volume=volume,
        dumping=dumping,
        backtest=backtest,
        quantity=quantity,
        cost=cost,
        split=split,
        refit=refit,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        column=column,
        timezone=timezone,
    )
    if out:
        result.write(out, overwrite=overwrite)
        say(f"Wrote {out}")
    deliver(result, show, plot, as_json)


def _order(text: str) -> tuple[int, int]:
    try:
        p, q = map(int, text.split(","))
    except ValueError:
        raise InputError(f"--order takes two whole numbers, such as 1,1, not {text!r}") from None
    return p, q
