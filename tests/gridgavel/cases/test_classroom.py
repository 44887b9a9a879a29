"""The classroom games reward the skill that they teach. Their files work the figures out."""

import re

import pytest

from gridgavel.analysis.model_replay import compare
from gridgavel.analysis.scores import score
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import load_study
from tests.gridgavel.analysis.scoring.playing import asking, lots, play


def outcomes(case, naive, skilled):
    """The profits of a naive person, the model and a skilled person."""
    study = briefed(load_study(case))
    record = play(study, you=skilled)
    assert len(record.rounds) * study.rules["round_seconds"] <= 600
    assert record.result.model_extra["defaults"] == []
    found = compare(study, record, "you")
    return score(study, play(study, you=naive))["you"].profit, found.model.profit, found.person.profit


def test_in_the_clock_it_pays_to_hold_back_some_lots_but_not_too_many():
    def truthful(told):
        return {"lots": {"energy": 60 if told["products"][0]["price"] >= 40 else 40}}

    assert outcomes("classroom-clock", truthful, lots(45)) == (400, 950, 1050)


def test_in_the_pool_it_pays_to_price_a_plant_out():
    def offering(coal, gas):
        units = {"coal": {"blocks": [[200, coal]]}, "gas": {"blocks": [[100, gas]], "start_up_price": 2000}}
        return lambda _: {"units": units}

    at_cost, model, skilled = outcomes("classroom-pool", offering(20, 30), offering(39, 69))
    assert 1.3 * at_cost < model < skilled < 1.2 * model


def test_under_pay_as_bid_it_pays_to_follow_the_demand():
    def following(told):
        return asking({200: 32, 300: 43, 400: 49, 500: 54}[told["markets"][0]["products"][0]["demand"]])(told)

    at_cost, model, skilled = outcomes("classroom-sealed", asking(20), following)
    assert (at_cost, skilled) == (0, 100 * (2 * 12 + 3 * 23 + 3 * 29 + 2 * 34))
    assert 0.6 * skilled < model < 0.9 * skilled


@pytest.mark.parametrize("market", ["clock", "pool", "sealed"])
def test_every_seat_has_a_note_that_no_change_to_the_study_can_make_false(market):
    study = load_study(f"classroom-{market}")
    numbers = r"\d|\b(one|two|three|four|five|six|eight|ten|largest)\b"
    rules = r"\b(pays|paid|sold at|same price|uniform|cheapest)\b"
    for text in (study.title, *(seat.brief["note"] for seat in study.seats)):
        assert not re.search(f"{numbers}|{rules}", text, re.IGNORECASE)
