import pytest

from gridgavel import InputError, PayoffTable, nash

NAN = float("nan")


def test_a_payoff_table_has_a_row_for_each_cell():
    table = PayoffTable(
        ["a", "b"], [["007", "1"], ["x"]], [[[0, 2]], [[NAN, 4]]], errors=[[[1, 0]], [[1, 1]]]
    )
    assert repr(table) == "<PayoffTable: 2 x 1 cells, 1 missing>"
    assert list(table.frame()) == ["a", "b", "payoff a", "payoff b", "error a", "error b"]
    assert table.tables()["payoffs"].rows == [("007", "x", 0, 2, 1, 0), ("1", "x", None, 4, None, 1)]


def test_equilibria_have_a_row_for_each_strategy_played_and_each_one_deleted():
    # Matching pennies, with a third strategy for a that always loses more.
    payoffs = [[[1, -1], [-1, 1]], [[-1, 1], [1, -1]], [[-2, 0], [-2, 0]]]
    found = nash(PayoffTable("ab", [["heads", "tails", "edge"], ["heads", "tails"]], payoffs), mixed=True)
    assert repr(found) == "<Equilibria: 1 equilibrium (0 pure, 1 mixed)>"
    assert found.tables()["equilibria"].rows == [
        (0, player, side, 0.5, 0, 0, True, False, None) for player in "ab" for side in ("heads", "tails")
    ]
    assert found.frame("deletions").strategy.tolist() == ["edge"]


def test_a_file_is_read_with_the_options_of_the_command(tmp_path):
    (file := tmp_path / "game.csv").write_text("a;payoff a\nx;1,500\ny;2\n")
    best = [nash(file, decimal=mark).equilibria[0].profile for mark in ("point", "comma")]
    assert best == [("x",), ("y",)]


def test_what_is_neither_a_table_nor_a_path_is_refused():
    with pytest.raises(InputError, match="not a list"):
        nash([[1, 2]])
