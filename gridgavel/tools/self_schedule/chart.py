"""A price taker's study as charts, after Figs. 3, 5 and 6 of Gross and Finlay."""

import math
from collections.abc import Iterator

import numpy as np

from gridgavel.output.report.charts import BLUE, GREEN, ORANGE, Chart, Panels, Series
from gridgavel.output.report.document import Page, Section
from gridgavel.tools.self_schedule.result import SelfSchedule, Sensitivity, Spread
from gridgavel_shared.words import counted, money

_MOST_BINS = 30


def page(result: SelfSchedule) -> Page:
    profit = result.schedule.profit
    panels = [_sensitivity(each, profit) for each in result.sensitivities]
    sections = [
        Section("Schedule", list(_schedule(result))),
        Section("Bidding away from cost", [Panels("One parameter at a time", panels)] if panels else []),
        Section("Scenarios", [_spread(result.spread)] if result.spread else []),
    ]
    prices = result.source + f", scenario {result.scenario}" * bool(result.scenario)
    finding = f"Bidding at cost against {prices}, the unit makes a profit of {money(profit)}."
    return Page("self-schedule", f"Self-schedule: {result.unit}", [], finding, [], [], sections)


def _schedule(result: SelfSchedule) -> Iterator[Chart]:
    hours = [period * result.period_hours for period in range(len(result.prices) + 1)]
    days = 24 * math.ceil(hours[-1] / 24 / 14) if hours[-1] > 48 else None
    prices = Series("", hours, [*result.prices, result.prices[-1]], "steps", ORANGE)
    yield Chart("Price", "Hour", "Price per MWh", [prices], x_step=days)
    output, reserve = result.schedule.output, result.schedule.reserve
    power = [Series("Output", hours, [*output, output[-1]], "area steps", BLUE)]
    if any(reserve):
        power.append(Series("Reserve", hours, [*reserve, reserve[-1]], "area steps", GREEN))
    yield Chart("Schedule when bidding at cost", "Hour", "MW", power, x_step=days)


def _sensitivity(each: Sensitivity, best: float) -> Chart:
    series = [
        Series("Profit", each.values, each.profits, "curve"),
        Series("The bid at cost", [each.at_cost], [best], "diamonds"),
    ]
    depth = max(best - min(each.profits), abs(best) / 50, 1)  # or a flat line would show its rounding
    view = best - 1.1 * depth, best + 0.15 * depth
    return Chart(
        f"Profit as {each.parameter} moves", each.measure, "Profit", series, y_range=view, by_point=True
    )


def _spread(spread: Spread) -> Chart:
    profits = np.round(list(spread.profits.values()), 2)
    counts, edges = np.histogram(profits, min(_MOST_BINS, math.ceil(2 * math.sqrt(len(profits)))))
    series = [
        Series("Scenarios", ((edges[1:] + edges[:-1]) / 2).tolist(), counts.tolist(), "bar"),
        Series("Mean", [spread.mean] * 2, [0, counts.max()], "dashed"),
    ]
    title = f"Over {counted(len(spread.profits), 'scenario')}, the mean profit is {money(spread.mean)}"
    return Chart(title, "Profit", "Scenarios", series, by_point=True)
