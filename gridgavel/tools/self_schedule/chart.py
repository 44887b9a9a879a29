"""A price taker's study as a chart, after Figs. 3, 5 and 6 of Gross and Finlay."""

import math
from pathlib import Path

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gridgavel.output.charts.page import COLOURS, label, write_page
from gridgavel.tools.self_schedule.result import SelfSchedule, Sensitivity, Spread

_COLUMNS = 3
_ROW_PIXELS = 250
_BLUE, _ORANGE, _GREEN = COLOURS[:3]


def write_chart(result: SelfSchedule, file: Path) -> None:
    wide = [{"colspan": _COLUMNS}, *[None] * (_COLUMNS - 1)]
    small: list[dict[str, int]] = [{} for _ in result.sensitivities]
    padded = [*small, *[None] * (-len(small) % _COLUMNS)]
    grid = [padded[at : at + _COLUMNS] for at in range(0, len(padded), _COLUMNS)]
    specs = [wide, wide, *grid, *([wide] if result.spread else [])]
    titles = ["Price", "Schedule when bidding at cost"]
    titles += [f"Profit as {each.parameter} moves" for each in result.sensitivities]
    titles += [f"Profit over {len(result.spread.profits):,} scenarios"] if result.spread else []
    figure = make_subplots(
        len(specs), _COLUMNS, specs=specs, subplot_titles=titles, vertical_spacing=0.44 / len(specs)
    )
    figure.update_annotations(font_size=14)
    _draw_schedule(figure, result)
    for position, each in enumerate(result.sensitivities):
        row, column = divmod(position, _COLUMNS)
        _draw_sensitivity(figure, result, each, row + 3, column + 1)
    if result.spread:
        _draw_spread(figure, result.spread, len(specs))
    title = f"Self-schedule: {label(result.unit)}"
    scenario = f", scenario {label(result.scenario)}" if result.scenario else ""
    subtitle = f"Profit {result.schedule.profit:,.0f} against {label(result.source)}{scenario}"
    subtitle += ". A diamond marks the bid at cost" if result.sensitivities else ""
    figure.update_layout(
        template="simple_white",
        title={"text": title, "subtitle": {"text": subtitle}},
        showlegend=False,
        margin={"t": 130},
    )
    figure.update_yaxes(showgrid=True)
    write_page(figure, title, file, f"{_ROW_PIXELS * len(specs) + 130}px")


def _draw_schedule(figure: go.Figure, result: SelfSchedule) -> None:
    hours = [period * result.period_hours for period in range(len(result.prices) + 1)]
    lines = [(1, "price", result.prices, _ORANGE), (2, "output", result.schedule.output, _BLUE)]
    if any(result.schedule.reserve):
        lines.append((2, "reserve", result.schedule.reserve, _GREEN))
    for row, name, values, colour in lines:
        figure.add_scatter(
            x=hours,
            y=[*values, values[-1]],
            mode="lines",
            line={"color": colour, "shape": "hv", "width": 1.5},
            stackgroup="power" if row == 2 else None,
            hovertemplate=f"{name} %{{y:,.2f}} from hour %{{x}}<extra></extra>",
            row=row,
            col=1,
        )
    days = 24 * math.ceil(hours[-1] / 24 / 14) if hours[-1] > 48 else None
    power = "MW (reserve in green)" if len(lines) > 2 else "MW"
    for row, measure in ((1, "per MWh"), (2, power)):
        figure.update_xaxes(title="hour", dtick=days, matches="x", row=row, col=1)
        figure.update_yaxes(title=measure, row=row, col=1)


def _draw_sensitivity(figure: go.Figure, result: SelfSchedule, each: Sensitivity, row: int, col: int) -> None:
    shared = {"hovertemplate": "%{y:,.0f} at %{x:,.2f}<extra></extra>", "row": row, "col": col}
    figure.add_scatter(x=each.values, y=each.profits, mode="lines", line={"color": _BLUE}, **shared)
    marker = {"color": _ORANGE, "symbol": "diamond", "size": 11}
    figure.add_scatter(x=[each.at_cost], y=[result.schedule.profit], mode="markers", marker=marker, **shared)
    figure.update_xaxes(title=each.measure, row=row, col=col)
    # A flat line would otherwise be magnified until rounding showed.
    best = result.schedule.profit
    depth = max(best - min(each.profits), abs(best) / 50, 1)
    figure.update_yaxes(range=[best - 1.1 * depth, best + 0.15 * depth], row=row, col=col)


def _draw_spread(figure: go.Figure, spread: Spread, row: int) -> None:
    marker = {"color": _BLUE, "line": {"color": "white", "width": 1}}
    hover = "%{y} scenarios earn %{x}<extra></extra>"
    profits = list(spread.profits.values())
    figure.add_histogram(x=profits, nbinsx=30, marker=marker, hovertemplate=hover, row=row, col=1)
    figure.add_vline(spread.mean, line={"color": _ORANGE, "width": 2}, opacity=1, row=row, col=1)
    title = f"profit (the line marks the mean, {spread.mean:,.0f})"
    figure.update_xaxes(title=title, row=row, col=1)
    figure.update_yaxes(title="scenarios", row=row, col=1)
