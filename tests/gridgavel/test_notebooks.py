"""Dicts and data frames give what the same data gives as files."""

import copy
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import gridgavel
from gridgavel import InputError
from gridgavel.analysis.equilibria import de_la_torre_table
from gridgavel.formats.documents import load_document
from gridgavel.study.cases import locate
from tests.gridgavel.small_systems import instance, thermal

QUICK = {"in_process": True, "report": False}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def case(name):
    return load_document(locate(name)).data


def scripted(price):
    """The seat sells its 10 MW, and sets the price."""
    orders = pd.DataFrame({"round": [1], "product": ["e"], "price": [price], "quantity": [10.0]})
    return {
        "market": {"kind": "sealed", "products": [{"id": "e", "demand": np.int64(10)}]},
        "seats": ({"id": "a", "strategy": "script", "params": {"table": orders}},),
    }


def test_a_dict_runs_as_its_file_does_and_is_left_unchanged():
    study = case("three-sellers")
    before, options = copy.deepcopy(study), {"overrides": {"market.decrement": 1}, **QUICK}
    ran = gridgavel.run(study, seed=np.int64(3), **options)
    assert ran.frame().equals(gridgavel.run("three-sellers", seed=3, **options).frame())
    assert study == before
    assert gridgavel.replay(ran.folder).passed


def test_a_dict_resumes_its_own_run_and_no_other():
    first = gridgavel.run(scripted(30), **QUICK)
    other = gridgavel.run(scripted(40), **QUICK)
    for run in (first, other):
        (run.folder / "result.json").unlink()
    with pytest.raises(InputError, match="not of this dict"):
        gridgavel.run(scripted(40), out=first.folder, resume=True, **QUICK)
    assert gridgavel.run(scripted(30), resume=True, **QUICK).folder == first.folder


def test_a_run_keeps_the_frames_of_its_study(monkeypatch):
    ran = gridgavel.run(scripted(30), out="first", report=False)  # a station of its own reads the frame
    assert list(ran.frame().payment) == [300]
    monkeypatch.setattr("gridgavel.formats.frames._saved", {})
    shutil.move("first", "moved")
    assert list(gridgavel.run("moved", **QUICK).frame().payment) == [300]


def test_a_path_in_a_dict_is_relative_to_the_working_directory(tmp_path):
    study = scripted(30)
    params = study["seats"][0]["params"]
    params["table"].to_csv("bids.csv", index=False)
    params["table"] = (tmp_path / "bids.csv").relative_to(tmp_path)
    assert list(gridgavel.run(study, **QUICK).frame().payment) == [300]


def test_a_sweep_of_a_dict_varies_frames_and_resumes(monkeypatch):
    tables = [scripted(price)["seats"][0]["params"]["table"] for price in (20, 50)]
    options = {"vary": {"seats.a.params.table": tables}, "report": False}
    swept = gridgavel.sweep(scripted(30), seeds=1, workers=1, **options)
    assert gridgavel.sweep(scripted(30), seeds=2, workers=0, resume=True, **options).folder == swept.folder
    monkeypatch.setattr("gridgavel.formats.frames._saved", {})
    table = gridgavel.sweep(swept.folder, seeds=3, workers=0, resume=True, report=False).frame()
    assert sorted(table["price"]) == [20] * 3 + [50] * 3


def test_a_dict_is_planned_as_its_file_is():
    name = "swider-sequential"
    assert gridgavel.plan(case(name)).to_json() == gridgavel.plan(name).to_json()


def test_a_frame_of_orders_clears():
    orders = pd.DataFrame({"seat": ["a", "b", "c"], "side": ["sell", "sell", "buy"]}).assign(
        product="h1", price=[10.125, 20.125, 99], quantity=[5, 5, 8]
    )
    for frame in (orders, orders.set_index(["product", "seat"]), orders.iloc[::-1]):
        assert gridgavel.clear(frame).prices == {"h1": 20.125}


def test_a_system_in_a_dict_may_hold_arrays_and_series():
    profile = {"shape": pd.Series([0.5, 1], pd.date_range("2025", periods=2, freq="h")), "fixed": 80}
    unit = {"id": "a", "max_output": np.float32(90), "cost": {"blocks": np.array([[90, 20]])}}
    system = {
        "market": {"periods": 2, "demand_profile": profile},
        "units": [unit | {"initial": {True: True}}],
    }
    assert gridgavel.clear(system).result.cost == pytest.approx(120 * 20)


def test_a_pypower_case_clears():
    ppc = {"baseMVA": 100, "bus": np.array([[1, 3, 40, 0, 0]]), "branch": np.zeros((0, 13))}
    ppc |= {"gen": [[1, 0, 0, 0, 0, 1, 100, 1, 90, 0]], "gencost": [[2, 0, 0, 2, 18, 0]]}
    assert gridgavel.clear(ppc).result.cost == pytest.approx(40 * 18)


def test_a_pglib_instance_in_a_dict_clears_as_its_file_does(tmp_path):
    file = instance(tmp_path, [40, 50], {"a": thermal(0, 90, 18)})
    assert gridgavel.clear(json.loads(file.read_text())).result.cost == gridgavel.clear(file).result.cost


def test_json_of_another_layout_is_told_which_are_read(tmp_path):
    (tmp_path / "case.json").write_text('{"Parameters": {}, "Buses": {}}')
    with pytest.raises(InputError, match=r"UnitCommitment\.jl; .* pglib-uc"):
        gridgavel.clear("case.json")


def test_a_frame_of_payoffs_has_the_equilibria_of_its_file():
    table = de_la_torre_table()
    table.write("payoffs.csv")
    expected = gridgavel.nash("payoffs.csv").frame()
    assert len(expected)
    for frame in (pd.read_csv("payoffs.csv"), table.frame()):
        assert gridgavel.nash(frame).frame().equals(expected)
        assert gridgavel.read_payoffs(frame).counts == table.counts


@pytest.mark.parametrize(
    "given", [5, None, [1], b"x", {}, {"a": {1}}, pd.DataFrame(), pd.Series([1])], ids=type
)
@pytest.mark.parametrize(
    "name",
    [
        "run",
        "sweep",
        "plan",
        "clear",
        "nash",
        "read_payoffs",
        "read_sweep",
        "replay",
        "report",
        "export",
        "measure",
    ],
)
def test_anything_else_is_an_input_error(name, given):
    with pytest.raises(InputError):
        getattr(gridgavel, name)(given)


def test_a_value_that_no_file_could_hold_is_named_by_its_place():
    with pytest.raises(InputError, match=r"the dict: market\.decrement: a set is not"):
        gridgavel.run({"market": {"kind": "clock", "decrement": {1}}})
