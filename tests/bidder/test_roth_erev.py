from collections import Counter

import pytest

from gridgavel_bidder.strategies.roth_erev import LearnerState, LearningParams, choose, reinforce
from tests.bidder.pool import playing
from tests.bidder.sealed.rounds import Sealed, market, seat

RULE = LearningParams(markups=(0, 0.5, 1), recency=0.1, experimentation=0.2, initial_propensity=10)
PLAIN = {"markups": [0.5, 0.500001], "recency": 0, "experimentation": 0, "initial_propensity": 1}
"""Either choice is a half, and the propensities grow by the profit and no more."""


def gained(memory):
    return sum(memory["lessons"]["propensities"] or [2]) - 2


def test_the_update_is_the_modified_rule_worked_by_hand():
    once = reinforce(LearnerState(), 1, 50, RULE)
    assert once.propensities == pytest.approx([9 + 1, 9 + 40, 9 + 1])
    assert reinforce(once, 1, 0, RULE).propensities == pytest.approx([10, 44.1, 10])


def test_rewards_are_measured_from_the_worst_loss():
    lost = reinforce(LearnerState(), 0, -100, RULE)
    assert lost.propensities == pytest.approx([9, 10, 10])
    assert reinforce(lost, 2, -40, RULE).propensities == pytest.approx([9, 10, 9 + 0.8 * 60])


def test_the_default_initial_propensity_waits_for_a_profit_to_take_its_scale_from():
    rule = LearningParams(markups=(0, 1), recency=0.5, experimentation=0)
    assert reinforce(LearnerState(), 0, 0, rule) == LearnerState()
    assert reinforce(LearnerState(), 0, 7, rule).propensities == pytest.approx([35 + 7, 35])


def test_choices_are_in_proportion_to_the_propensities():
    counts = Counter(choose(LearnerState(propensities=(1, 3, 6)), RULE, 0, "a", day) for day in range(4000))
    assert [counts[choice] / 4000 for choice in range(3)] == pytest.approx([0.1, 0.3, 0.6], abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_it_learns_to_ask_just_under_a_fixed_rival(seed):
    """At a cost of 20 against a rival at 35, these mark-ups earn 0, 2, 14 and 0 for each MW."""
    seats = {"a": seat("roth_erev", 50, cost=20, markups=[0, 0.1, 0.7, 1]), "b": seat("cost", 50, cost=35)}
    game = Sealed(seats, seed, products=[{"id": "h", "demand": 50}])
    game.play(100)
    assert Counter(game.play().products["h"].price for _ in range(30))[34] >= 27


def two_markets(**params):
    markets = [
        market("first", {"id": "r", "hours": "1-2", "demand": 30}, price_per="product"),
        market("second", {"id": "h", "hours": 1, "demand": 30}),
    ]
    seats = {"a": seat("roth_erev", cost=[[40, 10], [60, 20]], **params)}
    return Sealed(seats, markets=markets, on_silence="repeat", tick=1e-6)


def test_the_reward_is_the_true_profit_of_the_whole_day():
    game = two_markets(**PLAIN)
    game.play(3)
    assert gained(game.memory["a"]) == pytest.approx(30 * (30 - 20) + 30 * 30 - (10 * 10 + 20 * 20), abs=0.01)


@pytest.mark.parametrize(("silent_round", "days_learnt"), [(3, 1), (4, 2), (5, 1)])
def test_a_day_whose_profit_is_not_fully_known_teaches_nothing(silent_round, days_learnt):
    """Silence in a day's first round also hides how the day before ended."""
    game = two_markets(**PLAIN)
    for number in range(1, 8):
        game.play(silent=["a"] * (number == silent_round))
    assert gained(game.memory["a"]) == pytest.approx(700 * days_learnt, abs=0.01)


def test_a_restart_before_every_round_changes_nothing():
    steady, restarted = two_markets(), two_markets()
    for _ in range(12):
        restarted.restart()
        assert restarted.play() == steady.play()


def test_another_players_memory_is_ignored():
    game = two_markets()
    fresh = game.bid("a")
    game.memory["a"] = {"note": "mine"}
    assert game.bid("a") == fresh


class RememberingPool(playing.Pool):
    memory = None

    def announcement(self, name, seconds_left=600):
        return super().announcement(name, seconds_left).model_copy(update={"memory": self.memory})

    def bid(self, name):
        bid = super().bid(name)
        self.memory = bid.memory or self.memory
        return bid


def test_in_the_pool_the_reward_is_net_of_no_load_and_start_up_costs():
    unit = {"id": "u", "max_output": 50}, {"blocks": [[50, 10]], "no_load_price": 30, "start_up_price": 100}
    seats = {
        "a": playing.seat("roth_erev", [unit], **PLAIN),
        "b": playing.seat("cost", [playing.plain("v", (99, 40))]),
    }
    pool = RememberingPool(seats, demand=80, pricing="marginal")
    pool.play(2)
    assert gained(pool.memory) == pytest.approx(50 * (40 - 10) - 30 - 100)
    skipped = pool.announcement("a").model_copy(update={"round": 4})
    assert pool.strategies["a"].bid(skipped).memory["lessons"] == pool.memory["lessons"]


def test_in_the_pool_it_learns_to_ask_just_under_a_fixed_rival():
    seats = {
        "a": playing.seat("roth_erev", [playing.plain("u", (60, 20))], markups=[0, 0.7, 1], recency=0.3),
        "b": playing.seat("cost", [playing.plain("v", (60, 35))]),
    }
    pool = RememberingPool(seats, demand=50, pricing="marginal", days=40)
    pool.play(30)
    propensities = pool.memory["lessons"]["propensities"]
    assert propensities[1] > 0.9 * sum(propensities)
