"""A strategy in a file beside the study."""

import sys

import pytest

import gridgavel

STUDY = """
version: 1
market: {kind: clock, products: [{id: base, demand: 10, start_price: 100}]}
seats: [{id: alpha, eligibility: 60, strategy: "NAME"}]
"""
CODE = """
from gridgavel import ClockStrategy


class Cautious(ClockStrategy):
    def bid(self, announcement):
        return announcement.default_bid
"""


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mine.py", "names no class; write it as mine.py:ClassName"),
        ("mine.py:Cautius", "unknown class 'Cautius'; did you mean 'Cautious'"),
        ("mine.py:Bold", "unknown class 'Bold'; the choices are 'Cautious'$"),
    ],
)
def test_a_mistyped_class_is_told_what_would_be_right(tmp_path, name, words):
    (tmp_path / "mine.py").write_text(CODE)
    (tmp_path / "study.yaml").write_text(STUDY.replace("NAME", name))
    with pytest.raises(gridgavel.InputError, match=words):
        gridgavel.run(tmp_path / "study.yaml", out=tmp_path / "run")


def test_it_may_import_a_module_that_lies_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "my_lots.py").write_text("LOTS = {'base': 7}")
    code = CODE.replace("announcement.default_bid", "ClockBid(lots=LOTS)")
    (tmp_path / "mine.py").write_text(f"from my_lots import LOTS\nfrom gridgavel import ClockBid\n{code}")
    (tmp_path / "study.yaml").write_text(STUDY.replace("NAME", "mine.py:Cautious"))
    ended = gridgavel.run(tmp_path / "study.yaml", out=tmp_path / "run", in_process=True, report=False)
    assert [(each.seat, each.quantity) for each in ended.result.awards] == [("alpha", 7)]
