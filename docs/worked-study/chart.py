"""Draw chart.png from the sweep's folder: `python docs/worked-study/chart.py runs/worked-study`."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

import gridgavel

PANELS = (
    ("mean", "high", "rounds", "Rounds"),
    ("difference", "difference_high", "price", "Price against the case's own rules, R$/MWh"),
)
RULES = ((False, "no exit prices", "#1f6fb2", -0.07), (True, "exit prices", "#d9730d", 0.07))

summary = gridgavel.read_sweep(sys.argv[1]).tables()["summary"].records()
figure = make_subplots(cols=2, subplot_titles=[title for *_, title in PANELS], horizontal_spacing=0.1)
for column, (middle, high, measure, _) in enumerate(PANELS, start=1):
    for has_exits, name, colour, shift in RULES:
        own = [row for row in summary if (row["measure"], row["market.exit_prices"]) == (measure, has_exits)]
        figure.add_scatter(
            x=[position + shift for position in range(len(own))],
            y=[row[middle] or 0 for row in own],
            error_y={"array": [(row[high] or 0) - (row[middle] or 0) for row in own]},
            mode="markers",
            marker={"color": colour, "size": 8},
            name=name,
            showlegend=column == 1,
            col=column,
            row=1,
        )
figure.update_xaxes(
    title="decrement, R$/MWh", tickvals=[0, 1, 2], ticktext=["0.5 to 1.5", "1 to 3", "2 to 6"]
)
figure.update_yaxes(rangemode="tozero", zeroline=True, zerolinecolor="#bbb")
figure.update_annotations(font_size=14)
figure.update_layout(
    template="simple_white", width=820, height=340, margin={"t": 35, "b": 50, "l": 45, "r": 20}
)
figure.update_layout(legend={"x": 0.25, "y": 0.98})

with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_content(figure.to_html(config={"displayModeBar": False}))
    page.locator(".svg-container").screenshot(path=Path(__file__).with_name("chart.png"))
