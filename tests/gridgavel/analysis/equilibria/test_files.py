import json
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

from gridgavel.analysis.equilibria import PayoffTable, de_la_torre_table, nash, read_payoffs
from gridgavel.cli import app
from gridgavel_shared.errors import InputError

HEAD = 'NFG 1 R "t" { "a" "b" } '
NAMED = '{ { "1" "2" "3" } { "1" "2" } }'
PAYOFFS = [[[1, 2], [0, 0]], [[3, 4], [-0.5, 0.25]], [[1, 2], [70, 8]]]
FLAT = "1 2 3 4 1 2\n0 0 -1/2 .25 7e1 +8"
OUTCOMES = '{ { "x}" 1, 2 }\n{ "" 3 4 }{"\\"q\\""-0.5,1/4} { "" 70, 8 } { "unused" 9, 9 } }\n1 2 1 0 3 4'
CSV = "A,B,payoff A,payoff B\nup,left,3,2.5\nup,right,0,0\ndown,left,0,0\ndown,right,2,3\n"


def read(folder, text, name="game.nfg", encoding="utf-8", **options):
    (folder / name).write_bytes(text.encode(encoding))
    return read_payoffs(folder / name, **options)


@pytest.mark.parametrize("strategies", ["{ 3 2 }", NAMED, NAMED + '\n"a { comment }\nof 2 lines"'])
@pytest.mark.parametrize("body", [FLAT, OUTCOMES])
def test_both_forms_run_through_the_first_players_strategies_first(tmp_path, strategies, body):
    table = read(tmp_path, f"{HEAD}{strategies}\n{body}")
    assert table.payoffs.tolist() == PAYOFFS
    assert table.strategies == (("1", "2", "3"), ("1", "2"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_keep_their_quotes_and_accents_in_any_encoding(tmp_path, encoding):
    text = 'NFG 1 D "say \\"hi\\"" { "São" }\r\n{ { "5 €" "c:\\\\" "" "5 €" } }\r\n1 2 3 4\r\n'
    table = read(tmp_path, text, "game.txt", encoding)
    assert (table.title, table.players) == ('say "hi"', ("São",))
    assert table.strategies == (("5 €", "c:\\", "3", "5 € (4)"),)


def test_rationals_stay_exact_through_solving_and_writing(tmp_path):
    table = read(tmp_path, HEAD + "{ 2 2 } 1/3 0 0 1/7 0 1/3 1/7 0")
    table.write(tmp_path / "again.nfg", form="outcomes")
    (only,) = nash(tmp_path / "again.nfg", mixed=True).equilibria
    tenths = {"1": Fraction(3, 10), "2": Fraction(7, 10)}
    assert only.fractions == {"a": tenths, "b": tenths}


@pytest.mark.parametrize(
    ("payoffs", "best"),
    [
        ("0.3333333333333333 1/3 2/6", {"2", "3"}),
        ("9007199254740993 9007199254740992 1", {"1"}),
        ("0 1e-400 -0", {"2"}),
    ],
)
def test_numbers_that_no_float_tells_apart_do_not_tie(tmp_path, payoffs, best):
    table = read(tmp_path, 'NFG 1 R "" { "a" } { 3 } ' + payoffs)
    assert {each.profile[0] for each in nash(table).equilibria} == best


@pytest.mark.parametrize(("name", "form"), [("t.csv", None), ("t.nfg", "payoffs"), ("t.NFG", "outcomes")])
def test_a_table_comes_back_as_it_was_written(tmp_path, name, form):
    strategies = [["=1+1", "-10%"], ['a "b", c\\', "'x", "ação"], ["1", "01", "NA", "two\nlines"]]
    payoffs = np.random.default_rng(0).normal(size=(2, 3, 4, 3)) * [1e-9, 1, 1e9]
    table = PayoffTable(["a, b", "@x", "payoff z"], strategies, payoffs)
    table.write(tmp_path / name, form=form)
    again = read_payoffs(tmp_path / name)
    assert (again.players, again.strategies) == (table.players, table.strategies)
    np.testing.assert_array_equal(again.payoffs, payoffs)
    assert name != "t.csv" or '"\'=1+1"' in (tmp_path / name).read_text(encoding="utf-8")


def test_a_sweeps_folder_keeps_errors_and_empty_cells(tmp_path):
    table = PayoffTable(["a"], [["x", "y"]], [[1.5], [np.nan]], errors=[[0.25], [np.nan]])
    table.write(tmp_path / "payoffs.csv")
    assert (tmp_path / "payoffs.csv").read_text() == "a,payoff a,error a\nx,1.5,0.25\ny,,\n"
    again = read_payoffs(tmp_path)
    assert (again.errors.tolist(), again.missing_cells()) == ([[0.25], [0]], [("y",)])


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        "My game\n\n" + CSV.replace(",", ";").replace(".", ","),
        CSV.replace("payoff A", "Payoff_a").replace("payoff B", "PAYOFF B (EUR)"),
        "payoff B,note,A,B,payoff A\n2.5,,up,left,3\n3,hm,down,right,2\n0,,up,right,0\n0,,down,left,0",
    ],
)
def test_columns_are_found_however_they_are_spelled_and_ordered(tmp_path, text):
    assert read(tmp_path, text, "t.csv").payoffs.tolist() == [[[3, 2.5], [0, 0]], [[0, 0], [2, 3]]]


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in ["A", "payoff A"], [10, 1.5], [20, None]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    table = read_payoffs(tmp_path / "t.xlsx")
    assert (table.cell("10"), table.missing_cells()) == ({"A": 1.5}, [("20",)])


@pytest.mark.parametrize("row", ["", "up,right,,\n", "up,right,NA,NA\n"])
def test_an_absent_or_empty_cell_is_named(tmp_path, row):
    result = nash(read(tmp_path, CSV.replace("up,right,0,0\n", row), "t.csv"))
    assert result.notes[0] == "1 of 4 cells is missing: (up, right)."
    assert [each.verified for each in result.equilibria] == [False, False]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t.csv", CSV + "up,right,1,1", r"line 6: duplicate cells: \(up, right\) on lines 3 and 6"),
        ("t.csv", CSV.replace("payoff B", "profit"), "If 'B' is a player, add the column 'payoff B'"),
        ("t.csv", CSV.replace("payoff B", "payoff C"), "line 1: there is 'payoff C' but no column 'C'"),
        ("t.csv", CSV.replace("payoff B", "payoff A"), "'A' has two columns"),
        ("t.csv", CSV.replace("2.5", "inf"), "line 2, column 'payoff B': 'inf' is not a number"),
        ("t.csv", CSV.replace("down,left", ",left"), "line 4, column 'A': the cell is empty"),
        ("t.csv", CSV.replace("down,right", "Down,right"), "column 'A': 'down' looks like .* 'Down'"),
        ("t.csv", "a,b\n1,2", "no column of payoffs"),
        ("t.csv", "a;payoff a\nx;1,500", "add --decimal point"),
        ("t.csv", "a,payoff a,error a\nx,1,-1", "line 2, column 'error a': an error cannot be negative"),
        ("t.nfg", "", "line 1: expected the file to start with NFG 1 R"),
        ("t.efg", 'EFG 2 R "" { "a" }', "game tree"),
        ("t.nfg", 'NFG 1 R "open { 1 }', "a quote is opened and not closed"),
        ("t.nfg", HEAD + "{ 2 }", "2 players, but strategies for 1"),
        ("t.nfg", HEAD + "{ 2 0 }", "player 2 has no strategy"),
        ("t.nfg", HEAD + "{ 99999999999 2 } 1 2", "over the limit of 25,000,000 payoffs"),
        (
            "t.nfg",
            HEAD + "{ 2 1 }\n1 2 3",
            r"line 2: .* 4 payoffs, but there are 3; the payoffs end before \(2, 1\)",
        ),
        ("t.nfg", HEAD + "{ 1 1 }\n1 2 3", "2 payoffs, but there are 3"),
        ("t.nfg", HEAD + "{ 1 1 }\n1\n1/0", "line 3: '1/0' is not a payoff"),
        ("t.nfg", HEAD + "{ 1 1 } 1 1e999", "out of range"),
        ("t.nfg", HEAD + '{ 1 1 } {\n{ "" 1 } } 1', "line 2: outcome 1 has 1 payoffs"),
        ("t.nfg", HEAD + '{ 1 1 } { { "" 1 2 } }\n2', "line 2: '2' is not an outcome"),
        ("t.nfg", HEAD + '{ 1 1 } { { "" 1 2 ', "expected an outcome"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(tmp_path, text, name)


def test_missing_cells_are_never_written_as_the_null_outcome(tmp_path):
    with pytest.raises(InputError, match=r"fill in \(high-high, high-mid, low-low\)"):
        de_la_torre_table().write(tmp_path / "t.nfg", form="outcomes")
    assert not list(tmp_path.iterdir())


def test_the_command_prints_json_and_converts_without_replacing(tmp_path):
    (tmp_path / "t.csv").write_text(CSV)
    command = ["nash", str(tmp_path / "t.csv"), "--out", str(tmp_path / "t.nfg"), "--mixed", "--json"]
    found = json.loads(CliRunner().invoke(app, [*command, "--form", "outcomes"]).stdout)["equilibria"]
    (mixed,) = (each for each in found if not each["pure"])
    assert mixed["strategies"] == {"A": {"up": 6 / 11, "down": 5 / 11}, "B": {"left": 0.4, "right": 0.6}}
    assert mixed["payoffs"] == {"A": 1.2, "B": 15 / 11}
    assert (len(found), mixed["regret"], mixed["verified"], mixed["dominated"]) == (3, 0, True, True)
    assert '{ "" 3, 2.5 }' in (tmp_path / "t.nfg").read_text()
    assert "exists" in str(CliRunner().invoke(app, command).exception)
    assert CliRunner().invoke(app, [*command, "--overwrite"]).exit_code == 0
    assert (tmp_path / "t.nfg").read_text().endswith("3 2.5\n0 0\n0 0\n2 3\n")


def test_the_command_shows_the_steps_and_names_as_written(tmp_path):
    shown = CliRunner().invoke(app, ["nash", "de-la-torre-table-3"]).stdout
    assert "Round 1: E1 drops low-low, low-mid, high-low, high-mid: low-high always pays more" in shown
    assert "7 pure equilibria; 4 not verified" in shown
    PayoffTable("abcde", [["[red]x"]] * 5, np.ones((1,) * 5 + (5,))).write(tmp_path / "t.csv")
    assert CliRunner().invoke(app, ["nash", str(tmp_path / "t.csv")]).stdout.count("[red]x") == 5
