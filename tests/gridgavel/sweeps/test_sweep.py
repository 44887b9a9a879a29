"""Grids, estimates, payoff tables, resuming and bad input, with the runs in this process."""

import csv
import math
import subprocess
import threading
from functools import partial

import pytest

import gridgavel
from gridgavel.analysis.equilibria import read_payoffs
from gridgavel.analysis.measures import MarketMeasures
from gridgavel.study.file import load_study
from gridgavel.sweeps.grid import grid_of
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.running import run_sweep
from tests.auctioneer.called_bidders import listening
from tests.processes import DOCS

T_2 = 4.302653
"""Student's t at 97.5%, with two degrees of freedom."""


@pytest.fixture
def sweep(tmp_path):
    return partial(gridgavel.sweep, workers=0, out=tmp_path / "out", report=False)


def rows(swept, table="table", **where):
    return [row for row in swept.tables()[table].records() if where.items() <= row.items()]


def column(swept, name, table="table", **where):
    return [row[name] for row in rows(swept, table, **where)]


def played(moody):
    return (moody.parents[1] / "diary").read_text().splitlines()


def test_means_have_t_intervals_and_differences_are_paired(sweep, moody):
    swept = sweep(moody)
    first, second = (list(row.values())[3:] for row in rows(swept, "summary", measure="price"))
    error = math.sqrt(13 / 3 / 3)  # of 10, 11 and 14
    expected = 3, 35 / 3, error, 35 / 3 - T_2 * error, 35 / 3 + T_2 * error
    assert first == pytest.approx([*expected, *[None] * 5])
    assert second[5:] == [3, 10, 0, 10, 10]
    assert swept.frame().price.tolist() == [10, 11, 14, 20, 21, 24]
    assert repr(swept) == f"<Sweep: 6 of 6 runs, in {swept.folder}>"


def test_a_grid_has_a_row_for_each_run_and_says_that_seeds_change_nothing(sweep):
    swept = sweep(
        "three-sellers", vary=["market.decrement=[1, 5]", "market.exit_prices=[false, true]"], seeds=2
    )
    with (swept.folder / "table.csv").open() as file:
        rows = [(row["market.decrement"], row["seed"], row["price"]) for row in csv.DictReader(file)]
    prices = [("1", "42"), ("1", "43"), ("5", "40"), ("5", "43")]
    assert rows == [(step, seed, price) for step, price in prices for seed in "01"]
    assert swept.notes[0].startswith("The seeds change nothing")


def test_a_run_whose_strategy_raises_is_flagged_and_in_no_mean(sweep, moody):
    swept = sweep(moody, overrides=["seats.a.params.mood=raises"], seeds=[1, 2])
    assert column(swept, "status") == ["flagged", "ok"] * 2
    assert column(swept, "mean", "summary", measure="quantity") == [5, 5]
    assert "ValueError: not today" in swept.notes[0]


def test_a_run_whose_deadline_fires_is_flagged(sweep, moody):
    overrides = ["seats.a.params.mood=hangs", "market.round_seconds=0.01"]
    swept = sweep(moody, overrides=overrides, vary={"seats.a.params.price": [10]}, seeds=[1])
    assert (swept.flagged, rows(swept, "summary")) == (1, [])


def test_a_strategy_that_never_returns_only_misses_its_deadlines(sweep, moody):
    overrides = ["seats.a.params.mood=never returns", "market.round_seconds=0.2", "market.days=3"]
    swept = sweep(moody, overrides=overrides, vary={"seats.a.params.price": [10]}, seeds=[1])
    assert column(swept, "problem") == [
        "seat 'a' got its default bid in round 1: no bid came in time (3 default bids in all)"
    ]
    assert played(moody) == ["10 1"], "it was called again while it was busy"


def called(*bidders, seconds=60):
    seats = [
        {"id": f"s{n}", "capacity": 10, "url": b.url, "brief": {"cost": 4}} for n, b in enumerate(bidders)
    ]
    market = {"kind": "sealed", "products": [{"id": "e", "demand": 15}], "round_seconds": seconds}
    return {"market": market, "seats": seats}


def offer(call):
    call.reply({"orders": [{"product": "e", "price": 9, "quantity": 10}]})


def test_seats_with_urls_are_called_at_once_retried_and_told_the_result(sweep):
    both, seen = threading.Barrier(2, timeout=30), set()

    def busy_at_first(call):
        if (key := (call.message["auction"], call.message["seat"])) not in seen:
            seen.add(key)
            return call.reply({}, 503)
        both.wait()
        return offer(call)

    with listening() as server:
        swept = sweep(called(first := server.add(busy_at_first), server.add(busy_at_first)), seeds=2)
    assert (column(swept, "status"), column(swept, "price")) == (["ok", "ok"], [9, 9])
    assert [message["type"] for message in first.messages] == ["round", "round", "result"] * 2


@pytest.mark.parametrize(
    ("behaviour", "seconds", "problem"),
    [
        (lambda call: call.server.closing.wait(), 0.2, "no bid came in time"),
        (lambda call: call.reply({}, 503), 1.5, "it answered 503"),
        (lambda call: call.reply({}, 404), 600, "it answered 404"),
        (lambda call: call.reply({"orders": 3}), 600, "orders: should be a list"),
    ],
)
def test_a_url_that_brings_no_legal_bid_flags_the_run(sweep, behaviour, seconds, problem):
    with listening() as server:
        swept = sweep(called(server.add(behaviour), seconds=seconds))
    assert column(swept, "status") == ["flagged"]
    assert f"seat 's0' got its default bid in round 1: {problem}" in column(swept, "problem")[0]


def test_a_lone_run_has_a_worker_only_for_a_strategy_of_one_s_own(sweep, moody, monkeypatch):
    overrides = ["seats.a.params.mood=dies"]
    swept = sweep(moody, overrides=overrides, vary={"seats.a.params.price": [10]}, seeds=[1], workers=None)
    assert column(swept, "problem")[0].startswith("its worker died 3 times")
    monkeypatch.delattr(subprocess, "Popen")
    assert sweep("three-sellers", workers=None, out=moody.parents[1] / "built in").failed == 0


def test_a_failed_run_stops_nothing_and_only_retry_repeats_it(sweep, moody):
    swept = sweep(moody, overrides=["seats.a.params.mood=raises", "market.on_silence=pause"])
    assert column(swept, "status") == ["ok", "failed", "ok"] * 2
    assert column(swept, "pairs", "summary", measure="price") == [None, 2]
    (moody.parents[1] / "diary.scar").touch()
    assert sweep(moody, resume=True).failed == 2
    assert sweep(moody, retry=True).failed == 0
    assert played(moody)[6:] == ["10 1", "20 1"]


def test_resuming_repeats_no_run_and_can_add_seeds(sweep, moody, tmp_path):
    def interrupt(progress):
        if progress.stage == "running" and progress.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_sweep(SweepRequest(moody, workers=0, out=tmp_path / "out"), interrupt)
    assert gridgavel.read_sweep(tmp_path / "out").notes[0].startswith("Only 3 of the 6 runs")
    sweep(tmp_path / "out", out=None, resume=True)
    resumed = sweep(moody, resume=True, seeds=4)
    assert len(played(moody)) == len(set(played(moody))) == 8
    assert resumed.tables() == sweep(moody, seeds=4, out=tmp_path / "whole").tables()


def test_a_sweep_resumes_only_as_it_began(sweep, moody):
    sweep(moody)
    for changes, cause in [
        ({}, "holds an earlier sweep"),
        ({"resume": True, "overrides": ["market.days=2"]}, "that it began with"),
        ({"resume": True, "vary": ["market.days=[1, 2]"]}, "that it began with"),
        ({"resume": True, "seeds": 2}, "can only add"),
    ]:
        with pytest.raises(gridgavel.InputError, match=cause):
            sweep(moody, **changes)
    with moody.with_name("moody.py").open("a") as file:
        file.write("# changed\n")
    with pytest.raises(gridgavel.InputError, match=r"moody\.py has changed"):
        sweep(moody, resume=True)


def test_players_fill_a_payoff_table_and_share_one_benchmark(sweep, monkeypatch):
    benchmarks, benchmark = [], MarketMeasures.benchmark
    monkeypatch.setattr(
        MarketMeasures, "benchmark", lambda measuring: benchmarks.append(measuring) or benchmark(measuring)
    )
    high = {"strategy": "markup", "params": {"energy": {"absolute": 20}}}
    players = {seat: {"cost": {}, "high": high} for seat in ("base", "peaker")}
    gas = "seats.peaker.units=[{id: gas, max_output: 100, cost: {blocks: [[100, 30]]}}]"
    table = read_payoffs(sweep("two-units", players=players, overrides=[gas]).folder)
    # The dearer offer sells 25 MW and sets the price: 30, 50, 40 and 50.
    assert table.payoffs.tolist() == [[[1000, 0], [3000, 500]], [[500, 1000], [3000, 500]]]
    assert len(benchmarks) == 1


def test_each_setting_has_its_payoff_table_with_standard_errors(sweep, moody):
    swept = sweep(moody, players={"a": {"calm": {}, "=rash, too": {"params.mood": "raises"}}})
    table = read_payoffs(swept.folder / "payoffs-2.csv")
    assert swept.payoffs[1].comment == "seats.a.params.price=20"
    assert table.cell("=rash, too") == {"a": 5 * (22 - 4)}  # seed 1 is flagged
    assert table.errors.ravel() == pytest.approx([5 * math.sqrt(13) / 3, 5 * 2])


def test_a_person_is_played_by_their_model(sweep):
    swept = sweep("classroom-clock", overrides=["market.round_seconds=5"])
    assert column(swept, "profit you") == [950]  # worked out in the case


def test_a_seat_s_name_stays_text_in_the_headings(sweep):
    swept = sweep("three-sellers", overrides={"seats.alpha.id": 'a,"b"'})
    with (swept.folder / "table.csv").open() as file:
        assert next(csv.DictReader(file))['profit a,"b"'] == "500"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vary": ["market.dayz=[1, 2]"]}, "unknown key 'dayz'; did you mean 'days'"),
        ({"vary": ["seats.a.params.prize=[1]"]}, "did you mean 'price'"),
        ({"vary": ["seats.b.capacity=[1]"]}, "unknown item 'b'"),
        (
            {"vary": ["market.price_cap=[9, 5]", "market.price_floor=[0, 7]"]},
            "price_floor=7.*above the price floor",
        ),
        ({"vary": ["market.days=1,2"]}, "a list in brackets"),
        ({"vary": ["market.days=[]"]}, "should be a list of values"),
        ({"vary": ["market.days=[1, 1.0]"]}, "has the value 1 twice"),
        ({"vary": ["market.days=[.nan]"]}, "finite"),
        ({"vary": ["seed=[1, 2]"]}, "give `seeds`"),
        ({"vary": ["seats.a.params=[{}]"]}, "would have no effect"),
        ({"seeds": 0}, "sweep.seeds"),
        ({"seeds": [1, 1]}, "a seed twice"),
        ({"players": {"b": {"x": {}}}}, "unknown seat 'b'"),
        ({"players": {"a": {"x": {"brief": None}}}}, "has no payoff"),
        (
            {"players": {"a": {"x": {"seats.a": {"id": "a", "human": True}, "brief": 1}, "y": {}}}},
            "nobody can join",
        ),
        ({"workers": 1.5}, "a whole number"),
        ({"scheduler": "127.0.0.1:1"}, "exclude each other"),
    ],
)
def test_a_fault_in_any_combination_stops_the_sweep_before_any_run(sweep, moody, tmp_path, arguments, cause):
    with pytest.raises(gridgavel.InputError, match=cause):
        sweep(moody, **arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


@pytest.mark.parametrize(
    ("name", "cause"), [("sweep.json", "is damaged"), ("runs.db", "cannot read the runs")]
)
def test_a_damaged_folder_is_named(sweep, name, cause):
    folder = sweep("three-sellers").folder
    (folder / name).write_text("x" * 200)
    with pytest.raises(gridgavel.InputError, match=cause):
        gridgavel.read_sweep(folder)


def test_a_sweep_from_a_newer_release_is_refused_and_left_untouched(sweep, moody):
    folder = sweep(moody).folder
    (folder / "sweep.json").write_text('{"version": 2, "grid": "in a form to come"}')
    before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in folder.iterdir()}
    for attempt in (
        partial(gridgavel.read_sweep, folder),
        partial(gridgavel.report, folder),
        partial(sweep, moody),
        partial(sweep, moody, resume=True, seeds=9),
        partial(sweep, folder, out=None, retry=True),
    ):
        with pytest.raises(gridgavel.InputError, match=r"version 2, .* a newer release, so upgrade"):
            attempt()
    assert {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in folder.iterdir()} == before


def test_the_worked_study_is_the_bundled_case_on_scenarios_that_the_seed_draws():
    study, case = load_study(DOCS / "worked-study"), load_study("brazil-2004", ["seats.*.params.sample=100"])
    assert (study.rules, study.seats, study.terms) == (case.rules, case.seats, case.terms)
    assert grid_of(study.document).runs == 120

    def spot(seed):
        return load_study(DOCS / "worked-study", seed=seed).strategies(["cien"])["cien"].company.spot.tolist()

    assert spot(1) == spot(1) != spot(2)
