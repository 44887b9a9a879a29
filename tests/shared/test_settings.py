import pytest

from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import parse, parse_message

LATER_UNIT = {"id": "coal", "max_output": 5, "initial": {"on": True, "added_later": 1}}


def test_a_message_may_have_unknown_keys_at_any_depth():
    assert parse_message(Unit, LATER_UNIT).initial.on


def test_a_study_may_not():
    with pytest.raises(InputError, match=r"initial\.added_later: unknown key"):
        parse(Unit, LATER_UNIT)
