import numpy as np
import pytest

import gridgavel
from gridgavel.analysis.equilibria import PayoffTable, de_la_torre_table, deletion, nash, read_payoffs
from tests.gridgavel.analysis.equilibria.brute_force import dominates, pure_equilibria, table_of, undominated

TABLE_IV = {
    ("low-high", "low-high", "low-mid"): (942.1, 209.5, 301.9),
    ("low-high", "low-mid", "high-mid"): (940.4, 205.9, 308.3),
    ("low-high", "high-high", "high-low"): (939.4, 211.2, 297.6),
    ("low-high", "high-mid", "high-high"): (931.0, 207.6, 320.9),
    ("high-high", "high-mid", "low-high"): (948.3, 209.4, 310.9),
    ("high-high", "low-high", "high-low"): (949.2, 207.5, 293.7),
    ("high-high", "low-mid", "high-high"): (944.9, 205.8, 317.7),
}
NUMBER = {cell: number for number, cell in enumerate(TABLE_IV, start=1)}


def cells(result):
    return {each.profile for each in result.equilibria}


def test_table_iii_gives_six_equilibria_of_table_iv_and_the_one_that_was_copied_from_it():
    result = gridgavel.nash("de-la-torre-table-3")
    found = result.equilibria
    assert {each.profile: tuple(each.payoffs.values()) for each in found} == TABLE_IV
    assert [each.regret for each in found] == [0] * 7
    assert {NUMBER[each.profile] for each in found if not each.verified} == {4, 5, 6, 7}
    beaten = [each for each in found if each.dominated_by is not None]
    assert [(NUMBER[each.profile], NUMBER[found[each.dominated_by].profile]) for each in beaten] == [(2, 5)]
    assert not result.complete


def test_deletion_removes_the_four_strategies_that_the_paper_does():
    (step,) = nash(de_la_torre_table()).deletions
    assert (step.player, step.dominated_by) == ("E1", "low-high")
    assert set(step.strategies) == {"low-low", "low-mid", "high-low", "high-mid"}


def test_the_bundled_table_is_the_transcription(public_data):
    given = read_payoffs(public_data / "games" / "de-la-torre-table-3.csv")
    np.testing.assert_array_equal(de_la_torre_table().payoffs, given.payoffs)


@pytest.mark.parametrize("missing", [0, 0.08])
@pytest.mark.parametrize(
    ("tolerance", "allowance"), [(0, lambda own: 0), (1, lambda own: 1), ("25%", lambda own: abs(own) / 4)]
)
def test_random_tables_equal_brute_force(missing, tolerance, allowance):
    random = np.random.default_rng(7)
    shapes = [(1,), (5,), (1, 1), (1, 4), (3, 3), (5, 6), (14, 2), (2, 3, 4), (3, 1, 3), (2,) * 5]
    for counts in shapes * 5:
        spread = random.choice([2, 4, 30])
        payoffs = random.integers(-spread, spread, (*counts, len(counts))).astype(float)
        payoffs[random.random(payoffs.shape) < missing] = np.nan
        result = nash(table_of(payoffs), tolerance=tolerance)
        found = result.equilibria
        assert {e.profile: (e.regret, e.verified) for e in found} == pure_equilibria(payoffs, allowance)
        assert [list(map(int, own)) for own in result.remaining.values()] == undominated(payoffs, allowance)

        left = [set(range(count)) for count in counts]
        for step in result.deletions:
            seat = int(step.player)
            for worse in map(int, step.strategies):
                assert dominates(payoffs, left, seat, int(step.dominated_by), worse, allowance)
                left[seat].remove(worse)

        paid = np.array([list(each.payoffs.values()) for each in found])
        for each, own in zip(found, paid, strict=True):
            assert each.dominated_by in (np.flatnonzero((paid > own).all(axis=1)).tolist() or [None])


def test_a_missing_payoff_saves_a_strategy_from_deletion():
    payoffs = np.array([[[5, 0], [5, 0]], [[1, 0], [np.nan, np.nan]]])
    result = nash(table_of(payoffs))
    assert result.deletions == ()
    assert {e.profile: e.rests_on for e in result.equilibria} == {("0", "0"): (), ("0", "1"): (("1", "1"),)}
    assert not result.complete


def test_a_missing_cell_that_its_known_payoff_rules_out_leaves_the_list_complete():
    assert nash(table_of([[[5, 1], [5, 0]], [[1, 0], [1, np.nan]]])).complete


def undercutting(size):
    own, other = np.indices((size, size))
    first = -((own - other + 1) ** 2)
    return table_of(np.stack([first, first.T], axis=-1))


def test_undercutting_unravels_one_strategy_a_round():
    result = nash(undercutting(60))
    assert {(step.round, *step.strategies) for step in result.deletions} == {
        (60 - n, str(n)) for n in range(1, 60)
    }
    assert cells(result) == {("0", "0")}


def test_deletion_that_runs_out_of_work_says_so_and_loses_no_equilibrium(monkeypatch):
    monkeypatch.setattr(deletion, "MAX_WORK", 500_000)
    result = nash(undercutting(60))
    assert 1 < len(result.remaining["0"]) < 60
    assert "Deletion stopped" in result.notes[0]
    assert (cells(result), result.complete) == ({("0", "0")}, True)


def test_a_million_cells_give_the_cournot_equilibria():
    own, other = np.indices((1000, 1000))
    profit = own * (999 - own - other)
    result = nash(table_of(np.stack([profit, profit.T], axis=-1)))
    assert cells(result) == {("333", "333"), ("332", "334"), ("334", "332")}


def test_a_tolerance_is_met_by_a_gain_of_just_its_size():
    result = nash(table_of([[0.7], [0.8], [0.69]]), tolerance=0.1)
    assert {each.profile: each.regret for each in result.equilibria} == {("0",): 0.1, ("1",): 0}


def test_a_tolerance_in_errors_allows_for_those_of_both_cells():
    table = table_of([[10], [7], [6]], errors=[[1], [2], [2]])
    assert cells(nash(table, tolerance="errors")) == {("0",), ("1",)}
    assert nash(table, tolerance="errors").remaining == {"0": ("0", "1")}
    assert cells(nash(table, tolerance="2errors")) == {("0",), ("1",), ("2",)}


def test_beyond_the_limit_the_best_paid_are_listed_and_the_rest_counted():
    result = nash(table_of(np.stack([np.diag([1, 4, 2, 3])] * 2, axis=-1)), limit=2)
    assert (cells(result), result.complete) == ({("1", "1"), ("3", "3")}, False)
    assert "Of 4 pure equilibria" in result.notes[0]


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: nash(table_of([[1]]), tolerance=-1), "not negative"),
        (lambda: nash(table_of([[1]]), tolerance="nan"), "such as 0.5"),
        (lambda: nash(table_of([[1]]), tolerance="errors"), "`error NAME`"),
        (lambda: nash(table_of([[1]]), time_limit=0), "above 0"),
        (lambda: table_of([[np.inf]]), "at most 1e.100"),
        (lambda: table_of(np.zeros((1,) * 31 + (31,))), "from 1 to 30 players"),
        (lambda: PayoffTable(["a"], [["x", "x"]], [[1], [2]]), "two strategies of 'a' are named 'x'"),
        (lambda: PayoffTable(["a"], [["x", "y"]], [1, 2]), r"shape \(2,\), not \(2, 1\)"),
    ],
)
def test_bad_arguments_are_named(work, message):
    with pytest.raises(gridgavel.InputError, match=message):
        work()
