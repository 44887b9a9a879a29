"""examples/plugin, built, installed and used. Its figures are worked by hand in its study."""

import ast
import csv
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import gridgavel
import gridgavel.plugins
from gridgavel_auctioneer.routes.schemas import protocol_schema
from tests.auctioneer.called_bidders import listening
from tests.processes import gridgavel as in_a_process
from tests.processes import started
from tests.promises.releases import command

PLUGIN = Path(__file__).parents[2] / "examples" / "plugin"
AWARDS = {
    ("year 1", "hydro"): (60, 2600),
    ("year 1", "coal"): (40, 2000),
    ("year 2", "hydro"): (60, 4500),
    ("year 2", "coal"): (60, 4500),
    ("year 2", "gas"): (30, 3000),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    install = "-m uv pip install --offline --no-cache --no-deps --no-build-isolation"
    subprocess.run(
        [sys.executable, *install.split(), "--python", sys.executable, "--target", site, PLUGIN], check=True
    )
    return site


@pytest.fixture(scope="module")
def ran(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("vickrey") / "run"
    done = in_a_process(
        "run", "vickrey", "--out", folder, "--no-report", cwd=folder.parent, PYTHONPATH=str(site)
    )
    return folder, done.stdout


@pytest.fixture
def installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)


@pytest.fixture
def run(ran, installed, tmp_path):
    return shutil.copytree(ran[0], tmp_path / "run")


def test_it_imports_only_public_names():
    imports = [
        node
        for file in PLUGIN.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    names = {
        f"{getattr(node, 'module', '')}.{name.name}".strip(".") for node in imports for name in node.names
    }
    ours = {
        name for name in names if name.startswith("gridgavel") and not name.startswith("gridgavel_vickrey")
    }
    assert ours
    assert ours <= {f"gridgavel.plugins.{name}" for name in gridgavel.plugins.__all__}


def test_its_study_runs_across_processes_to_the_result_worked_by_hand(ran):
    folder, printed = ran
    result = json.loads((folder / "result.json").read_text())
    sold = {(each["product"], each["seat"]): (each["quantity"], each["payment"]) for each in result["awards"]}
    assert (sold, result["defaults"]) == (AWARDS, [])
    assert [product["price"] for product in result["products"]] == [4600 / 100, 12000 / 150]
    assert "2,600" in printed


def test_its_study_is_listed_and_copied_out(installed, tmp_path):
    assert {case.name: case.market for case in gridgavel.list_cases()}["vickrey"] == "vickrey"
    assert "price_cap" in gridgavel.copy_case("vickrey", tmp_path).read_text()


@pytest.mark.parametrize(
    ("key", "value", "rule"),
    [
        ("hydro.payment", 2601, "payment"),
        ("coal.quantity", 39, "merit_order"),
        ("coal.quantity", 61, "capacity"),
    ],
)
def test_its_audit_passes_the_run_and_finds_a_changed_outcome(run, key, value, rule):
    assert gridgavel.replay(run).findings == ()
    with closing(sqlite3.connect(run / "auction.db")) as db, db:
        change = "UPDATE events SET data = json_set(data, ?, ?) WHERE type = 'round_closed'"
        db.execute(change, (f"$.outcome.sales.{key}", value))
    assert (1, rule) in {(finding.round, finding.rule) for finding in gridgavel.replay(run).findings}


def test_its_run_is_scored_exported_and_reported(run):
    command("export", run)
    with (run / "export" / "scores.csv").open(encoding="utf-8-sig") as file:
        profits = {row["seat"]: float(row["profit"]) for row in csv.DictReader(file)}
    assert profits == {"hydro": 7100 - 120 * 20, "coal": 6500 - 100 * 30, "gas": 3000 - 30 * 50}
    command("report", run)
    assert "year 2" in (run / "report.html").read_text(encoding="utf-8")


def test_a_sweep_shows_that_a_markup_does_not_pay(installed, tmp_path):
    """At 45 coal sells as before. At 60 it comes after gas, and sells only the last 30 MW of year 2."""
    vary = {"seats.coal.params.markup": [0, 0.5, 1]}
    swept = gridgavel.sweep("vickrey", vary=vary, workers=0, out=tmp_path / "sweep")
    assert [row["profit coal"] for row in swept.tables()["table"].records()] == [3500, 3500, 30 * (100 - 30)]
    assert swept.report.exists()


def test_bidders_are_checked_against_its_rules(site, installed, tmp_path):
    with started("station", "vickrey", "--port=0", cwd=tmp_path, PYTHONPATH=str(site)) as station:
        check = gridgavel.check_bidder(f"{station.address}/", study="vickrey", seat="coal")
    assert (check.passed, list(check.plays), list(check.warnings)) == (True, ["vickrey"], [])
    with listening() as bidders:
        greedy = bidders.add(lambda call: call.reply({"price": 101}))
        faults = gridgavel.check_bidder(greedy.url, study="vickrey", seat="coal").faults
    assert {fault.rule for fault in faults} == {"price"}


@pytest.mark.parametrize(
    ("group", "entry", "words"),
    [
        ("markets", "mine = gone:Mine", "plug-in broken adds 'mine' as gone:Mine.*No module named 'gone'"),
        ("markets", "mine = json:loads", "plug-in broken .* not a subclass of Market"),
        ("markets", "mine = gridgavel.plugins:Market", "plug-in broken .* lacks advance, .*bid_model"),
        ("strategies", "clock.mine = gridgavel:ClockStrategy", "plug-in broken .* lacks bid$"),
        ("cases", "mine = json:loads", "'mine'.*study.yaml"),
        ("cases", "vickrey = json:loads", "broken and gridgavel-vickrey both add 'vickrey'"),
    ],
)
def test_a_broken_plugin_is_named_and_harms_nothing_else(
    installed, tmp_path, monkeypatch, group, entry, words
):
    (record := tmp_path / "broken-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[gridgavel.{group}]\n{entry}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    uses = {
        "markets": "three-sellers --set market.kind=mine",
        "strategies": "three-sellers --set seats.alpha.strategy=mine",
        "cases": entry.split()[0],
    }
    with pytest.raises(gridgavel.InputError, match=words):
        command("run", *uses[group].split())
    assert "three-sellers" in command("cases")
    assert "ClockBid" in protocol_schema()["$defs"]
