"""People who come after the start: in new groups, or in the seat of someone who was dropped."""

from collections import Counter

import pytest

import gridgavel
from gridgavel.console import seating
from gridgavel.console.experiment import Experiment
from gridgavel.console.runs import earnings_in
from gridgavel.console.state import GameState
from gridgavel.simulation.totals import Score
from tests.auctioneer.hosting import body, lots, refusal, serving
from tests.gridgavel.console.playing import ask, message, new_game


def grouped(waves, seed):
    """Pairs under three treatments, after so many people have come at the start and in each later wave."""
    experiment = Experiment.model_validate({"treatments": [{"id": name} for name in "abc"]})
    known = {"id": "g", "title": "", "market": "clock", "created_at": 0, "study": "", "address": None}
    state = GameState(**known, seed=seed, links="class", experiment=experiment, seats_for_people=("x", "y"))
    for wave in waves:
        for _ in range(wave):
            seating.add_person(state).name = str(len(state.people))
        (seating.group_latecomers if state.groups else seating.form_groups)(state)
    return [
        (
            group.treatment,
            [state.people[each.person].name for each in group.assignments.values() if each.person],
        )
        for group in state.groups
    ]


@pytest.mark.parametrize(("waves", "sizes"), [((2, 1, 1), [1, 1, 1]), ((7, 3, 5, 1), [3, 3, 4])])
def test_new_groups_keep_the_treatments_balanced_and_follow_from_the_seed(waves, sizes):
    draws = [grouped(waves, seed) for seed in range(20)]
    for seed, groups in enumerate(draws):
        assert sorted(Counter(treatment for treatment, _ in groups).values()) == sizes
        assert sorted(int(name) for _, names in groups for name in names) == list(range(sum(waves)))
        assert groups == grouped(waves, seed)
        assert groups[: len(first := grouped(waves[:1], seed))] == first
    assert {groups[-1][0] for groups in draws} == set("abc")


def test_latecomers_get_groups_of_their_own_even_after_the_others_have_finished(server):
    game = new_game(server)
    ada = game.join("Ada")
    assert "has not started" in message(game.try_act("group_latecomers"))
    game.act("start")
    assert "nobody" in message(game.try_act("group_latecomers"))

    bob = game.join("Bob")
    assert game.act("pause")["latecomers"] == ["Bob"]
    board = game.act("group_latecomers")
    assert (board["latecomers"], [group["status"] for group in board["groups"]]) == ([], ["paused"] * 2)
    game.act("resume")
    cy = game.join("Cy")
    ada.offer(40)
    bob.offer(30)
    game.when(lambda board: board["status"] == "finished")

    assert game.act("group_latecomers")["status"] == "running"
    cy.offer(20)
    board = game.when(lambda board: board["status"] == "finished")
    assert [(each["group"], each["points"]) for each in board["people"]] == [(1, 2000), (2, 1500), (3, 1000)]


def test_a_dropped_persons_token_is_refused_and_the_latecomer_has_another(server):
    game = new_game(server, wait_seconds=600)
    holder = game.join("Ada")
    game.act("start")
    for name in ("Bob", "Cy"):
        holder.at_seat("GET", "")
        old, holder = holder.me()["seat_token"], game.join(name)
        game.act("free", group=1, seat="alpha")
        assert refusal(server.ask("PUT", "/seat/bids/1", old, json=lots(0))) == (401, "unauthorized")
    body(holder.send("ready"))
    holder.offer(40)
    assert holder.when(stage="finished")["points"] == 2000
    assert holder.at_seat("GET", "")["status"] == "finished"


def test_each_decision_carries_the_pseudonym_of_whoever_made_it(server):
    game = new_game(server)
    ada = game.join("Ada")
    game.act("start")
    first = ada.me()["pseudonym"]
    ada.offer(60)
    ada.announcement(2)
    bob = game.join("Bob")
    game.act("free", group=1, seat="alpha")
    bob.offer(40, 2)
    second = bob.when(stage="finished")["pseudonym"]
    tables = gridgavel.export(game.folder, compare=False).tables()
    own = [row["pseudonym"] for row in tables["decisions"].records() if row["seat"] == "alpha"]
    assert (own[0], set(own[1:])) == (first, {second})
    assert {(row["pseudonym"], row["seat"]) for row in tables["participants"].records()} == {
        (first, "alpha"),
        (second, "alpha"),
    }
    assert not game.board()["leaderboard"][0]["had_stand_in"]


@pytest.mark.parametrize(
    ("profit", "shares"), [(60, [30, 30]), (30, [0, 30])], ids=["days", "a repeated day"]
)
def test_the_shares_of_a_seat_add_up_to_what_it_traded(profit, shares):
    own = Score(revenue=profit, cost=0, profit=profit, value=profit - 4, by_round=(10, 20, 30))
    first, second = earnings_in(own, (1, 2)), earnings_in(own, (3, 3))
    assert [first.profit, second.profit] == [first.value, second.value + 4] == shares


def test_the_leaderboard_marks_points_that_a_model_earned(server):
    game = new_game(server)
    game.join("Ada")
    game.act("start")
    game.act("to_model", group=1, seat="alpha")
    assert game.when(lambda board: board["status"] == "finished")["leaderboard"][0]["had_stand_in"]


def test_people_at_one_address_each_have_their_own_rate_limit(tmp_path):
    with serving(tmp_path, "--rate-limit=1") as server:
        game = new_game(server)
        ada, bob = game.join("Ada"), game.join("Bob")
        assert any(ask(server, "GET", "me", ada.token).status_code == 429 for _ in range(100))
        assert any(ask(server, "GET", "me", f"{bob.token}{n}").status_code == 429 for n in range(100))
        assert [bob.me()["name"] for _ in range(5)] == ["Bob"] * 5
