"""Each paper, through `reproduce`. The published figures and their recomputations stand in the package."""

import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from rich.console import Console

from gridgavel.analysis.equilibria import PayoffTable, de_la_torre_table, read_payoffs
from gridgavel.papers import PAPERS, de_la_torre, run_trials
from gridgavel.papers.capped_game import STORED_PAYOFFS
from gridgavel.papers.de_la_torre_iteration import judge_iterations
from gridgavel.papers.terminal import show

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "papers.md"
VERDICTS = {
    "barroso": {"calibrated": 10, "holds in kind": 4, "not reproducible": 5},
    "gross-finlay": {"holds in kind": 7, "not reproducible": 1},
    "de-la-torre": {"reproduced": 9, "not reproducible": 2, "read back": 21, "input": 6},
    "swider": {"reproduced": 27, "holds in kind": 4, "not reproducible": 20},
    "zhang": {"holds in kind": 3, "not reproducible": 9},
}
# For each row of the page: how its `figure` begins, and a pattern for the "place: name" of its own figures.
ROWS = {
    "barroso": {
        "prices of 2005": "and IV: price of",
        "rounds (section V.C)": "and IV: rounds",
        "average MW sold": " sold$",
        "sellers that contract": "sellers under",
        "average MW by product": "average MW of",
        "the product that ends": "oversupplied",
        "average prices": "real auction: price",
        "rounds (the real auction)": "real auction: rounds",
        "indifference price": "indifference",
        "risk-neutral": "risk-neutral",
        "risk-averse": "risk-averse",
    },
    "gross-finlay": {
        "bids that earn more": "beat cost",
        "the lowest profit": "lowest profit|volatility",
        "the best second elbow": "second elbow",
        "the best second slope": "second slope",
        "slopes tried": "slopes that",
        "output when running": "when running",
        "the week's profit": "week's profit",
    },
    "de-la-torre": {
        "equilibria #1": r"Table IV: #[^5]",
        "equilibrium #5": "Table IV: #5",
        "pure equilibria": "pure equilibria",
        "E1's strategies": "left to E1",
        "cells of Table III": "cells left",
        "equilibria in which E2": "low evenings",
        "the 18 profits": "profits: #[^5]",
        "the equilibrium that another": "dominated",
        "E1's lowest": "est profit",
        "the profits of #5": "profits: #5",
        "units, nodes": ": (units|nodes|lines)",
    },
    "swider": {
        "expected efficiency": "efficiency price",
        "expected marginal": "marginal price",
        "simultaneous bids": "simultaneous: bid",
        "sequential bids for o1": "sequential: bid",
        "reserve profit, simultaneous": "simultaneous: reserve",
        "reserve profit, sequential": "sequential: reserve",
        "simultaneous MW of o1": "simultaneous, MW of o[^3]",
        "simultaneous MW of o3": "simultaneous, MW of o3",
        "sequential MW": "sequential, MW",
        "sequential bids for o6": "sequential bid,",
        "spot profit": "spot €",
        "the sequence changes": "moves spot",
        "total profit": "total €",
        "the sequential plan": "sequence gains",
        "it asks more": "sequence raises",
    },
    "zhang": {
        "the bids, against those": "against chances",
        "the chances": "H of",
        "the bids, against the best": "best bids",
        "reserve prices": "reserve price",
    },
}
FULL_ROWS = {
    "hours whose output": "still moving",
    "daily output": "daily output",
    "mean price": "hours 1 to 8",
    "hours of the two peaks": "two peaks",
    "cells cleared": "cells cleared",
    "cells in which E1": "cells with",
    "E1's lowest": "est profit",
    "E1's strategies": "left to E1",
    "our pure equilibria": "pure equilibria|of them",
}


def documented(paper, table=0):
    """The rows of one of the paper's tables: the figure with its place, published, ours and the verdict."""
    section = next(part for part in PAGE.read_text(encoding="utf-8").split("\n## ") if f"(`{paper}`)" in part)
    lines = [block for block in section.split("\n\n") if block.startswith("|")][table].splitlines()[2:]
    rows = [[cell.strip() for cell in line.split("|")] for line in lines]
    return [
        (f"{name} ({at})", published, ours, verdict) for _, at, name, published, ours, _, verdict, _ in rows
    ]


def with_own_figures(rows, patterns, figures):
    """Each row beside the figures that it is about. Every figure must be in exactly one row."""
    paired = []
    for row in rows:
        (pattern,) = (pattern for start, pattern in patterns.items() if row[0].startswith(start))
        paired.append((row, [each for each in figures if re.search(pattern, f"{each.place}: {each.name}")]))
    assert Counter(each for _, own in paired for each in own) == Counter(figures)
    return paired


def says(cell, shown):
    """Whether a cell lists these figures in order. After "about", each is right to its last digit but 0s."""
    if cell.replace("; ", ", ") == ", ".join(shown) or {cell} == set(shown):
        return True
    written = re.split("[,;] ", cell.removeprefix("about "))
    if not cell.startswith("about ") or len(written) != len(shown):
        return False
    pairs = ([Decimal(text.replace(",", "")) for text in pair] for pair in zip(written, shown, strict=True))
    # A round number is still held to 2%, lest 70 stand for anything from 60 to 80.
    return all(
        abs(rough - exact) < min(Decimal(10) ** rough.normalize().as_tuple().exponent, max(exact / 50, 1))
        for rough, exact in pairs
    )


def check_row(row, own):
    _, published, ours, verdict = row
    theirs, found = zip(*(figure.shown for figure in own), strict=True)
    assert {figure.verdict for figure in own} == {verdict}, row
    assert published == "as printed" or says(published, theirs), (row, theirs)
    assert found == theirs if ours == "the same" else says(ours, found), (row, found)


@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_earns_its_verdict_and_is_as_its_row_in_the_docs_says(paper, capsys):
    result = run_trials([paper])
    assert result.failures == ()
    assert Counter(figure.verdict for figure in result.figures) == VERDICTS[paper]
    show(result, Console(width=200, color_system=None))
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 80
    for row, own in with_own_figures(documented(paper), ROWS[paper], result.figures):
        check_row(row, own)


@pytest.mark.parametrize(
    ("cell", "is_right"),
    [
        ("6,664.8; 8,931.8", True),
        ("about 6,700; 8,900", True),
        ("8,931.8; 6,664.8", False),
        ("about 8,900; 6,700", False),
        ("about 7,000; 9,000", False),
        ("6,664.8", False),
        ("much", False),
    ],
)
def test_a_cell_must_have_all_of_its_own_figures_in_order(cell, is_right):
    assert says(cell, ("6,664.8", "8,931.8")) == is_right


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


def test_the_cell_that_was_filled_in_from_table_iv_has_no_say_in_what_is_reproduced(monkeypatch):
    def richer(payoffs):
        payoffs[5, 4, 2] = 2000  # every neighbour would move there
        return payoffs

    monkeypatch.setattr(de_la_torre, "de_la_torre_table", lambda: changed_table(richer))
    verdicts = [figure.verdict for figure in run_trials(["de-la-torre"]).figures]
    assert verdicts.count("reproduced") == VERDICTS["de-la-torre"]["reproduced"]


def test_our_stored_table_passes_and_is_as_the_docs_say():
    stored = list(de_la_torre.judge_table(read_payoffs(STORED_PAYOFFS)))
    unplayed = list(judge_iterations(np.ones((20, 24)), np.ones((20, 24))))
    for row, own in with_own_figures(documented("de-la-torre", 1), FULL_ROWS, unplayed + stored):
        if own[0] in stored:
            check_row(row, own)
        else:  # the iteration takes minutes, and its path depends on the solver's version
            assert says(row[1], [figure.shown[0] for figure in own]), row
