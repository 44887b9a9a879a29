"""Groups, ranks and payments, with no server."""

from collections import Counter

import pytest

from gridgavel.console.experiment import Experiment, Payment
from gridgavel.console.seating import form_groups
from gridgavel.console.standings import Standings
from gridgavel.console.state import Ending, GameState, GroupAuction, Participant, ProfitAndValue, SeatScore
from gridgavel.formats.documents import load_document
from gridgavel_shared.settings import parse
from tests.processes import doc_blocks


def started(people, seats=("a",), seed=0, **experiment):
    state = GameState(
        id="g",
        title="",
        market="clock",
        created_at=0,
        study="",
        address=None,
        links="class",
        seed=seed,
        experiment=parse(Experiment, experiment),
        seats_for_people=seats,
        people={f"P{n}": Participant(id=f"P{n}", name=f"Name {n}") for n in range(people)},
    )
    form_groups(state)
    return state


def seated(group):
    return [assignment.person for assignment in group.assignments.values() if assignment.person]


@pytest.mark.parametrize(("people", "sizes"), [(1, [1]), (4, [4]), (5, [2, 3]), (30, [3, 3, *[4] * 6])])
def test_everyone_has_one_seat_in_groups_of_even_size(people, sizes):
    state = started(people, ("a", "b", "c", "d"))
    assert sorted(len(seated(group)) for group in state.groups) == sizes
    assert sorted(person for group in state.groups for person in seated(group)) == sorted(state.people)


def test_treatments_are_balanced_and_fall_by_the_seed_alone():
    def draw(seed):
        groups = started(7, seed=seed, treatments=[{"id": name} for name in "xyz"]).groups
        return {seated(group)[0]: group.treatment for group in groups}

    draws = [draw(seed) for seed in range(300)]
    assert draws[5] == draw(5)
    assert {tuple(sorted(Counter(each.values()).values())) for each in draws} == {(2, 2, 3)}
    # The first to arrive gets each treatment 100 times in the mean, give or take 8.
    assert all(70 < count < 130 for count in map(Counter(each["P0"] for each in draws).get, "xyz"))


@pytest.mark.parametrize(
    ("terms", "points", "amount"),
    [
        ({"rate": 0.1}, 3, 0.3),
        ({"rate": 0.001, "show_up_fee": 5, "round_to": 0.5}, 1001, 6.5),
        ({"rate": 0.01, "show_up_fee": 5}, -200, 5),
        ({"rate": 0.01, "show_up_fee": 5, "floor": 0}, -200, 3),
        ({"rate": 0.01, "show_up_fee": 5, "floor": 8}, 200, 8),
    ],
)
def test_a_payment_is_the_fee_and_the_points_at_least_the_floor_and_rounded_up(terms, points, amount):
    assert Payment(**terms).amount(points) == amount


@pytest.mark.parametrize(
    ("experiment", "ranks"),
    [
        ({}, {"P0": 1, "P1": 1, "P2": 3}),
        ({"points": "value"}, {"P0": 3, "P1": 1, "P2": 2}),
        ({"rank_by": "lead"}, {"P0": 3, "P1": 2, "P2": 1}),
    ],
)
def test_the_leaderboard_ranks_by_what_the_experiment_names_and_ties_share_a_rank(experiment, ranks):
    earned = {"P0": (10, 1, 12), "P1": (10, 9, 9), "P2": (5, 5, 0)}
    state = started(3, **experiment)
    for group in state.groups:
        profit, value, model = earned[person := seated(group)[0]]
        own, models = ProfitAndValue(profit=profit, value=value), ProfitAndValue(profit=model, value=model)
        seats = {"a": SeatScore(person=person, own=own, model=models, comparison="ready")}
        group.auctions.append(
            GroupAuction(auction="", seats=("a",), ending=Ending(status="", prices=(), seats=seats))
        )
    standings = Standings(state)
    assert {person: row.rank for person, row in standings.ranks.items()} == ranks
    last = max(ranks, key=ranks.get)
    assert [(row.rank, row.is_you) for row in standings.public_ranks(1, last)] == [(1, False), (3, True)]


def test_the_manuals_experiment_pays_what_the_manual_says(tmp_path):
    (file := tmp_path / "study.yaml").write_text(doc_blocks("guides/host-a-class.md", "yaml")[0])
    assert parse(Experiment, load_document(file).data["experiment"]).payment.amount(2130) == 9.5
