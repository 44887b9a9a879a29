"""Text stays text, from a study of each market to the terminal, the exported tables and a chart."""

import csv
import json

import openpyxl
import plotly.graph_objects as go
import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.output.report.writing.figures import label
from tests.browsing import expect

SEAT, THING = "=1+'a'[/b]<i>", '@"x",[red]:zap:'
TITLE = "[bold]<b>\x1b]0;window\x07\x1b[2J"
UNIT = {"id": THING, "max_output": 100, "cost": {"blocks": [[100, 20]]}}
STUDIES = {
    "clock": (
        {"products": [{"id": THING, "demand": 100, "start_price": 50}], "decrement": 10},
        {"eligibility": 60, "strategy": "threshold", "brief": {"cost": 20}},
    ),
    "pool": ({"periods": 1, "demand": 50}, {"units": [UNIT], "strategy": "cost"}),
    "sealed": (
        {"products": [{"id": THING, "demand": 50}]},
        {"capacity": 60, "strategy": "cost", "brief": {"cost": 20}},
    ),
}
HOVER = """async bar => {
    const chart = await Plotly.newPlot(document.querySelector('.js-plotly-plot'), [bar]);
    Plotly.Fx.hover(chart, [{curveNumber: 0, pointNumber: 0}]);
}"""


def printed(*arguments, expect=0):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == expect, done.output
    assert not {"\x1b", "\x07"} & set(done.output), "a user's text could steer the terminal"
    return done.output


def study(folder, market, **seat):
    rules, terms = STUDIES[market]
    written = {"title": TITLE, "market": {"kind": market, **rules}, "seats": [{"id": SEAT, **terms, **seat}]}
    (folder / "study.yaml").write_text(json.dumps(written))
    return folder / "study.yaml"


@pytest.mark.parametrize("market", STUDIES)
def test_names_reach_the_terminal_and_the_tables_as_written(tmp_path, market):
    run = tmp_path / "run"
    ran = printed("run", study(tmp_path, market), "--in-process", "--out", run)
    assert "[bold]<b>" in ran
    for output in (ran, printed("replay", run, "--rounds")):
        assert SEAT in output
        assert THING in output or market == "pool"  # whose result lists no units

    printed("export", run)
    book = openpyxl.load_workbook(run / "export" / "export.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {SEAT, THING} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}

    texts = set()
    for file in (run / "export").glob("*.csv"):
        texts.update(*csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
    assert {f"'{SEAT}", f"'{THING}"} <= texts
    assert not [text for text in texts if text.startswith(("=", "@"))]


def test_a_bidders_own_words_cannot_steer_the_terminal(tmp_path, bidders):
    error = {"error": {"code": "strategy_failed", "message": TITLE}}
    url = bidders.add(lambda call: call.reply(error, 422)).url
    file = study(tmp_path, "clock", strategy=None, url=url)
    assert "[bold]<b>" in printed("run", file, "--in-process", "--out", tmp_path / "run").partition("422")[2]


@pytest.mark.browser
def test_a_chart_draws_names_as_written(tmp_path, tabs):
    names = ['</script><b>"x"&amp;', "=<a href='y'>%{y}</a>"]
    with (tmp_path / "<i>.csv").open("w", newline="") as file:
        orders = [("s", name, side, 10, 5) for name in names for side in ("sell", "buy")]
        csv.writer(file).writerows([("seat", "product", "side", "price", "quantity"), *orders])
    gridgavel.clear(tmp_path / "<i>.csv").plot(tmp_path / "chart.html")
    page = tabs.open((tmp_path / "chart.html").as_uri(), charts=True)
    expect(page.locator(".chart").last.locator(".xtick text")).to_have_text(names)
    expect(page.locator("h1")).to_have_text("Supply and demand: <i>.csv")
    assert page.title() == "Supply and demand: <i>.csv"

    # A heat map puts its axis's title into a hover template, in this way.
    bar = go.Bar(y=[1], hovertemplate=f"{label(names[1])}: %{{y}}<extra></extra>").to_plotly_json()
    page.evaluate(HOVER, bar)
    expect(page.locator(".hovertext")).to_have_text(f"{names[1]}: 1")
