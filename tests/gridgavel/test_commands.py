"""The smaller commands, and how each answers bad input."""

import json
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import gridgavel as api
from tests.gridgavel.commanding import called
from tests.processes import free_port, gridgavel


def test_help_imports_no_solver_chart_or_server():
    heavy = "numpy", "scipy", "highspy", "plotly", "fastapi", "uvicorn", "aiohttp", "httpx", "rich.table"
    code = f"import sys, gridgavel.cli; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_every_listed_case_can_be_copied_out_and_is_a_sound_study(tmp_path):
    from gridgavel.study.file import load_study

    cases = json.loads(called("cases", "--json", cwd=tmp_path).stdout)["cases"]
    assert {"brazil-2004", "three-sellers"} <= {case["name"] for case in cases}
    for case in cases:
        study = load_study(api.copy_case(case["name"], tmp_path / case["name"]))
        study.check()
        assert len(study.seats) == case["seats"]
        assert all(file.is_relative_to(tmp_path) for file in study.document.origin.files)


def test_init_keeps_an_edited_study(tmp_path):
    called("init", "three-sellers", "mine", cwd=tmp_path)
    (tmp_path / "mine/study.yaml").write_text("edited")
    assert "exists already" in called("init", "three-sellers", "mine", cwd=tmp_path, expect=2).stderr
    assert (tmp_path / "mine/study.yaml").read_text() == "edited"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "brasil-2004"], "unknown case 'brasil-2004'; did you mean 'brazil-2004'?"),
        (["run", "missing.yaml"], "there is no file missing.yaml"),
        (["run", "three-sellers", "--resume"], "there is no unfinished run"),
        (["run", "three-sellers", "--auctioneer=localhost"], "an auctioneer's address looks like"),
        (["run", "brazil-2004", "--set=market.products.2007.delivery.end=2020"], "2020-12"),
        (["run", "brazil-2004", "--set=seats.0.params.risk.slopes=[1,2,3,4]"], "concave"),
        (["replay", "."], "holds no run"),
        (["station", "three-sellers", "classroom-clock"], "a second file for the market 'clock'"),
        (["station", "three-sellers", "--seat=delta"], "unknown seat with a strategy 'delta'"),
        (["run", "three-sellers", "--in-process", "--port=0"], "it starts none"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_leaves_nothing(tmp_path, arguments, message):
    done = called(*arguments, cwd=tmp_path, expect=2)
    assert message in done.stderr
    assert (len(done.stderr.splitlines()), done.stdout, list(tmp_path.iterdir())) == (1, "", [])


@pytest.mark.parametrize("service", [["serve"], ["station", "three-sellers"]])
def test_a_port_in_use_gets_one_line(tmp_path, service):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = gridgavel(*service, "--port", port, cwd=tmp_path, expect=1)
    assert done.stderr == f"error: cannot listen on 127.0.0.1, port {port}: address already in use\n"


def test_an_unreachable_auctioneer_gets_one_line(tmp_path):
    address = f"http://127.0.0.1:{free_port()}"
    done = called("run", "three-sellers", "--auctioneer", address, cwd=tmp_path, expect=1)
    assert done.stderr == f"error: cannot reach the auctioneer at {address}: connection refused\n"


def test_replay_exits_1_on_a_changed_bid_or_result_file(tmp_path):
    folder = api.run("three-sellers", in_process=True, out=tmp_path / "run", report=False).folder
    result = folder / "result.json"
    result.write_text(result.read_text().replace("2000.0", "2001.0"))
    assert "result.json differs" in called("replay", folder, cwd=tmp_path, expect=1).stdout
    with closing(sqlite3.connect(folder / "auction.db")) as db, db:
        db.execute(
            """UPDATE events SET data = replace(data, '"base":25', '"base":24') WHERE type = 'bid_placed'"""
        )
    audit = json.loads(called("replay", folder, "--json", cwd=tmp_path, expect=1).stdout)["audit"]
    assert (audit["passed"], audit["findings"][0]["round"]) == (False, 5)


def test_the_clock_starts_without_numpy():
    code = "import sys, gridgavel_auctioneer.markets.clock.market; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
