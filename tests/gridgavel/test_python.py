"""`import gridgavel`: its signatures, its frames, and how it behaves in a notebook or a script."""

import asyncio
import inspect
import json
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import psutil
import pytest
import typer

import gridgavel
from gridgavel.cli import app
from gridgavel.machine.waiting import wait_for
from tests.gridgavel.commanding import called
from tests.gridgavel.small_systems import triangle
from tests.gridgavel.tools.check_bidder.bidders import careful, serving
from tests.processes import environment, eventually, is_alive

PAGE = (Path(__file__).parents[2] / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
FUNCTIONS = [name for name in gridgavel.__all__ if name.islower()]

MINE = """\
import pathlib, time
from gridgavel import ClockBid, ClockStrategy

class Steady(ClockStrategy):
    def bid(self, announcement):
        while announcement.round == 3 and pathlib.Path("shut").exists():
            pathlib.Path("waiting").touch()
            time.sleep(0.02)
        return ClockBid(lots={"base": 50})
"""

PLAN = """\
market:
  kind: sealed
  markets:
    - id: spot
      products: [{id: h1, background: {distribution: empirical, quantiles: [0, 100]}}]
seats:
  - {id: firm, strategy: sequential, params: {plants: [{id: gas, capacity: 10, fuel_price: 20}]}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("python")
    (folder / "orders.csv").write_text(
        "seat,product,side,price,quantity\na,p,sell,10,5\nb,p,sell,20,5\nc,p,buy,30,8\nc,q,buy,1,1\n"
    )
    (folder / "months.csv").write_text("month,wet,dry\n2005-01,20,100\n")
    days = pd.date_range("2024-01-01", periods=34).date
    history = {"date": days, "hour": 1, "price": [*[10, 30] * 15, 25, 15, 40, 20]}
    pd.DataFrame(history).to_csv(folder / "spot.csv", index=False)
    (folder / "plan.yaml").write_text(PLAN)
    (folder / "payoffs.csv").write_text("A,B,payoff A,payoff B\nx,y,1,2\nz,y,0,0\n")
    triangle(folder)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    """By class, and all made as in a notebook: while an event loop is running."""

    async def cell():
        run = gridgavel.run("three-sellers", in_process=True, report=False, out=str(folder / "run"))
        with serving(careful) as bidder:
            check = gridgavel.check_bidder(bidder.url, markets=["clock"])
        return [
            run,
            check,
            gridgavel.replay(run.folder),
            gridgavel.clear(folder / "orders.csv"),
            gridgavel.clear(folder / "triangle.m"),
            gridgavel.clear(pd.read_csv(folder / "orders.csv").drop(columns="product").assign(period=1)),
            gridgavel.list_cases(),
            gridgavel.wsc(folder / "months.csv", risk="neutral", prices=[59, 61], at={"contract": 70}),
            gridgavel.fit(folder / "spot.csv", order=(0, 0), split="2024-01-31", cost=20, quantity=2),
            gridgavel.self_schedule(pd.Series([10, 40, 40]), vary="no_load", points=3),
            gridgavel.plan(folder / "plan.yaml"),
            gridgavel.sweep("three-sellers", seeds=1, workers=0, report=False, out=folder / "sweep"),
            gridgavel.measure(run.folder),
            table := gridgavel.read_payoffs(folder / "payoffs.csv"),
            gridgavel.nash(table),
            gridgavel.export(run.folder),
            gridgavel.reproduce("gross-finlay"),
            gridgavel.report(folder / "payoffs.csv"),
            gridgavel.backup(folder / "copy", store=run.folder / "auction.db"),
        ]

    return {type(each).__name__: each for each in asyncio.run(cell())}


def rows(frame, columns):
    return [
        tuple(None if pd.isna(cell) else cell for cell in row)
        for row in frame[columns.split()].to_numpy(object)
    ]


@pytest.mark.parametrize(
    ("result", "table", "columns", "expected"),
    [
        # Worked by hand in the case's own file.
        (
            "Run",
            None,
            "seat side quantity payment",
            [("alpha", "sell", 50, 2000), ("beta", "sell", 25, 1000)],
        ),
        ("Run", "products", "product price quantity", [("base", 40, 75)]),
        ("Run", "prices", "price supply", [(60, 120), (55, 120), (50, 100), (45, 100), (40, 75)]),
        ("Audit", None, "round rule", []),
        ("Audit", "awards", "seat payment", [("alpha", 2000), ("beta", 1000)]),
        (
            "ClearedOrders",
            None,
            "seat side payment",
            [("a", "sell", 100), ("b", "sell", 60), ("c", "buy", 160)],
        ),
        ("ClearedOrders", "products", "product price quantity", [("p", 20, 8), ("q", None, 0)]),
        (
            "ClearedOrders",
            "orders",
            "line accepted clearing_price",
            [(2, 5, 20), (3, 3, 20), (4, 8, 20), (5, 0, None)],
        ),
        # Worked in `small_systems`. Two thirds of each unit's output take the direct line to bus 3.
        ("ClearedSystem", None, "seat payment", [("G1", 900), ("G2", 1800)]),
        ("ClearedSystem", "dispatch", "unit period on output", [("G1", 1, True, 90), ("G2", 1, True, 60)]),
        ("ClearedSystem", "nodal_prices", "node price", [("1", 10), ("2", 30), ("3", 50)]),
        ("ClearedSystem", "flows", "line flow", [("L1", 10), ("L2", 80), ("L3", 70)]),
        # With no mind for risk, all is offered above the mean of 20 and 100.
        ("SupplyCurves", None, "product price lots", [("contract", 59, 0), ("contract", 61, 100)]),
        ("SupplyCurves", "products", "start end indifference_price", [("2005-01", "2005-01", 60)]),
        ("SupplyCurves", "bid", "price lots", [(70, 100)]),
        # With no memory, the forecast is the mean. Bids at 20 win 25, 40 and 20.
        ("Fit", None, "product forecast", [("h1", 700 / 34)]),
        ("Fit", "backtest", "bids acceptance profit cautious_profit", [(4, 0.75, 2 * (5 + 20), None)]),
        # An hour at 600 MW costs the paper's unit 15,500, of which 5,000 for no load, and a cold start 3,000.
        (
            "SelfSchedule",
            None,
            "period price on output",
            [(1, 10, False, 0), (2, 40, True, 600), (3, 40, True, 600)],
        ),
        ("SelfSchedule", "sensitivities", "value profit", [(0, 14_000), (5000, 14_000), (10_000, 14_000)]),
        # A price that is uniform from 0 to 100 covers the fuel four times in five, and then by 40 on average.
        ("BiddingPlan", None, "market product price quantity chance", [("spot", "h1", 20, 10, 0.8)]),
        ("BiddingPlan", "offers", "expected_cash", [(10 * 0.8 * 40,)]),
    ],
)
def test_a_frame_holds_what_is_worked_by_hand(results, result, table, columns, expected):
    assert rows(results[result].frame(table), columns) == [pytest.approx(row) for row in expected]


def test_cases_and_probes_have_a_row_each(results):
    assert ("three-sellers", "clock", 3) in rows(results["Cases"].frame(), "name market seats")
    probes = rows(results["BidderCheck"].frame(), "market probe verdict rule")
    assert probes[0] == ("clock", "an ordinary first round", "ok", None)


def test_a_misspelt_table_is_named(results):
    with pytest.raises(gridgavel.InputError, match="did you mean 'awards'"):
        results["Run"].frame("award")


def test_each_result_has_what_the_manual_lists_and_a_short_repr(results):
    listed = re.findall(r"(?m)^\| `([A-Z]\w+)` \|(.*)\|(.*)\|$", PAGE.partition("## Results")[2])
    assert {name for name, _, _ in listed} == set(results)
    for name, attributes, tables in listed:
        result = results[name]
        assert [each for each in re.findall(r"`(\w+)`", attributes) if not hasattr(result, each)] == []
        if names := re.findall(r"\w+", tables):
            assert set(result.tables()) == set(names)
            assert result.frame().equals(result.frame(names[0]))
            assert all(len(result.frame(each)) == len(result.tables()[each].rows) for each in names)
        assert json.loads(json.dumps(result.to_json())) == result.to_json()
        assert len(repr(result)) < 400


@pytest.mark.parametrize(
    ("result", "command"),
    [("Run", "run run --resume --no-report"), ("Audit", "replay run"), ("ClearedOrders", "clear orders.csv")],
)
def test_json_is_the_same_from_python_and_from_the_command(results, folder, result, command):
    assert json.loads(called(*command.split(), "--json", cwd=folder).stdout) == results[result].to_json()


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    for name in gridgavel.__all__:
        public = getattr(gridgavel, name)
        assert public.__name__ == name
        assert re.search(rf"`{name}[`(]", PAGE), name
        assert public.__doc__, name
        assert not public.__doc__.startswith(f"{name}("), name  # what a dataclass has for want of one


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_its_command_s_options_as_keywords(name):
    parameters = inspect.signature(getattr(gridgavel, name)).parameters
    keywords = {key for key, each in parameters.items() if each.kind is each.KEYWORD_ONLY}
    assert len(parameters) - len(keywords) <= (2 if name == "copy_case" else 1)
    if command := typer.main.get_command(app).commands.get(name.replace("_", "-")):
        flags = {each.opts[0] for each in command.params if each.param_type_name == "option"}
        renamed = {"overrides": "set", "markets": "market", "contracts": "contract"}
        as_flags = {f"--{renamed.get(key, key).replace('_', '-')}" for key in keywords}
        assert as_flags - flags <= {"--players"}
        assert flags - as_flags <= {
            "--json",
            "--plot",
            "--out",
            "--overwrite",
            "--form",
            "--open",
            "--rounds",
        }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stations": -1}, "--stations should be"),
        ({"port": 70_000}, "--port should be"),
        (
            {"overrides": {"seats.alpha.strategy": "__main__:Mine", "seats.alpha.params": {}}},
            "in_process=True",
        ),
    ],
)
def test_what_no_process_could_do_is_refused_before_one_starts(tmp_path, monkeypatch, options, message):
    class Mine(gridgavel.ClockStrategy):
        def bid(self, announcement):
            return announcement.default_bid

    monkeypatch.setattr(sys.modules["__main__"], "Mine", Mine, raising=False)
    with pytest.raises(gridgavel.InputError, match=message):
        gridgavel.run("three-sellers", out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_a_failure_reaches_the_cell_as_it_was_raised():
    async def failing():
        raise gridgavel.InputError("as raised")

    async def cell():
        wait_for(failing())

    with pytest.raises(gridgavel.InputError, match="as raised"):
        asyncio.run(cell())


def test_interrupting_a_cell_stops_the_run_and_its_processes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "shut").touch()
    mine = {"seats.alpha.strategy": f"{tmp_path / 'mine.py'}:Steady", "seats.alpha.params": {}}
    earlier, family = set(psutil.Process().children()), set()

    def interrupt():
        eventually((tmp_path / "waiting").exists)
        family.update(set(psutil.Process().children()) - earlier)
        os.kill(os.getpid(), signal.SIGINT)

    async def cell():
        signal.signal(signal.SIGINT, signal.default_int_handler)  # as a kernel does while a cell runs
        threading.Thread(target=interrupt, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            gridgavel.run("three-sellers", overrides=mine, out="run", stations=1)
        assert len(family) == 2
        assert not any(map(is_alive, family))
        (tmp_path / "shut").unlink()
        return gridgavel.run("run", resume=True, in_process=True, report=False)

    resumed = asyncio.run(cell())
    assert rows(resumed.frame(), "seat payment") == [("alpha", 2000), ("beta", 1000)]
    assert resumed.to_json()["defaults"] == []


def test_a_script_needs_no_guard_and_its_neighbours_hide_nothing_in_other_processes(tmp_path):
    for name in ("bidder", "shared", "auctioneer", "random", "uvicorn"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a neighbour was imported')")
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "sys.path.append(sys.path.pop(0))  # or Python itself would take this folder's random.py\n"
        "import gridgavel\n"
        "mine = {'seats.alpha.strategy': 'mine:Steady', 'seats.alpha.params': {}}\n"
        "run = gridgavel.run('three-sellers', overrides=mine, stations=1, report=False)\n"
        "print(run.tables()['products'].rows[0][1:], run.result.defaults, 'pandas' in sys.modules)\n"
    )
    printed = subprocess.check_output(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment(), text=True
    )
    assert printed == "(40.0, 75) [] False\n"


def test_another_package_s_case_is_found_by_name_and_a_faulty_one_hides_no_other(tmp_path, monkeypatch):
    gridgavel.copy_case("three-sellers", tmp_path / "kept")
    (tmp_path / "their_cases.py").write_text(
        "import pathlib\nGOOD = pathlib.Path(__file__).with_name('kept')\nBAD = 3\n"
    )
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[gridgavel.cases]\ngood = their_cases:GOOD\nbad = their_cases:BAD\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert {case.name for case in gridgavel.list_cases()} & {"good", "bad", "zhang"} == {"good", "zhang"}
    run = gridgavel.run("good", in_process=True, report=False, out=tmp_path / "run")
    assert run.result.products[0].price == 40
    with pytest.raises(gridgavel.InputError, match="the case 'bad' should be the Path of a folder"):
        gridgavel.run("bad")
