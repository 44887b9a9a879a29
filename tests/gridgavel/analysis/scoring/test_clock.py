import pytest

from gridgavel.analysis.scores import score
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import load_study
from tests.gridgavel.analysis.scoring.playing import figures, lots, play, written

ALONE = """\
market: {kind: clock, products: [{id: energy, demand: 10, start_price: 50}]}
seats: [{id: you, eligibility: 10, %s}]
"""
WSC = "strategy: wsc, params: {scenarios: spot.csv, discount_rate: 0, risk: %s}"
TWO_SCENARIOS = "scenario,month,price\nwet,2025-01,20\ndry,2025-01,60\n"


def test_the_wizards_are_scored_on_the_prices_at_which_they_would_leave():
    study = load_study("three-sellers", {"market.products.0.buyers.north": 68})  # stops at 50, with 100 lots
    scores = score(study, play(study))
    assert figures(scores["alpha"]) == (2500, 50 * 30, 1000)
    assert figures(scores["beta"]) == (2000, 25 * 35 + 15 * 43, 480)
    assert (scores["gamma"].sold, scores["gamma"].unit, scores["gamma"].value) == (10, "lots", 60)
    assert scores["gamma"].by_round == (0, 0, 60)


@pytest.mark.parametrize(
    ("brief", "cost"),
    [
        ("{cost: 30}", 300),
        ("{cost: {energy: [[4, 10], [6, 20], [50, 45]]}}", 40 + 40 + 180),
        ("{cost: {energy: [[4, 10], [6, 20]]}}", 40 + 6 * 20),
        ("{scenarios: {prices: {energy: [20, 60]}}}", 400),
        ("{scenarios: {probabilities: [3, 1], prices: {energy: [20, 60]}}}", 300),
        ("{cost: 10, scenarios: {prices: {energy: [20, 60]}}}", 100),
    ],
)
def test_a_seat_is_scored_from_its_brief_alone(brief, cost, tmp_path):
    study = written(tmp_path, ALONE % f"pulled: true, brief: {brief}")
    assert figures(score(study, play(study, you=lots(10)))["you"]) == (500, cost, 500 - cost)


def test_a_product_with_no_stated_cost_is_not_free(tmp_path):
    products = [{"id": name, "demand": 10, "start_price": 50} for name in "abc"]
    text = ALONE % "human: true, brief: {cost: {a: 20, b: 35}}"
    study = written(tmp_path, text, {"market.products": products})
    found = score(study, play(study, you=lambda _: {"lots": {"a": 4, "b": 0, "c": 6}}))["you"]
    assert found.cost == 4 * 20 + 6 * 35
    assert "Nothing is stated for c" in found.note


# Unsold, its 10 MW earn 200 or 600 an hour; sold, a sure 500. So the mean gain is 100 an hour.
@pytest.mark.parametrize(
    ("risk", "hourly_value"),
    [
        ("neutral", 100),
        ("{attitude: cvar, weight: 0.5, level: 0.5}", 500 - (400 + 200) / 2),
        # U(500) = 900, and a sure c beside the spot market gives (400 + 2c + 1000 + c) / 2.
        ("{target_price: 40, breakpoints: [1], slopes: [2, 1]}", 200 / 1.5),
    ],
)
def test_a_hedge_is_worth_more_than_its_mean_profit_to_a_wary_company(risk, hourly_value, tmp_path):
    (tmp_path / "spot.csv").write_text(TWO_SCENARIOS)
    study = written(tmp_path, ALONE % (WSC % risk))
    found = score(study, play(study))["you"]
    assert figures(found) == (744 * 500, 744 * 400, 744 * 100)
    assert found.value == pytest.approx(744 * hourly_value)


def test_a_person_is_valued_by_their_models_attitude_and_told_what_their_profit_rests_on(tmp_path):
    (tmp_path / "spot.csv").write_text(TWO_SCENARIOS)
    study = written(tmp_path, ALONE % ("human: true, " + WSC % "{attitude: cvar, weight: 1, level: 0.5}"))
    assert study.seats[0].brief == {
        "cost": {"energy": 40},
        "hours": {"energy": 744},
        "scenarios": {"probabilities": [0.5, 0.5], "prices": {"energy": [20, 60]}},
    }
    found = score(study, play(study, you=lots(5)))["you"]
    # Half sold: the worst hour rises from 200 to 250 + 100.
    assert (found.profit, found.value) == pytest.approx((744 * 50, 744 * 150))


def test_a_riskless_sale_next_year_is_worth_its_discounted_profit(tmp_path):
    months = [f"2025-{month:02}" for month in range(1, 13)] + ["2026-01"]
    (tmp_path / "spot.csv").write_text("scenario,month,price\n" + "".join(f"one,{m},40\n" for m in months))
    overrides = {
        "seats.0.params.discount_rate": 0.2,
        "market.products.0.delivery": {"start": "2026-01", "end": "2026-01"},
    }
    study = written(tmp_path, ALONE % (WSC % "utility"), overrides)
    found = score(study, play(study))["you"]
    assert (found.profit, found.value) == pytest.approx((744 * 100 / 1.2,) * 2)


def test_many_scenarios_are_shown_as_the_means_of_their_tenths(tmp_path):
    rows = "".join(f"s{price},2025-01,{price}\n" for price in range(20, 0, -1))
    (tmp_path / "spot.csv").write_text("scenario,month,price\n" + rows)
    study = written(tmp_path, ALONE % ("human: true, " + WSC % "neutral"))
    assert study.seats[0].brief["scenarios"]["prices"] == {"energy": [1.5 + 2 * at for at in range(10)]}
    assert briefed(study).seats == study.seats
