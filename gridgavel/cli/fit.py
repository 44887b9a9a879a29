"""`gridgavel fit`: price distributions from a history."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gridgavel.cli.options import Json
from gridgavel_shared.errors import InputError

if TYPE_CHECKING:
    from gridgavel.fitting import Fit
    from gridgavel.fitting.backtest import Backtest


def fit(
    history: Annotated[Path, Argument(help="An export of SMARD, ENTSO-E or regelleistung.net, or a table.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.json", help="Write a file for a study's `from`.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Write a chart.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace those files if they exist.")] = False,
    zone: Annotated[str | None, Option(metavar="NAME", help="The zone or country to read.")] = None,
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
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="If the numbers leave it open.")
    ] = None,
    dates: Annotated[
        str | None, Option(metavar="day_first|month_first", help="If the dates leave it open.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Estimate each product's price distribution from a history, and test bids planned on it."""
    from gridgavel import fitting
    from gridgavel.cli.output import print_json, say

    if out and plot and out.resolve() == plot.resolve():
        raise InputError(f"--out and --plot both name {out}; give each a file of its own")
    for file in (out, plot):
        if file and not overwrite:
            fitting.refuse_to_overwrite(file)
    result = fitting.fit(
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
    )
    for file, write in ((plot, result.plot), (out, result.save)):
        if file:
            write(file, overwrite=overwrite)
            say(f"Wrote {file}")
    if as_json:
        print_json(result.to_json())
        return
    _show_fit(result)
    if result.backtest:
        _show_backtest(result.backtest)


def _order(text: str) -> tuple[int, int]:
    try:
        p, q = map(int, text.split(","))
    except ValueError:
        raise InputError(f"--order takes two whole numbers, such as 1,1, not {text!r}") from None
    return p, q


def _show_fit(result: "Fit") -> None:
    from gridgavel.cli.output import figures_table, stdout
    from gridgavel_shared.prices.distributions import MeritOrder

    history = result.history
    zone = f", {history.zone}" if history.zone else ""
    stdout.print(f"Fit: {result.file.name} ({history.format}{zone})", style="bold")
    counts = f"{history.count:,} prices, {history.negative:,} negative, {history.missing:,} missing"
    stdout.print(f"{history.first_day} to {history.last_day}: {counts}")
    for note in result.notes:
        stdout.print(note)
    own = ("spread", "dumping", "KS lowest", "KS spread") if history.is_reserve else ("distribution", "KS")
    table = figures_table("product", "ARMA", "lowest" if history.is_reserve else "price", "sd", *own)
    for each, forecast in zip(result.products, result.forecasts, strict=True):
        shape, mark = each.shape, " " if each.fits else "*"
        cells = [shape.distribution, f"{each.distance:.3f}{mark}"]
        if isinstance(shape, MeritOrder):
            distances = f"{each.distance:.3f}", f"{each.spread_distance:.3f}{mark}"
            cells = [f"{shape.spread:,.2f}", f"{shape.dumping:.1f}", *distances]
        order = f"{len(each.arma.ar)},{len(each.arma.ma)}"
        table.add_row(each.history.id, order, f"{forecast:,.2f}", f"{each.errors.std():,.2f}", *cells)
    stdout.print(f"\nExpected on {history.last_day + 1}", style="bold")
    stdout.print(table)
    if not all(each.fits for each in result.products):
        stdout.print("* A poor fit: a Kolmogorov-Smirnov distance is above its 5% critical value.")


def _show_backtest(test: "Backtest") -> None:
    from gridgavel.cli.output import figures_table, stdout

    is_reserve = test.total.cautious_profit is not None
    rivals = ("naive", "cautious", "hindsight") if is_reserve else ("naive", "hindsight")
    table = figures_table(
        "product", "accepted\nforecast", "real", "naive", "profit\nforecast", "real", *rivals
    )
    table.collapse_padding = True
    for product, score in (*test.scores.items(), ("all", test.total)):
        rates = score.predicted_acceptance, score.acceptance, score.naive_acceptance
        others = score.naive_profit, score.cautious_profit, score.hindsight_profit
        profits = (
            f"{each:,.0f}" for each in (score.predicted_profit, score.profit, *others) if each is not None
        )
        table.add_row(product, *(f"{rate:.0%}" for rate in rates), *profits)
    offer = f"{test.total.bids:,} bids of {test.quantity:g} MW at a cost of {test.cost:,.2f}"
    stdout.print(f"\nBack-test from {test.split}: {offer}", style="bold")
    stdout.print(table)
    cautious = ", and the cautious one its lowest" if is_reserve else ""
    stdout.print(f"The naive bid is yesterday's price{cautious}.")
