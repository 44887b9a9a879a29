import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgavel_shared.wire import Refusal, decode

TEXTS = st.text('[]{}"\\e0', max_size=4)


@given(st.lists(st.tuples(st.booleans(), TEXTS), min_size=30, max_size=35))
def test_nesting_is_counted_whatever_brackets_the_strings_hold(levels):
    value = 0
    for is_list, text in levels:
        value = [text, value] if is_list else {text: value}
    if len(levels) <= 32:
        assert decode(json.dumps(value).encode()) == value
    else:
        with pytest.raises(Refusal, match="nested more than 32"):
            decode(json.dumps(value).encode())


@pytest.mark.parametrize("depth", [32, 33])
def test_32_levels_are_the_most(depth):
    body = b"[" * depth + b"0" + b"]" * depth
    if depth == 32:
        assert decode(body) == json.loads(body)
    else:
        with pytest.raises(Refusal, match="nested"):
            decode(body)


@pytest.mark.parametrize("number", ["1e309", "-2.5E+999", "1e0400", "9" * 400 + ".0", "9" * 250 + "e99"])
def test_a_number_too_large_to_be_finite_is_refused(number):
    with pytest.raises(Refusal, match="too large to be finite"):
        decode(f'{{"a": [{number}]}}'.encode())


def test_the_largest_finite_numbers_are_read():
    assert decode(b'[1e308, 1e-999, "1e999"]') == [1e308, 0, "1e999"]
