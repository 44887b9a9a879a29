"""Figures in words."""

import math

import pytest

from gridgavel_shared import words


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (1234.5, ("1,234.50", "1,234.50", "1,234.5", "1,234.5", "1,234.50")),
        (20.1234, ("20.12", "20.1234", "20.12", "20.1234", "20.12")),
        (0.004567, ("0.00457", "0.004567", "0.00457", "0.004567", "0.00457")),
        (2_500_000, ("2,500,000.00", "2,500,000.00", "2,500,000", "2,500,000", "2.50 million")),
        (-1e-9, ("0.00", "0.00", "0", "0", "0")),
        (None, ("-",) * 5),
        (math.nan, ("-",) * 5),
    ],
)
def test_each_form_of_a_number(value, written):
    forms = words.price, words.exact_price, words.amount, words.exact_amount, words.money
    assert tuple(form(value) for form in forms) == written


def test_a_range_leaves_out_what_is_not_known():
    assert [words.span(9, None, 5), words.span(5, 5.001), words.span(None)] == ["5.00 to 9.00", "5.00", "-"]


def test_the_start_of_a_list_and_its_count_read_like_the_whole():
    assert words.listed("abcdefgh", 26) == "a, b, c, d, e, f, g and 19 more"
