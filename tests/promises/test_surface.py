"""Nothing that a release offered is taken away, and the check that says so can fail."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated, Literal

import pytest
import typer
from fastapi import FastAPI
from pydantic import create_model

from tests.promises import surface
from tests.promises.record import add_to_snapshot
from tests.promises.releases import SNAPSHOTS
from tests.promises.surface.python import names_in
from tests.promises.surface.schemas import keys_of
from tests.promises.surface.snapshots import breaks, dump, gather, load


@pytest.mark.parametrize("name", surface.SURFACES)
def test_all_that_was_recorded_is_still_offered(name):
    recorded = load((SNAPSHOTS / f"{name}.txt").read_text(encoding="utf-8"))
    assert recorded
    assert breaks(recorded, surface.today(name)) == []


def between(old, new):
    return breaks(load(dump(gather(old))), gather(new))


def module(**names):
    return names_in(SimpleNamespace(__name__="m", __all__=list(names), **names))


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda study, seed=0, *, out=None: None, []),
        (lambda study="x", seed=0: None, []),
        (lambda study: None, ["m run seed is gone"]),
        (lambda study, seed=1: None, ["m run seed has lost default=0"]),
        (lambda study, *, seed=0: None, ["m run seed has lost at=2"]),
        (lambda study, seed=0, *, out: None, ["m run out is newly required"]),
    ],
)
def test_a_function_may_only_gain_optional_arguments(new, broken):
    assert between(module(run=lambda study, seed=0: None), module(run=new, more=lambda x: None)) == broken


def test_an_attribute_is_missed_though_its_class_is_private_and_renamed():
    @dataclass
    class Sale:
        price: float
        seat: str

    @dataclass
    class Deal:
        price: float

    def before() -> list[Sale]: ...
    def after() -> list[Deal]: ...

    assert between(module(f=before), module(f=after)) == ["m f -> seat is gone"]
    assert between(module(f=after), module(f=before)) == []
    assert between(module(f=before), module()) == ["m f is gone"]


def test_a_base_class_may_ask_no_more_of_its_subclasses():
    class Before(ABC):
        @abstractmethod
        def bid(self, news): ...

    class After(ABC):
        @abstractmethod
        def bid(self, news, mood=None): ...
        @abstractmethod
        def sulk(self): ...

    assert between(module(Base=Before), module(Base=After)) == [
        "m Base bid has lost exactly(self,news)",
        "m Base sulk is newly required",
    ]


def test_a_flag_is_missed():
    def commands(function):
        (app := typer.Typer(add_completion=False)).command()(function)
        return surface.commands(typer.main.get_command(app))

    def before(seed: int = 0, out: str = ""): ...
    def after(store: Annotated[str, typer.Option()], seed: int = 0): ...

    assert between(commands(before), commands(after)) == [
        "gridgavel --out is gone",
        "gridgavel --store is newly required",
    ]


def test_a_route_and_a_parameter_are_missed():
    before, after = FastAPI(), FastAPI()
    before.get("/a")(lambda wait=0: None)
    before.post("/b")(lambda: None)
    after.get("/a")(lambda since: None)
    assert between(surface.routes(before), surface.routes(after)) == [
        "/a GET query:since is newly required",
        "/a GET query:wait is gone",
        "/b POST is gone",
    ]


@pytest.mark.parametrize(
    ("fields", "if_taken", "if_sent"),
    [
        ({"side": Literal["sell", "buy"], "note": (str, "")}, [], []),
        ({"side": Literal["sell", "buy"], "note": str}, ["m note is newly required"], []),
        ({"side": (Literal["sell", "buy"], "sell")}, [], ["m side has lost always"]),
        ({"side": Literal["sell"]}, ['m side has lost "buy"'], ['m side has lost "buy"']),
        ({}, ["m side is gone"], ["m side is gone"]),
    ],
)
def test_a_key_may_change_only_in_its_readers_favour(fields, if_taken, if_sent):
    def keys(is_sent, fields):
        return keys_of(("m",), create_model("M", **fields).model_json_schema(), is_sent_by_us=is_sent)

    old = {"side": Literal["sell", "buy"]}
    assert [between(keys(sent, old), keys(sent, fields)) for sent in (False, True)] == [if_taken, if_sent]


def test_recording_adds_and_never_takes_away(tmp_path):
    file = tmp_path / "names.txt"
    assert add_to_snapshot(file, {("a",): set()}) == []
    assert add_to_snapshot(file, {("a",): set(), ("b",): {"x"}}) == []
    assert add_to_snapshot(file, {("b",): {"x"}}) == ["a is gone"]
    assert file.read_text() == "a\nb | x\n"
