"""Reports of sweeps and of payoff tables, against cases worked by hand."""

import re
import statistics

import pytest

import gridgavel
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.running import run_sweep
from tests.gridgavel.output.reading import charts, facts, points, saved, sealed, tables

DILEMMA = "a,b,payoff a,payoff b\nhigh,high,3,3\nhigh,low,0,5\nlow,high,5,0\nlow,low,1,1\n"


def swept(folder, study, **grid):
    return gridgavel.sweep(saved(folder, study), out=folder / "sweep", workers=0, **grid)


def test_a_sweep_names_the_factor_that_moves_the_price_most(tmp_path):
    vary = {"market.pricing": ["uniform", "pay_as_bid"], "market.products.0.demand": [50, 125, 200]}
    sweep = swept(tmp_path, sealed(50), vary=vary, seeds=2)
    assert sweep.report.is_file()
    report = gridgavel.report(sweep.folder)
    # Uniform: 10, 30 and 30. As bid: 10, (1,000 + 750) / 125 = 14, and 20.
    lines = points(charts(report, "Means")[0])
    assert lines["pricing = pay_as_bid"] == ([50, 125, 200], [10, 14, 20])
    assert report.finding == (
        "The mean price runs from 10.00 to 30.00, and depends most on “products.0.demand”: "
        "it averages 10.00 with 50 and 25.00 with 200. The gap is 15.00 on each of 2 seeds."
    )
    assert [row[:3] for row in tables(report, "Factors")[0][:2]] == [
        ("pricing", "uniform", "23.33"),
        ("pricing", "pay_as_bid", "14.67"),
    ]


def test_the_gap_has_students_interval_paired_on_seeds(tmp_path):
    study = sealed(50)
    study["seats"][0] |= {"strategy": "roth_erev", "params": {"cost": 10, "markups": [0, 0.3, 0.7, 1.5]}}
    sweep = swept(tmp_path, study, vary={"market.products.0.demand": [50, 150]}, seeds=5, report=False)
    gaps = [30 - run["price"] for run in sweep.tables()["table"].records() if run["combination"] == 1]
    mean, reach = statistics.mean(gaps), 2.7764 * statistics.stdev(gaps) / 5**0.5  # t for 4 degrees
    assert (reach > 0, sweep.report, list(sweep.folder.glob("*.html"))) == (True, None, [])
    stated = re.search(
        r"Paired on 5 seeds, the gap is (\S+), .* of (\S+) to ([\d.]+\d)",
        gridgavel.report(sweep.folder).finding,
    )
    assert list(map(float, stated.groups())) == pytest.approx([mean, mean - reach, mean + reach], abs=0.006)


def test_a_sweep_that_was_broken_off_says_so(tmp_path):
    def break_off(progress):
        if progress.stage != "checking" and progress.done:
            raise KeyboardInterrupt

    vary = {"market.products.0.demand": [50, 150]}
    with pytest.raises(KeyboardInterrupt):
        run_sweep(
            SweepRequest(saved(tmp_path, sealed(50)), vary, workers=0, out=tmp_path / "sweep"), break_off
        )
    finding = gridgavel.report(tmp_path / "sweep").finding
    assert finding.startswith("This sweep is unfinished, after 1 of 2 runs. The mean price is 10.00")


def test_a_sweep_with_players_leads_with_its_equilibria(tmp_path):
    def asking(markup):
        return {"strategy": "markup", "params.markup": {"absolute": markup}}

    players = {"river": {"cost": {}, "more": asking(15)}, "gas": {"cost": {}, "more": asking(10)}}
    report = gridgavel.report(
        swept(tmp_path, sealed(150, pricing="pay_as_bid"), players=players, report=False).folder
    )
    assert report.finding == "The table has 1 pure equilibrium. In it, river plays more and gas plays more."
    equilibria, market = tables(report, "Equilibria")
    assert equilibria == [("1", "more", "more", "1,500.00", "500.00", "0")]
    assert market[0][:3] == ("1", "30.00", "4,500")  # 100 MW at 25, and 50 at 40


def test_the_prisoners_dilemma_is_solved_by_deletion(tmp_path):
    (tmp_path / "dilemma.csv").write_text(DILEMMA)
    report = gridgavel.report(tmp_path / "dilemma.csv")
    assert report.file == tmp_path / "dilemma-report.html"
    assert report.finding == "The table has 1 pure equilibrium. In it, a plays low and b plays low."
    assert (facts(report)["Total payoff"], facts(report)["Highest total"]) == ("2", "6")
    assert tables(report, "Dominated strategies")[0] == [("1", "a", "high", "low"), ("1", "b", "high", "low")]
    assert tables(report, "Best replies") == [[("high", "3 / 3", "0 / 5★"), ("low", "5★ / 0", "1★ / 1★")]]


def test_matching_pennies_has_only_a_mixed_equilibrium(tmp_path):
    (file := tmp_path / "pennies.nfg").write_text(
        'NFG 1 R "Pennies" { "a" "b" } { 2 2 }\n1 -1 -1 1 -1 1 1 -1\n'
    )
    assert gridgavel.report(file).finding == "The table has no pure equilibrium. Mixed ones were not sought."
    assert tables(gridgavel.report(file, mixed=True), "Equilibria")[0][0][1:3] == ("1: 1/2, 2: 1/2",) * 2


def test_de_la_torres_table_gives_seven_equilibria_and_names_its_gaps(tmp_path):
    report = gridgavel.report("de-la-torre-table-3", out=tmp_path)
    assert (facts(report)["Equilibria"], len(tables(report, "Best replies"))) == ("7", 3)
    assert report.warnings[0].startswith("5 of 216 cells are missing")
    for row in tables(report, "Equilibria")[0]:
        assert (row[2], row[3], row[1], row[4]) in tables(report, "Best replies")[0]
