"""A strategy in a file beside the study, named wrongly."""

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
