"""The two cases of Roth-Erev learners, against the same sellers with their learning turned off."""

import re
from collections import Counter
from pathlib import Path
from statistics import fmean

import pytest

from gridgavel.markets.sealed.fills import all_fills
from gridgavel.study.file import load_study
from gridgavel_bidder.strategies.sealed import roth_erev
from tests.gridgavel.analysis.scoring.playing import play

CASES = "learners-uniform", "learners-pay-as-bid"
PAGE = Path(__file__).parents[3] / "docs" / "reference" / "cases.md"


def days_of(case):
    study = load_study(case, seed=1)
    return [list(all_fills(day)) for day in play(study).rounds]


def paid(days):
    return fmean(sum(fill.payment for fill in day) / 250 for day in days)


def settled(days):
    """Of the three sellers that are needed at cost, those that ask one price on most of the last 50 days.

    Drawing evenly from eleven mark-ups, a seller does so with a chance below one in a billion.
    """
    asked = Counter((fill.seat, fill.price) for day in days[-50:] for fill in day)
    return {seat for (seat, _), count in asked.items() if count > 25} & {"s1", "s2", "s3"}


@pytest.mark.parametrize("case", CASES)
def test_learners_settle_on_a_mark_up_and_buyers_pay_what_the_docs_say(case):
    days = days_of(case)
    assert [sum(fill.traded for fill in day) for day in days] == pytest.approx([250] * 300)
    assert settled(days) == {"s1", "s2", "s3"}
    row = re.search(r"^\| 1 \|(.*)\|$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)[1].split("|")
    documented = map(float, row[2 * CASES.index(case) :][:2])
    assert [paid(days[:20]), paid(days[-50:])] == pytest.approx(list(documented), abs=0.005)


@pytest.mark.parametrize("case", CASES)
def test_sellers_that_learn_nothing_never_settle(case, monkeypatch):
    monkeypatch.setattr(roth_erev, "reinforce", lambda lessons, *_: lessons)
    assert settled(days_of(case)) == set()
