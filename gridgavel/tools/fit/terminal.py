"""A fit and its back-test in a terminal."""

from rich.console import Console

from gridgavel.output.terminal import figures_table
from gridgavel.tools.fit.backtest import Backtest
from gridgavel.tools.fit.result import Fit
from gridgavel_shared.prices.distributions import MeritOrder


def show(result: Fit, console: Console) -> None:
    _show_fit(result, console)
    if result.backtest:
        _show_backtest(result.backtest, console)


def _show_fit(result: Fit, console: Console) -> None:
    history = result.history
    zone = f", {history.zone}" if history.zone else ""
    console.print(f"Fit: {result.file.name} ({history.format}{zone})", style="bold")
    counts = f"{history.count:,} prices, {history.negative:,} negative, {history.missing:,} missing"
    console.print(history.understood)
    console.print(counts)
    for note in result.notes:
        console.print(note)
    own = ("spread", "dumping", "KS lowest", "KS spread") if history.is_pay_as_bid else ("distribution", "KS")
    table = figures_table("product", "ARMA", "lowest" if history.is_pay_as_bid else "price", "sd", *own)
    for each, forecast in zip(result.products, result.forecasts, strict=True):
        shape, mark = each.shape, " " if each.fits else "*"
        cells = [shape.distribution, f"{each.distance:.3f}{mark}"]
        if isinstance(shape, MeritOrder):
            distances = f"{each.distance:.3f}", f"{each.spread_distance:.3f}{mark}"
            cells = [f"{shape.spread:,.2f}", f"{shape.dumping:.1f}", *distances]
        order = f"{len(each.arma.ar)},{len(each.arma.ma)}"
        table.add_row(each.history.id, order, f"{forecast:,.2f}", f"{each.errors.std():,.2f}", *cells)
    console.print(f"\nExpected on {history.last_day + 1}", style="bold")
    console.print(table)
    if not all(each.fits for each in result.products):
        console.print("* A poor fit: a Kolmogorov-Smirnov distance is above its 5% critical value.")


def _show_backtest(test: Backtest, console: Console) -> None:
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
    console.print(f"\nBack-test from {test.split}: {offer}", style="bold")
    console.print(table)
    cautious = ", and the cautious one its lowest" if is_reserve else ""
    console.print(f"The naive bid is yesterday's price{cautious}.")
