from dataclasses import replace

import pytest

from gridgavel.analysis.scores import score
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import load_study
from gridgavel_shared.errors import InputError
from tests.gridgavel.analysis.scoring.playing import figures, lots, play, written

ALONE = """\
market: {kind: clock, products: [{id: energy, demand: 10, start_price: 50}]}
seats:
  - {id: you, eligibility: 10, %s}
"""
OWN_STRATEGY = """\
from gridgavel import ClockBid, ClockStrategy

class Mine(ClockStrategy):
    def bid(self, announcement):
        return ClockBid(lots={"energy": 10})

    def true_costs(self, opening):
        return {"cost": %s}

    def certainty_equivalent(self, opening, awards):
        return sum(award.payment for award in awards) / 4
"""


@pytest.mark.parametrize(
    ("given", "brief"),
    [
        ("null", {"cost": 30}),
        ("Good luck", {"note": "Good luck", "cost": 30}),
        ("{note: Hello, colour: red}", {"note": "Hello", "colour": "red", "cost": 30}),
        ("{cost: 12}", {"cost": 12}),
    ],
)
def test_a_person_is_told_their_models_costs_unless_their_brief_has_its_own(given, brief, tmp_path):
    study = written(
        tmp_path, ALONE % f"human: true, strategy: threshold, params: {{cost: 30}}, brief: {given}"
    )
    assert study.seats[0].brief == brief
    assert score(study, play(study))["you"].cost == 10 * brief["cost"]


def test_a_model_is_scored_on_the_costs_that_it_bids_by_and_gets_no_brief(tmp_path):
    study = written(tmp_path, ALONE % "strategy: threshold, params: {cost: 30}, brief: {cost: 12}")
    assert study.seats[0].brief == {"cost": 12}
    assert score(study, play(study))["you"].cost == 300


def test_a_curve_may_shade_its_bids_above_the_costs_in_its_brief(tmp_path):
    study = written(
        tmp_path, ALONE % "strategy: curve, params: {steps: {energy: [[45, 10]]}}, brief: {cost: 12}"
    )
    assert score(study, play(study))["you"].cost == 120


@pytest.mark.parametrize("brief", ["null", "{cost: high}"])
def test_a_program_whose_costs_are_unknown_has_no_score(brief, tmp_path):
    study = written(tmp_path, ALONE % f"pulled: true, brief: {brief}")
    assert score(study, play(study, you=lots(10))) == {}


def test_a_third_partys_strategy_states_its_costs_and_its_own_value(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_STRATEGY % 35)
    study = written(tmp_path, ALONE % "strategy: 'mine.py:Mine'")
    record, built = play(study), study.strategies()
    (tmp_path / "mine.py").unlink()  # so that it cannot be built again
    found = score(study, record, built)["you"]
    assert (found.profit, found.value) == (150, 125)


def test_a_fault_in_a_strategys_costs_is_laid_at_its_door(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_STRATEGY % "{'enrgy': 1}")
    study = written(tmp_path, ALONE % "strategy: 'mine.py:Mine'")
    with pytest.raises(InputError, match=r"seats.0.strategy: its true_costs\(\) has a fault at cost.enrgy"):
        score(study, play(study))


def test_a_market_with_no_scorer_is_scored_from_its_awards(tmp_path):
    study = written(tmp_path, ALONE % "pulled: true, brief: {cost: {energy: 30}}")
    record = play(study, you=lots(4))
    other = replace(record, spec=record.spec.model_copy(update={"market": {"kind": "other"}}))
    found = score(replace(study, kind="other"), other)["you"]
    assert (figures(found), found.unit) == ((200, 120, 80), "units")


@pytest.mark.parametrize(
    ("case", "brief", "message"),
    [
        ("clock", {"cost": {"enrgy": 3}}, "brief.cost.enrgy: unknown product 'enrgy'; did you mean 'energy'"),
        ("clock", {"cost": {"energy": [[9, 1], [5, 2]]}}, "brief.cost.energy: .* lots are totals"),
        ("clock", {"scenarios": {"probabilities": [1], "prices": {"energy": [1, 2]}}}, "2 prices for 1"),
        ("clock", {"cost": "12,5"}, "brief.cost: should be a number"),
        ("pool", {"values": {"town": {"blocks": []}}}, "brief.values.town: unknown load 'town'"),
        ("sealed", {"cost": {"night": 3}}, "brief.cost.night: unknown market or product"),
    ],
)
def test_a_fault_in_a_persons_brief_is_found_before_the_game(case, brief, message):
    with pytest.raises(InputError, match=f"study.yaml.*{message}"):
        briefed(load_study(f"classroom-{case}", {"seats.0.brief": brief}))
