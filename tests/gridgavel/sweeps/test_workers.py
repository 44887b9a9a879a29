"""Real workers, local and in a Dask cluster, give the same table, also when one is killed."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

import gridgavel
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.running import run_sweep
from tests import processes

DIES_ONCE = "seats.a.params.mood=dies once"


@pytest.fixture
def undisturbed(moody, tmp_path):
    swept = gridgavel.sweep(moody, workers=0, out=tmp_path / "here", report=False)
    return (swept.folder / "table.csv").read_text()


def test_the_command_replaces_one_of_two_workers(moody, tmp_path, undisturbed):
    options = "--workers=2", "--set", DIES_ONCE, "--out=two", "--json", "--no-report"
    done = processes.gridgavel("sweep", moody, *options, cwd=tmp_path)
    assert json.loads(done.stdout)["combinations"][1]["differences"]["price"]["mean"] == 10
    assert "6 of 6 runs, 2 workers" in done.stderr
    assert (tmp_path / "diary.scar").exists()
    assert (tmp_path / "two" / "table.csv").read_text() == undisturbed


def test_a_run_that_always_kills_its_worker_fails_alone(moody, tmp_path, undisturbed):
    levels = {
        "seats.a.params.price": {"10": {}, "20": {"seats.a.params.price": 20, "seats.a.params.mood": "dies"}}
    }
    swept = gridgavel.sweep(moody, vary=levels, workers=1, out=tmp_path / "one", report=False)
    assert swept.frame().problem.dropna().tolist() == ["its worker died 3 times, the last with status -9"]
    whole = gridgavel.read_sweep(tmp_path / "here").tables()["table"].rows
    assert [row[2:] for row in swept.tables()["table"].rows if row[3] == "ok"] == [
        row[2:] for row in (*whole[:4], whole[5])
    ]


SCRIPT = """
import asyncio, gridgavel

class Own(gridgavel.SealedStrategy):
    def bid(self, announcement):
        return gridgavel.SealedBid(orders=[gridgavel.Order(product="e", price=7, quantity=10)])

async def cell():
    print("begun")
    print(gridgavel.sweep("study", workers=1, seeds=1, out="apart").tables()["table"].rows[0][4])
    own = {"seats.a.strategy": "__main__:Own", "seats.a.params": {}, "sweep": {}}
    print(gridgavel.sweep("study", overrides=own, out="own", report=False).tables()["table"].rows[0][3])
    try:
        gridgavel.sweep("study", overrides=own, workers=2, out="never")
    except gridgavel.InputError as error:
        print(error)

asyncio.run(cell())
"""


def test_a_script_with_no_guard_sweeps_inside_a_running_loop(moody, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    *lines, refusal = done.stdout.splitlines() or [""]
    assert lines == ["begun", "10.0", "7.0"], done.stderr
    assert refusal.startswith("other processes cannot import __main__:Own")
    assert (tmp_path / "apart" / "report.html").is_file()


def test_a_cluster_is_sent_the_study_s_files_and_survives_a_killed_worker(moody, tmp_path, undisturbed):
    local = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"

    def dask(*arguments):
        return processes.started(*arguments, *local, cwd=tmp_path, command=(sys.executable, "-m", "dask"))

    def take_the_files_away(progress):
        if progress.stage == "running":
            shutil.rmtree(moody.parent, ignore_errors=True)

    with dask("scheduler", "--port=0") as scheduler, ExitStack() as stack:
        address = scheduler.says(r"Scheduler at: +(tcp://127\.0\.0\.1:\d+)\s")[1]
        workers = [
            stack.enter_context(dask("worker", address, "--nthreads=1", "--no-nanny")) for _ in range(2)
        ]
        request = SweepRequest(
            moody, overrides=[DIES_ONCE], scheduler=address, out=tmp_path / "far", report=False
        )
        swept = run_sweep(request, take_the_files_away)
        assert {worker.process.poll() for worker in workers} == {None, -9}
    assert (swept.folder / "table.csv").read_text() == undisturbed
