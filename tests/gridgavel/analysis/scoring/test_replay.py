import pytest

from gridgavel.analysis.comparison import Comparison, Treatment
from gridgavel.analysis.model_replay import compare
from gridgavel.simulation.totals import Score
from gridgavel_shared.errors import GridgavelError
from tests.gridgavel.analysis.scoring.playing import asking, cut_short, play, written

# The demand takes 150 MW, so the second cheapest offer sets the price and sells half.
THREE_DAYS = """\
market: {kind: sealed, days: 3, products: [{id: energy, demand: 150}], on_silence: pause}
seats:
  - {id: you, capacity: 100, human: true, strategy: cost, params: {cost: 10}}
  - {id: other, capacity: 100, %s}
  - {id: backstop, capacity: 200, strategy: cost, params: {cost: 60}}
"""
WITH_A_MODEL = "human: true, strategy: cost, params: {cost: 25}"


def compared(study, record, seat="you"):
    return compare(study, record, seat)


def test_other_peoples_bids_are_repeated_while_they_would_have_seen_the_same(tmp_path):
    study = written(tmp_path, THREE_DAYS % WITH_A_MODEL)
    found = compared(study, play(study, you=asking(15), other=asking(40)))
    assert found.treatments == (Treatment("other", repeated=3),)
    assert found.person == found.model
    assert found.model.profit == 3 * 100 * 30
    assert "The bids of one other bidder were repeated as they were made." in found.others
    assert found.verdict == "You earned the same as the model."


@pytest.mark.parametrize(
    ("other", "treatment", "later_price", "words"),
    [
        (WITH_A_MODEL, Treatment("other", 1, by_model=2), 25, "their own model for 2 rounds"),
        ("human: true", Treatment("other", 1, by_default=2), 60, "the default bid for 2 rounds"),
        ("url: 'http://outside.invalid/'", Treatment("other", 1, by_default=2), 60, "flatter the model"),
    ],
)
def test_once_the_replay_departs_a_model_or_the_default_takes_over(
    other, treatment, later_price, words, tmp_path
):
    study = written(tmp_path, THREE_DAYS % other)
    found = compared(study, play(study, you=asking(50), other=asking(40)))
    assert found.person.by_round == (50 * 40,) * 3
    assert found.model.by_round == (100 * 30, *[100 * (later_price - 10)] * 2)
    assert found.treatments == (treatment,)
    assert "repeated for 1 round." in found.others
    assert words in found.others
    assert found.prices == {"energy": 50}
    assert found.model_prices == {"energy": pytest.approx((40 + 2 * later_price) / 3)}


def test_a_recorded_bid_that_is_refused_gives_way_to_the_seats_model(tmp_path):
    study = written(tmp_path, THREE_DAYS % WITH_A_MODEL)
    record = play(study, you=asking(15), other=asking(40))
    record.rounds[1].turns["other"].bid["orders"][0]["quantity"] = 999
    found = compared(study, record)
    assert found.treatments == (Treatment("other", repeated=1, by_model=2),)
    assert found.model.by_round == (3000, 1500, 1500)


def test_a_model_that_fails_in_the_replay_is_reported(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from gridgavel import SealedStrategy\nclass Mute(SealedStrategy):\n    def bid(self, told): pass\n"
    )
    seat = {"id": "you", "human": True, "strategy": "mine.py:Mute", "brief": {"cost": 10}}
    study = written(tmp_path, THREE_DAYS % "strategy: cost, params: {cost: 25}", {"seats.0": seat})
    found = compared(study, play(study, you=asking(50)))
    assert found.model.profit == 0
    assert "The model made no legal bid in round 1" in found.others


def test_the_verdict_adds_the_risk_adjusted_value_where_it_differs():
    found = Comparison("you", "wsc", Score(9, 1, 8, value=5), Score(8, 1, 7, value=7.5), "")
    assert found.verdict == (
        "You earned 1 more than the model. Adjusted for risk, you earned 2.50 less than the model."
    )


def test_an_auction_that_was_cut_short_is_compared_over_the_same_rounds(tmp_path):
    study = written(tmp_path, THREE_DAYS % "strategy: cost, params: {cost: 25}")
    found = compared(study, cut_short(play(study, you=asking(50)), 2))
    assert (found.person.profit, found.model.profit) == (2 * 2000, 2 * 1500)
    assert found.verdict == "You earned 1,000 more than the model."
    assert "No other person" in found.others
    assert "stopped after round 2" in found.others


@pytest.mark.parametrize(
    ("other", "seat", "message"),
    [
        ("human: true", "other", "has no model"),
        ("human: true, strategy: random", "other", "costs of seat 'other' are not known"),
        ("human: true", "yuo", "did you mean 'you'"),
    ],
)
def test_what_cannot_be_compared_says_why(other, seat, message, tmp_path):
    study = written(tmp_path, THREE_DAYS % other)
    with pytest.raises(GridgavelError, match=message):
        compared(study, play(study, other=asking(40)), seat)
