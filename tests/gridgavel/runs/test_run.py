"""`gridgavel run`, as a user starts it."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import gridgavel as api
from gridgavel_auctioneer.store import Store
from tests.gridgavel.commanding import called
from tests.processes import (
    COMMAND,
    environment,
    eventually,
    free_port,
    gridgavel,
    is_alive,
    is_listening,
    kill,
    started,
)

# Worked by hand in the case's own file.
THREE_SELLERS = {"alpha": (50, 2000), "beta": (25, 1000)}
STARTER = Path(__file__).parents[3] / "examples" / "python-stdlib" / "bidder.py"

GATED = """\
import os, pathlib, time
from gridgavel import ClockBid, ClockStrategy

class Gated(ClockStrategy):
    '''Bids as alpha does, counts rounds in its memory, and stands still in round 3 while the gate is shut.'''

    def bid(self, announcement):
        print("a strategy may print")
        while announcement.round == 3 and os.path.exists("shut"):
            pathlib.Path("waiting").touch()
            time.sleep(0.02)
        assert (announcement.memory or 0) == announcement.round - 1
        return ClockBid(lots={"base": 50}, memory=announcement.round)
"""


def awards(result):
    return {award["seat"]: (award["quantity"], award["payment"]) for award in result["awards"]}


def result_of(*arguments, cwd):
    return json.loads(called("run", *arguments, "--no-report", "--json", cwd=cwd).stdout)


def logged(folder, kind):
    with Store.reading(folder / "auction.db") as store:
        return [
            entry.event.to_json() for each in store.auctions() for entry in store.read(each.id, types=[kind])
        ]


@pytest.fixture
def gated(tmp_path):
    """The three sellers, with a run that can be caught in round 3."""
    study = api.copy_case("three-sellers", tmp_path / "case")
    study.write_text(study.read_text().replace("threshold, params: {cost: 30}", '"gated.py:Gated"'))
    (study.parent / "gated.py").write_text(GATED)
    (tmp_path / "shut").touch()
    return study


def caught_in_round_three(run, tmp_path):
    eventually(lambda: (tmp_path / "waiting").exists() or run.process.poll())
    return run.family()


def test_the_small_case_ends_as_worked_by_hand(tmp_path):
    result = result_of("three-sellers", cwd=tmp_path)
    assert (result["status"], result["rounds"], result["defaults"]) == ("finished", 5, [])
    assert (result["products"][0]["price"], awards(result)) == (40, THREE_SELLERS)
    parts = [(each["seller"], each["buyer"], each["quantity"]) for each in result["contracts"]]
    assert parts == [
        ("alpha", "north", 30),
        ("alpha", "south", 20),
        ("beta", "north", 15),
        ("beta", "south", 10),
    ]


def test_brazil_gives_one_result_across_processes_and_in_process(tmp_path):
    apart = result_of("brazil-2004", "--out", "apart", cwd=tmp_path)
    assert (apart["status"], len(awards(apart)), apart["defaults"]) == ("finished", 12, [])
    assert len({seat["url"] for seat in logged(tmp_path / "apart", "created")[0]["spec"]["seats"]}) >= 2
    assert result_of("brazil-2004", "--in-process", cwd=tmp_path) == apart
    assert "The audit passed" in called("replay", "apart", cwd=tmp_path).stdout


def test_a_whole_auction_runs_on_a_real_newave_listing(tmp_path, public_data):
    params = {
        "scenarios": str(public_data / "brazil/cmarg001-med.out"),
        "spot_floor": 69.04,
        "spot_cap": 684.73,
    }
    products = [
        {"id": year, "demand": 60, "start_price": 90, "delivery": {"start": year, "end": 2027}}
        for year in (2024, 2026)
    ]
    seats = [
        {"id": risk, "eligibility": 100, "strategy": "wsc", "params": params | {"risk": risk}}
        for risk in ("neutral", "utility", "cvar")
    ]
    market = {"kind": "clock", "products": products, "decrement": 1, "exit_prices": True}
    (tmp_path / "newave.yaml").write_text(json.dumps({"market": market, "seats": seats}))
    result = result_of("newave.yaml", "--out", "run", cwd=tmp_path)
    assert (result["status"], result["defaults"]) == ("finished", [])
    # Spot is never below its floor, and its mean is within the listing's mean marginal cost of that floor.
    assert all(
        69.04 <= product["price"] <= 69.04 + 14.29 for product in result["products"] if product["price"]
    )
    assert sum(product["quantity"] for product in result["products"]) >= 60
    called("replay", "run", cwd=tmp_path)


def test_the_seed_decides_a_random_auction_however_it_is_run(tmp_path):
    random = ["three-sellers", "--set=seats.*.strategy=random", "--set=seats.*.params={}"]
    random += ["--set=market.exit_prices=on", "--set=market.sealed_round=10%", "--set=market.decrement=1"]
    first = result_of(*random, "--seed=1", "--stations=3", cwd=tmp_path)
    assert result_of(*random, "--seed=1", "--in-process", cwd=tmp_path) == first
    assert result_of(*random, "--seed=2", "--in-process", cwd=tmp_path) != first


def test_the_starter_plays_with_the_standard_library_alone(tmp_path):
    port, bare_python = free_port(), (sys.executable, "-I", "-S")
    with started(STARTER, cwd=tmp_path, command=bare_python, BIDDER_PORT=str(port)):
        eventually(lambda: is_listening(port))
        seat = f'--set=seats.beta={{id: beta, eligibility: 40, url: "http://127.0.0.1:{port}/"}}'
        result = result_of("three-sellers", seat, "--in-process", cwd=tmp_path)
    # Beta now stays with 40 lots down to 35, so the clock goes on to 30, where alpha is alone.
    assert (result["rounds"], awards(result), result["defaults"]) == (7, {"alpha": (50, 1500)}, [])


def test_all_processes_killed_in_mid_round_resume_at_that_round(tmp_path, gated):
    with started("run", gated, "--out=run", cwd=tmp_path) as run:
        family = caught_in_round_three(run, tmp_path)
        eventually(lambda: sum(bid["round"] == 3 for bid in logged(tmp_path / "run", "bid_placed")) == 2)
        assert len(family) >= 4
        kill(family)
    (tmp_path / "shut").unlink()
    resumed = called("run", gated, "--out=run", "--resume", "--no-report", "--json", cwd=tmp_path)
    assert "Carrying on at round 3" in resumed.stderr
    assert json.loads(resumed.stdout) == result_of(gated, "--in-process", cwd=tmp_path)
    assert awards(json.loads(resumed.stdout)) == THREE_SELLERS
    assert [each["round"] for each in logged(tmp_path / "run", "round_opened")] == [1, 2, 3, 4, 5]
    assert len(logged(tmp_path / "run", "bid_placed")) == 15
    called("replay", "run", cwd=tmp_path)


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["from a terminal", "to the command alone"])
def test_ctrl_c_leaves_no_process_and_a_run_that_resumes(tmp_path, gated, send):
    with started("run", gated, cwd=tmp_path) as run:
        family = caught_in_round_three(run, tmp_path)
        send(run.process.pid, signal.SIGINT)
        assert run.process.wait(60) == 1
        assert not any(map(is_alive, family))
    assert "--resume" in run.errors.read_text()
    assert "Traceback" not in run.errors.read_text()
    (tmp_path / "shut").unlink()
    result = result_of(gated, "--resume", "--in-process", cwd=tmp_path)
    assert (awards(result), result["defaults"], len(os.listdir(tmp_path / "runs"))) == (THREE_SELLERS, [], 1)  # noqa: PTH208


def test_the_services_stop_by_themselves_when_run_is_killed(tmp_path, gated):
    with started("run", gated, cwd=tmp_path) as run:
        family = caught_in_round_three(run, tmp_path)
        run.process.kill()
        assert eventually(lambda: not any(map(is_alive, family)))


def test_a_station_that_dies_stops_the_run_in_place_of_defaults(tmp_path, gated):
    with started("run", gated, "--out=run", cwd=tmp_path) as run:
        family = caught_in_round_three(run, tmp_path)
        next(process for process in family if "--seat=alpha" in process.cmdline()).kill()
        assert run.process.wait(60) == 1
    assert "station-1 stopped" in run.errors.read_text()
    assert logged(tmp_path / "run", "defaulted") == []


def test_a_run_on_a_standing_auctioneer_is_paused_by_ctrl_c_and_resumes(tmp_path, gated):
    with started("serve", "--port=0", "--no-console", cwd=tmp_path) as serve:
        with started("run", gated, "--out=run", "--auctioneer", serve.address, cwd=tmp_path) as run:
            caught_in_round_three(run, tmp_path)
            os.killpg(run.process.pid, signal.SIGINT)
            assert run.process.wait(60) == 1
        stored = called("replay", "gridgavel-data/auctions.db", "--json", cwd=tmp_path)
        assert json.loads(stored.stdout)["status"] == "paused"
        (tmp_path / "shut").unlink()
        assert awards(result_of("run", "--resume", cwd=tmp_path)) == THREE_SELLERS
        refused = gridgavel(
            "run", gated, "--auctioneer", serve.address, cwd=tmp_path, expect=2, GRIDGAVEL_TOKEN="x" * 20
        )
    assert "refused the host token" in refused.stderr
    assert "The audit passed: 5 rounds" in called("replay", "run", cwd=tmp_path).stdout


def test_a_run_waits_for_a_seat_that_joins_by_token(tmp_path):
    seat = "--set=seats.beta={id: beta, eligibility: 40, pulled: true}"
    with started("run", "three-sellers", seat, "--no-report", "--json", cwd=tmp_path) as run:
        address, token = run.says(r"joins at (\S+) with the token (\S+)\n").groups()
        station = gridgavel(
            "station", "three-sellers", "--auctioneer", address, "--seat-token", token, cwd=tmp_path
        )
        assert run.process.wait(60) == 0
    assert "beta: finished after 5 rounds, awarded 25 of base" in station.stderr
    assert awards(json.loads(run.output.read_text())) == THREE_SELLERS


def test_a_persons_link_outlasts_a_kill_and_the_run_ends_with_their_model_beside_them(tmp_path):
    person = ["--set=seats.beta.human=true", "--set=market.round_seconds=600"]
    with started("run", "three-sellers", *person, "--out=run", cwd=tmp_path) as run:
        address, token = run.says(r"'beta' plays at (\S+)/play/#(\S+)\n").groups()
        run.says("Waiting for 'beta'")
    with (
        started("run", "run", "--resume", "--no-report", "--json", cwd=tmp_path) as run,
        httpx.Client(base_url=address, headers={"Authorization": f"Bearer {token}"}, trust_env=False) as seat,
    ):
        run.says(re.escape(f"plays at {address}/play/#{token}"))
        assert seat.get("/play/").status_code == 200
        assert seat.get("/seat/message", timeout=30).json()["brief"]["cost"]
        assert seat.put("/seat/bids/1", json={"lots": {"base": 0}}).is_success
        assert run.process.wait(60) == 0
    (compared,) = json.loads(run.output.read_text())["comparisons"]
    assert (compared["person"]["sold"], compared["model"]["sold"]) == (0, 25)


def test_a_silent_seat_is_flagged_or_pauses_the_run(tmp_path):
    dead = f'--set=seats.gamma={{id: gamma, eligibility: 30, url: "http://127.0.0.1:{free_port()}/"}}'
    options = ["three-sellers", dead, "--in-process", "--set=market.round_seconds=2"]
    assert result_of(*options, cwd=tmp_path)["defaults"] == [
        {"round": 1, "seat": "gamma", "reason": "call_failed"}
    ]
    paused = called("run", *options, "--set=market.on_silence=pause", cwd=tmp_path, expect=1)
    assert "paused (silence): gamma: connection refused" in paused.stderr


def test_an_earlier_run_is_never_overwritten_and_resumes_only_as_it_began(tmp_path):
    first = result_of("three-sellers", "--in-process", "--out=run", cwd=tmp_path)
    before = {file: file.read_bytes() for file in (tmp_path / "run").iterdir()}
    again = ["run", "three-sellers", "--out=run", "--no-report"]
    assert "holds an earlier run" in called(*again, cwd=tmp_path, expect=2).stderr
    assert "would change it" in called(*again, "--resume", "--seed=5", cwd=tmp_path, expect=2).stderr
    assert result_of("run", "--resume", cwd=tmp_path) == first
    assert {file: file.read_bytes() for file in (tmp_path / "run").iterdir()} == before
    assert "host.token" not in {file.name for file in before}


def test_the_script_wizard_replays_an_earlier_run(tmp_path):
    first = api.run("three-sellers", in_process=True, report=False, out=tmp_path / "first")
    scripted = {"seats.*.strategy": "script", "seats.*.params": {"run": first.folder}}
    assert (
        api.run(
            first.folder, in_process=True, report=False, out=tmp_path / "again", overrides=scripted
        ).result
        == first.result
    )


def test_a_terminal_shows_the_rounds_live_and_names_as_text(tmp_path):
    name = "[red]</b>=:zap:"
    screen, terminal = pty.openpty()
    arguments = ["run", "three-sellers", "--in-process", "--no-report", f'--set=seats.alpha.id="{name}"']
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, stdout=terminal, stderr=terminal, env=environment(TERM="xterm")
    ):
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError, match="Input/output error"), os.fdopen(screen, "rb", 0) as stream:  # noqa: PT012
            while True:
                shown += stream.read(4096)
    assert "Round 1: 120 lots offered for a demand of 80" in shown.decode()
    assert "Round 5: 75 lots offered" in shown.decode()
    assert name in shown.decode()
