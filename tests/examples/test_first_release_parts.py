"""The first release's eight entry-point groups. A year pays hydro 2,600 for 60 MW, and coal 2,000 for 40."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ENTRY_POINTS = {
    "markets": "gridgavel_vickrey.market:Vickrey",
    "expansions": "first_release_parts:expand",
    "scorers": "first_release_parts:WithAFee",
    "gauges": "first_release_parts:Measuring",
    "layouts": "first_release_parts:Layout",
    "reporters": "first_release_parts:Reporter",
    "views": "first_release_parts:View",
    "plotters": "first_release_parts:Charts",
    "probes": "first_release_parts:Probes",
}
PROFITS = {"hydro": 3 * (2600 - 1200 - 7), "coal": 3 * (2000 - 1200 - 7), "gas": -21}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    (info := folder / "parts-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: parts\nVersion: 1\n")
    groups = (f"[gridgavel.{group}]\nvickrey = {value}\n" for group, value in ENTRY_POINTS.items())
    (info / "entry_points.txt").write_text("".join(groups))
    strategy = "gridgavel_vickrey.strategy:Markup"
    seats = [
        {"id": seat, "capacity": 60, "strategy": strategy, "brief": {"cost": cost}}
        for seat, cost in (("hydro", 20), ("coal", 30), ("gas", 50))
    ]
    study = {"market": {"kind": "vickrey", "years": 3, "price_cap": 100}, "seats": seats}
    (folder / "study.yaml").write_text(json.dumps(study))
    path = os.pathsep.join(
        map(str, (folder, HERE, HERE.parents[1] / "examples" / "plugin", os.getenv("PYTHONPATH", "")))
    )

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": path}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run


def test_a_run_is_shown_scored_measured_exported_and_reported_by_the_plug_in(python):
    assert "year 3 cost 4,600.00" in python(
        "-m", "gridgavel", "run", "study.yaml", "--in-process", "--out", "run"
    )
    script = """
import gridgavel, json
measures, report, export = gridgavel.measure("run"), gridgavel.report("run"), gridgavel.export("run").tables()
first = export["decisions"].records()[0]
row = first["bid_quantity"], first["sold"], first["profit"], len(export["prices"].rows)
is_drawn = "Years drawn" in report.file.read_text()
print(json.dumps([measures.profits, measures.buyers_cost, report.finding, is_drawn, row]))
"""
    assert json.loads(python("-c", script)) == [
        PROFITS,
        3,
        "2 sold in the last year.",
        True,
        [60, 60, 1393, 3],
    ]


def test_a_bidder_is_tried_on_the_plug_in_s_probes(python):
    script = """
import gridgavel, threading, http.server
class Bidder(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200); self.send_header("Content-Length", "12"); self.end_headers()
        self.wfile.write(b'{"price": 3}')
server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Bidder)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(gridgavel.check_bidder(f"http://127.0.0.1:{server.server_port}/", markets=["vickrey"]).to_json())
"""
    assert "a year with one MW" in python("-c", script)


def test_the_console_draws_the_plug_in_s_chart(python):
    script = """
from gridgavel.console.series import plotter_of
(plotter := plotter_of("vickrey")).add(1, {"sales": {"a": {}}})
print([chart.series[0].y for traces in plotter.for_host() for chart in traces.charts(1)])
"""
    assert python("-c", script).strip() == "[(1.0,)]"


def test_a_simulation_s_profits_come_from_the_plug_in_s_scorer(python):
    script = "import gridgavel; (s := gridgavel.Simulation('study.yaml')).reset(); print(s.step().profits)"
    assert python("-c", script).strip() == str({seat: profit / 3 for seat, profit in PROFITS.items()})
