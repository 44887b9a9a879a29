"""A price taker's schedule and profit in a terminal."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Console

from gridgavel.output.terminal import figures_table
from gridgavel.tools.self_schedule.result import SelfSchedule, Spread

_RUNS = 14
"""The most runs that are listed."""


def show(result: SelfSchedule, console: Console) -> None:
    _show_schedule(result, console)
    if result.sensitivities:
        _show_sensitivities(result, console)
    if result.spread:
        _show_spread(result.spread, console)


def _show_schedule(result: SelfSchedule, console: Console) -> None:
    plan, hours = result.schedule, result.period_hours
    scenario = f", scenario {result.scenario}" if result.scenario else ""
    console.print(f"Self-schedule: {result.unit}", style="bold")
    console.print(f"Against {result.source}{scenario}: {len(result.prices):,} periods of {hours:g} h")
    for note in filter(None, (result.understood, *result.notes)):
        console.print(note)
    console.print(f"Profit {plan.profit:,.2f}", style="bold")
    console.print(
        f"Revenue {plan.revenue:,.2f}, less {plan.running_cost:,.2f} to run "
        f"and {plan.start_up_cost:,.2f} to start"
    )
    runs = [list(run) for on, run in groupby(range(len(plan.on)), plan.on.__getitem__) if on]
    if not runs:
        console.print("The unit stays off.")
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
    _print_table(console, "Runs", ("from hour", "to hour", "MWh", "mean price"), rows)
    if len(runs) > _RUNS:
        console.print(f"and {len(runs) - _RUNS:,} more; --json has every period")


def _show_sensitivities(result: SelfSchedule, console: Console) -> None:
    rows, slight = [], abs(result.schedule.profit) / 100
    for each in result.sensitivities:
        losses = [round(result.schedule.profit - profit, 2) + 0.0 for profit in each.profits]
        harmless = [value for value, loss in zip(each.values, losses, strict=True) if loss <= slight]
        spans = map(_span, (each.values, harmless))
        rows.append((each.parameter, f"{each.at_cost:,.6g}", *spans, f"{max(losses):,.0f}"))
    headings = ("parameter", "at cost", "tried", "within 1%", "worst loss")
    _print_table(console, "Bidding away from cost, one parameter at a time", headings, rows)


def _span(values: Sequence[float]) -> str:
    return f"{values[0]:,.6g} to {values[-1]:,.6g}" if len(values) > 1 else "at cost only"


def _show_spread(spread: Spread, console: Console) -> None:
    drawn = "" if spread.volatility is None else f", drawn with a volatility of {spread.volatility:g}"
    figures = (*spread.percentiles.values(), spread.mean, spread.deviation)
    headings = ("least", "5%", "median", "95%", "most", "mean", "deviation")
    title = f"Profit over {len(spread.profits):,} scenarios{drawn}"
    _print_table(console, title, headings, [tuple(f"{figure:,.0f}" for figure in figures)])
    console.print(f"Their mean prices would earn {spread.at_mean_prices:,.0f}.")


def _print_table(
    console: Console, title: str, headings: tuple[str, ...], rows: Sequence[tuple[str, ...]]
) -> None:
    table = figures_table(*headings)
    for row in rows:
        table.add_row(*row)
    console.print(f"\n{title}", style="bold")
    console.print(table)
