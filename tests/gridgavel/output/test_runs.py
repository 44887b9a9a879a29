"""Reports of runs, against cases worked by hand."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.markets.clock.report import ClockReporter
from gridgavel.markets.plain.report import reporter_of
from gridgavel.output.report.thinning import Timeline
from gridgavel.runs.reading import read_run
from gridgavel.runs.report import run_report
from gridgavel.runs.report_settings import in_short
from gridgavel.stored.report import Report
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Result
from tests.gridgavel.output.reading import charts, facts, points, reported, sealed, tables, two_nodes
from tests.gridgavel.runs.export.playing import CLOCK, lots, playing


@pytest.fixture(scope="module")
def clock(tmp_path_factory):
    """The rounds are worked out in the case's own file."""
    return gridgavel.run("three-sellers", out=tmp_path_factory.mktemp("clock") / "run", in_process=True)


def test_a_clock_gives_prices_supply_departures_and_profits(clock):
    written = clock.report.read_bytes()
    report = gridgavel.report(clock.folder)
    assert (report.file, report.file.read_bytes()) == (clock.folder / "report.html", written)
    assert report.finding == (
        "After 5 rounds, buyers took 75 lots at 40.00 per lot, 33% below the start price. "
        "Against demand, base ended 5 lots short."
    )
    assert (facts(report)["Buyers pay"], report.warnings) == ("3,000", ())
    prices, supply = charts(report, "Prices and supply")
    assert points(prices)["base"] == ([1, 2, 3, 4, 5], [60, 55, 50, 45, 40])
    assert points(supply)["Supply"][1] == [120, 120, 100, 100, 75]
    assert charts(report, "Who left when")[0].title == "1 of 3 sellers left; gamma went first, in round 5"
    assert tables(report, "Who left when")[0] == [
        ("gamma", "30", "3", "50.00", "5", "40.00", "0"),
        ("beta", "40", "5", "40.00", "-", "-", "25"),
        ("alpha", "50", *["-"] * 4, "50"),
    ]
    assert tables(report, "Profits")[0][0] == ("alpha", "500.00", "50", "2,000.00", "1,500.00", "threshold")
    stated, defaults, _ = tables(report, "Settings")
    assert (dict(stated)["decrement"], dict(defaults)["stop"]) == ("5", "total")


def test_side_payments_are_set_beside_the_price(tmp_path):
    report = reported(tmp_path, "two-units")
    assert report.finding == (
        "The pool served 125 MWh at 20.00 per MWh, under marginal prices. "
        "With side payments of 1,500, buyers paid 32.00 per MWh."
    )
    assert tables(report, "Settlement")[0][0] == ("peaker", "1,000.00", "1,500.00", "2,500.00")


def test_a_congested_line_parts_the_nodes_and_earns_rent(tmp_path):
    report = reported(tmp_path, two_nodes())
    # (50 x 10 + 150 x 30) / 200, and a rent of 100 x (30 - 10).
    assert report.finding == (
        "The pool served 200 MWh at a mean of 25.00 per MWh, under marginal prices. "
        "Congestion held 1 line at the limit."
    )
    nodes = charts(report, "Prices")[-1]
    assert dict(zip(nodes.y, nodes.z, strict=True)) == {"south": [10, 30], "north": [10, 10]}
    assert tables(report, "Congestion")[0] == [("link", "north and south", "100", "100", "1", "2,000.00")]
    output = points(charts(report, "Dispatch")[0])
    assert (output["river"][1], output["gas"][1]) == ([50, 100], [0, 50])


def test_consecutive_days_are_summed_and_a_shortage_is_a_warning(tmp_path):
    days = ("market.days=2", "market.sequence=consecutive", "market.demand=[125, 230]")
    report = reported(tmp_path, "two-units", *days)
    assert report.finding.startswith("The pool served 325 MWh over 2 days")
    assert report.warnings == ("Shortage: 30 MWh of fixed demand was not served.",)


def test_sealed_bids_give_prices_by_day_and_the_last_curves(tmp_path):
    report = reported(tmp_path, sealed([50, 150], days=2, pricing="pay_as_bid"))
    # 50 x 10 on day 1, and 100 x 10 + 50 x 30 on day 2, for 200 MWh.
    assert report.finding == (
        "Over 2 days, the marginal price of energy averaged 20.00 per MWh, and sellers, paid as bid, got "
        "15.00 on average. From the first day to the last, the marginal price rose from 10.00 to 30.00."
    )
    curves = points(charts(report, "Supply and demand")[0])
    assert (curves["Offers"], curves["Cleared"]) == (([0, 100, 200], [10, 30, 30]), ([150], [30]))


@pytest.mark.parametrize(
    ("study", "overrides", "finding"),
    [
        (
            "three-sellers",
            ["market.max_rounds=1"],
            "The clock stopped after 1 round, and nothing was bought.",
        ),
        ("two-units", ["market.demand=0"], "The pool traded nothing."),
        (sealed(0), [], "Nothing was traded."),
    ],
)
def test_a_run_that_trades_nothing_says_so(tmp_path, study, overrides, finding):
    assert reported(tmp_path, study, *overrides).finding == finding


@pytest.mark.asyncio
async def test_an_unfinished_run_shows_its_default_bids_and_a_pseudonym(tmp_path):
    async with playing(tmp_path, CLOCK) as table:
        await table.bid(1, lots(60))
        await table.opened(2)
        assert gridgavel.report(tmp_path / "run").finding == (
            "This run is unfinished, after 1 round. At 100.00 per lot, "
            "sellers offered 120 lots for a demand of 100."
        )
        await table.time_out(2)
        await table.ended()
    report = gridgavel.report(tmp_path / "run")
    assert report.warnings == ("1 of 4 bids (25%) was a default bid, applied for 2005.",)
    assert tables(report, "Default bids") == [[("2005", "1", "2", "no bid in time")]]
    # The model too would have left with nothing, at 70.
    assert tables(report, "People against the model") == [
        [("P001", "0.00", "0.00", "0.00", "2005", "threshold")]
    ]


def test_a_cancelled_run_has_no_sales_or_profits(clock):
    played = read_run(clock.folder, compare=False)
    record = replace(
        played.record, rounds=played.record.rounds[:2], result=Result(status="cancelled", rounds=2)
    )
    report = Report(clock.report, run_report(replace(played, record=record)))
    assert report.finding.startswith("The auction was cancelled after 2 rounds")
    assert tables(report, "Who sold what") == tables(report, "Profits") == []


def test_a_market_with_no_reporter_gets_its_products_and_awards(clock):
    reporter = reporter_of("tender")(read_run(clock.folder, compare=False).record)
    assert reporter.finding() == "The auction ended after 5 rounds. It traded base at 40.00."
    assert next(reporter.sections()).blocks[1].rows()[0] == ("alpha", "base", "sell", "50", "2,000.00")


def test_a_report_that_fails_costs_the_run_only_a_warning(tmp_path, monkeypatch, capsys):
    with monkeypatch.context() as broken:
        broken.setattr(ClockReporter, "finding", lambda self: 1 / 0)
        run = gridgavel.run("three-sellers", out=tmp_path / "run", in_process=True)
    assert (run.result.status, run.report, list(run.folder.glob("report*"))) == ("finished", None, [])
    assert "warning: the results are kept, but their report could not be written" in capsys.readouterr().err
    assert gridgavel.run(run.folder, resume=True).report.is_file()


def test_the_commands_write_a_report_only_when_asked(tmp_path):
    folder, invoke = str(tmp_path / "run"), CliRunner().invoke
    assert (
        invoke(app, ["run", "three-sellers", "--in-process", "--no-report", "--out", folder]).exit_code == 0
    )
    assert not list(tmp_path.rglob("*.html"))
    printed = json.loads(invoke(app, ["report", folder, "--out", str(tmp_path / "a.html"), "--json"]).stdout)
    assert (printed["subject"], [printed["file"]]) == ("run", list(map(str, tmp_path.rglob("*.html"))))


@pytest.mark.parametrize(
    ("path", "out", "message"),
    [
        ("nothing", None, "there is no"),
        (".", None, "holds no run, sweep or game"),
        ("RUN/study.yaml", "a.html", "looks like a study"),
        ("RUN", "a.pdf", "should end in .html"),
        ("RUN", "mine.html", "is not a report, and would be lost"),
        ("RUN", "mine.html/a.html", "cannot write"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(clock, tmp_path, path, out, message):
    (tmp_path / "mine.html").write_text("mine")
    with pytest.raises(InputError, match=message):
        gridgavel.report(tmp_path / path.replace("RUN", str(clock.folder)), out=out and tmp_path / out)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_settings_show_no_key():
    params = {"api_key": "k1", "feed": "https://me:k2@example.org/k3?key=k4", "cost": 30}
    assert in_short(params) == "api_key: (hidden), feed: https://example.org, cost: 30"


def test_a_long_series_is_thinned_to_means_and_extremes():
    timeline, values = Timeline(7, "day", most=3), [1, 2, 6, None, None, None, 9]
    assert (timeline.x, timeline.means(values)) == ([1, 4, 7], [3, None, 9])
    band = timeline.band("", values, values)
    assert (band.low, band.y) == ([1, None, 9], [6, None, 9])
