"""Each paper, through `reproduce`. The published figures and their recomputations stand in the package."""

import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from rich.console import Console

from gridgavel.cases.capped_game import STORED_PAYOFFS
from gridgavel.equilibria import PayoffTable, de_la_torre_table, read_payoffs
from gridgavel.reproducing import PAPERS, de_la_torre, run_trials
from gridgavel.reproducing.terminal import show

PAGE = Path(__file__).parents[3] / "docs" / "papers.md"
VERDICTS = {
    "barroso": {"calibrated": 10, "holds in kind": 4, "not reproducible": 5},
    "gross-finlay": {"holds in kind": 7, "not reproducible": 1},
    "de-la-torre": {"reproduced": 31},
    "swider": {"reproduced": 27, "holds in kind": 3, "not reproducible": 6},
    "zhang": {"holds in kind": 3, "not reproducible": 9},
}


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)]


def documented(paper):
    """The rows of the paper's first table: published, ours and the verdict."""
    section = next(part for part in PAGE.read_text(encoding="utf-8").split("\n## ") if f"(`{paper}`)" in part)
    table = next(block for block in section.split("\n\n") if block.startswith("|"))
    rows = [[cell.strip() for cell in line.split("|")] for line in table.splitlines()[2:]]
    return [(published, ours, verdict) for _, _, _, published, ours, _, verdict, _ in rows]


@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_earns_its_verdict_and_is_as_the_docs_say(paper, capsys):
    result = run_trials([paper])
    assert result.failures == ()
    assert Counter(figure.verdict for figure in result.figures) == VERDICTS[paper]
    show(result, Console(width=200, color_system=None))
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 80
    for published, ours, verdict in documented(paper):
        shown = [figure.shown for figure in result.figures if figure.verdict == verdict]
        for side, cell in enumerate((published, ours)):
            known = {number for pair in shown for number in numbers(pair[side])}
            if cell.startswith("about"):
                for written in re.findall(r"[\d,.]*\d", cell.replace(", ", " ")):
                    figure = Decimal(written.replace(",", "")).normalize()
                    last_digit = 10.0 ** figure.as_tuple().exponent
                    assert min(abs(each - float(figure)) for each in known) < last_digit, cell
            else:
                assert cell.startswith("[") or set(numbers(cell)) <= known, cell


def changed_table(change):
    table = de_la_torre_table()
    return PayoffTable(table.players, table.strategies, change(table.payoffs.copy()))


def test_a_slip_in_table_iii_loses_an_equilibrium_of_table_iv(monkeypatch):
    def slip(payoffs):
        payoffs[2, 2, 1, 0] = 742.1  # for 942.1, at which E1 keeps to equilibrium 1
        return payoffs

    monkeypatch.setattr(de_la_torre, "de_la_torre_table", lambda: changed_table(slip))
    failed = [figure.name for figure in run_trials(["de-la-torre"]).failures]
    assert "#1 (LH, LH, LM)" in failed


def test_our_own_table_fails_if_a_cell_is_missing():
    cells, *_ = de_la_torre.judge_table(changed_table(lambda thousands: 1000 * thousands))
    assert (cells.ours, cells.verdict) == (211, "failed")


def test_our_stored_table_passes_and_is_as_the_docs_say():
    figures = {each.name: each for each in de_la_torre.judge_table(read_payoffs(STORED_PAYOFFS))}
    assert [each.name for each in figures.values() if each.fault] == []
    low, high = (figures[f"E1's {end} profit"].shown[1] for end in ("lowest", "highest"))
    count, shared = figures["pure equilibria"].ours, figures["of them in Table IV"].ours
    page = PAGE.read_text(encoding="utf-8")
    assert f"| {low}, {high} |" in page
    assert f"| {count}, of which {shared} " in page
