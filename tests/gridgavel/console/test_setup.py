"""Choosing a study and its players. Every fault is found before a class is waiting."""

import pytest

from gridgavel.console.preparing.form_fields import form_fields_of
from gridgavel.markets.plain.wording import EVERY_MARKET, wording_of
from gridgavel.study.cases import list_cases
from gridgavel.study.file import load_study
from tests.auctioneer.hosting import body, refusal
from tests.gridgavel.console.playing import STUDY, Game, ask, message, new_game, set_up, upload

SCRIPTED = STUDY.replace("threshold, params: {cost: 75}", "script, params: {table: data/bids.csv}")


def test_the_classroom_cases_come_first_and_say_who_can_play_each_seat(server):
    assert {case["name"] for case in body(ask(server, "GET", "cases"))[:3]} == {
        f"classroom-{market}" for market in ("clock", "pool", "sealed")
    }
    outline = body(ask(server, "GET", "cases/classroom-clock"))
    assert [seat["player"] for seat in outline["seats"]] == ["person", "model", "model", "model"]
    assert outline["seats"][0]["strategies"] == ["curve", "random"]  # the others need parameters
    form_fields = {
        form_field["path"]: (form_field["value"], form_field["choices"]) for form_field in outline["settings"]
    }
    assert form_fields["market.disclose"] == ("excess", ["prices", "excess", "supply"])
    assert (form_fields["market.decrement"], form_fields["market.products.energy.demand"]) == (
        (5, []),
        (100, []),
    )
    assert "did you mean 'classroom-clock'" in message(ask(server, "GET", "cases/classroom-clok"))


@pytest.mark.parametrize("case", [case.name for case in list_cases()])
def test_every_rule_of_a_bundled_case_has_plain_words_and_takes_the_value_that_it_shows(case):
    study = load_study(case)
    rules = [form_field for form_field in form_fields_of(study) if form_field.path.startswith("market.")]
    labels = {words.label for words in (wording_of(study.kind).rules | EVERY_MARKET).values()}
    assert {form_field.label for form_field in rules} <= labels
    assert all(form_field.value in form_field.choices for form_field in rules if form_field.choices)
    assert (
        load_study(case, {form_field.path: form_field.value for form_field in rules}).openings()
        == study.openings()
    )


def test_a_sealed_markets_own_pricing_is_offered_in_place_of_the_shared_one_that_it_overrides():
    form_fields = form_fields_of(load_study("swider-sequential"))
    assert {
        form_field.part: form_field.value
        for form_field in form_fields
        if form_field.path.endswith(".pricing")
    } == {
        "Market “eon”": "pay_as_bid",
        "Market “eex”": "uniform",
        "Market “rwe”": "pay_as_bid",
    }


@pytest.mark.parametrize("study", [SCRIPTED, SCRIPTED.replace("data/", "") + "data_folder: data"])
def test_an_upload_is_played_with_its_data_files(server, study):
    files = {"mine.yml": study, "data/bids.csv": "round,base\n1,30\n"}
    setup = {"upload": body(upload(server, files))["upload"], "seats": {"alpha": {"player": "model"}}}
    game = Game(server, body(ask(server, "POST", "games", json=setup))["id"])
    game.act("start")
    assert game.compared()["groups"][0]["results"][0]["prices"] == [{"id": "base", "price": 100}]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"study.yaml": SCRIPTED},
            "study.yaml, line 9: seats.1.params.table: the file 'data/bids.csv' was not",
        ),
        ({"study.yaml": SCRIPTED.replace("data/bids.csv", "../../../host.token")}, "was not sent"),
        ({"study.yaml": SCRIPTED.replace("data/", "../"), "bids.csv": ""}, "was not sent"),
        (
            {"study.yaml": SCRIPTED.replace("data/bids.csv", "host.token") + "data_folder: ../../.."},
            "not sent",
        ),
        ({"study.yaml": STUDY.replace("threshold", "mine.py:Mine"), "mine.py": ""}, "names code"),
        ({"study.yaml": STUDY, "../beside.csv": ""}, "cannot be a file's name"),
        ({"study.yaml": STUDY, "data/Aux.csv": ""}, "cannot be a file's name"),  # a device on Windows
        ({"study.yaml": STUDY, "a": "", "a/b": ""}, "both a file and a folder"),
        ({"prices.csv": ""}, "none of the files is a study"),
        ({"a.yaml": STUDY, "b.yaml": STUDY}, "a.yaml and b.yaml could each be the study"),
        ({"study.yaml": f"{STUDY}experiment: {{repeat: 2}}"}, "line 10: experiment.repeat: unknown key"),
    ],
)
def test_a_bad_upload_is_explained_and_leaves_nothing(server, files, words):
    uploads = server.store.with_name("auctions-games") / "uploads"
    before = set(uploads.glob("*"))
    reply = upload(server, files)
    assert refusal(reply) == (422, "invalid")
    assert words in message(reply)
    assert "auctions-games" not in message(reply)
    assert set(uploads.glob("*")) == before


def treated(**changes):
    return {"experiment": {"treatments": [{"id": "plain"}, {"id": "odd", "set": changes}]}}


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"seats": {"alpah": {}}}, "did you mean 'alpha'"),
        ({"seats": {"beta": {"strategy": "curve"}}}, "seats.beta.strategy: unknown strategy for this seat"),
        ({"seats": {"alpha": {"shadow": False, "advice": True}}}, "seats.alpha.advice: needs a shadow"),
        ({"seats": {"beta": {"player": "outside"}}}, "gives this seat no program"),
        ({"round_seconds": 0}, "round_seconds: should be greater than 0"),
        ({"rules": {"market.decrement": -1}}, "market.decrement: should be greater than 0"),
        ({"rules": ["market.kind=pool"]}, "'market.kind' is no rule of the market"),
        ({"rules": {"seats.beta.human": True}}, "is no rule of the market"),
        ({"address": "lab"}, "address: a public address looks like"),
        ({"upload": "../study"}, "send the study's files again"),
        (treated(**{"market.stopp": "total"}), "treatment 'odd': market.stopp: unknown key 'stopp'"),
        (treated(**{"seats.gamma.eligibility": 1}), "treatment 'odd': seats.gamma.eligibility: unknown item"),
        (treated(**{"seats.beta.human": True}), "which seats people play"),
        ({"experiment": {"questions": [{"text": "?", "choices": ["a", "b"], "answer": "c"}]}}, "0.answer"),
    ],
)
def test_a_bad_set_up_is_explained_and_makes_no_game(server, setup, words):
    games = server.store.with_name("auctions-games")
    before = {*games.glob("*"), games / "uploads"}
    reply = set_up(server, **setup)
    assert refusal(reply) == (422, "invalid")
    assert words in message(reply)
    assert set(games.glob("*")) == before


def test_the_studys_own_experiment_and_the_hosts_choices_apply(server):
    study = f"{STUDY}experiment: {{repeats: 3, wait_seconds: 0}}"
    board = body(set_up(server, study, title="Monday", round_seconds=77, seats={"alpha": {"advice": True}}))
    assert (board["title"], board["experiment"]["repeats"]) == ("Monday", 3)
    game = Game(server, board["id"])
    ada = game.join("Ada")
    game.act("start")
    assert 17 < ada.announcement()["seconds_left"] <= 77
    assert ada.at_seat("GET", "")["advice"] != "off"
    game.act("cancel")


def test_a_seat_keeps_its_true_costs_when_another_strategy_plays_it(server):
    game = new_game(server, seats={"alpha": {"strategy": "random"}})
    ada = game.join("Ada")
    game.act("start")
    ada.offer(40)
    assert ada.when(stage="finished")["points"] == 2000
    assert game.board()["groups"][0]["seats"][0]["strategy"] == "random"
