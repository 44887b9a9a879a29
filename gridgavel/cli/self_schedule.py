"""`gridgavel self-schedule`: a price taker's schedule and profit."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gridgavel.cli.options import Json

if TYPE_CHECKING:
    from gridgavel.price_taking import PriceTaking, Spread

_RUNS = 14
"""The most runs that are listed."""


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
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="If the table's numbers leave it open.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Write a chart.")] = None,
    as_json: Json = False,
) -> None:
    """Schedule a unit against given prices, and show what bidding away from cost would lose."""
    from gridgavel import price_taking
    from gridgavel.cli.output import print_json, say

    result = price_taking.self_schedule(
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
    )
    if plot:
        result.plot(plot)
        say(f"Wrote {plot}")
    if as_json:
        print_json(result.to_json())
        return
    _show_schedule(result)
    if result.sensitivities:
        _show_sensitivities(result)
    if result.spread:
        _show_spread(result.spread)


def _show_schedule(result: "PriceTaking") -> None:
    from itertools import groupby

    from gridgavel.cli.output import stdout

    plan, hours = result.schedule, result.period_hours
    scenario = f", scenario {result.scenario}" if result.scenario else ""
    stdout.print(f"Self-schedule: {result.unit}", style="bold")
    stdout.print(f"Against {result.source}{scenario}: {len(result.prices):,} periods of {hours:g} h")
    stdout.print(f"Profit {plan.profit:,.2f}", style="bold")
    stdout.print(
        f"Revenue {plan.revenue:,.2f}, less {plan.running_cost:,.2f} to run "
        f"and {plan.start_up_cost:,.2f} to start"
    )
    runs = [list(run) for on, run in groupby(range(len(plan.on)), plan.on.__getitem__) if on]
    if not runs:
        stdout.print("The unit stays off.")
        return
    rows = [
        (
            f"{run[0] * hours:,g}",
            f"{(run[-1] + 1) * hours:,g}",
            f"{hours * sum(plan.output[period] for period in run):,.0f}",
            f"{sum(result.prices[period] for period in run) / len(run):,.2f}",
        )
        for run in runs[:_RUNS]
    ]
    _print_table("Runs", ("from hour", "to hour", "MWh", "mean price"), rows)
    if len(runs) > _RUNS:
        stdout.print(f"and {len(runs) - _RUNS:,} more; --json has every period")


def _show_sensitivities(result: "PriceTaking") -> None:
    rows, slight = [], abs(result.schedule.profit) / 100
    for each in result.sensitivities:
        losses = [round(result.schedule.profit - profit, 2) + 0.0 for profit in each.profits]
        harmless = [value for value, loss in zip(each.values, losses, strict=True) if loss <= slight]
        spans = map(_span, (each.values, harmless))
        rows.append((each.parameter, f"{each.at_cost:,.6g}", *spans, f"{max(losses):,.0f}"))
    headings = ("parameter", "at cost", "tried", "within 1%", "worst loss")
    _print_table("Bidding away from cost, one parameter at a time", headings, rows)


def _span(values: Sequence[float]) -> str:
    return f"{values[0]:,.6g} to {values[-1]:,.6g}" if len(values) > 1 else "at cost only"


def _show_spread(spread: "Spread") -> None:
    from gridgavel.cli.output import stdout

    drawn = "" if spread.volatility is None else f", drawn with a volatility of {spread.volatility:g}"
    figures = (*spread.percentiles.values(), spread.mean, spread.deviation)
    headings = ("least", "5%", "median", "95%", "most", "mean", "deviation")
    title = f"Profit over {len(spread.profits):,} scenarios{drawn}"
    _print_table(title, headings, [tuple(f"{figure:,.0f}" for figure in figures)])
    stdout.print(f"Their mean prices would earn {spread.at_mean_prices:,.0f}.")


def _print_table(title: str, headings: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> None:
    from gridgavel.cli.output import figures_table, stdout

    table = figures_table(*headings)
    for row in rows:
        table.add_row(*row)
    stdout.print(f"\n{title}", style="bold")
    stdout.print(table)
