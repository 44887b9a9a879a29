"""A setting's own bounds hold, and not only those that every number has."""

import pytest

from tests.auctioneer.hosting import clock, refusal


@pytest.mark.parametrize(
    ("market", "words"),
    [
        (clock(tick=0)["market"], "tick: should be greater than or equal to 0.000001"),
        (clock(max_rounds=0)["market"], "max_rounds: should be greater than or equal to 1"),
        (clock(round_seconds=10**6)["market"], "round_seconds: should be less than or equal to 604800"),
        (clock(max_rounds=10**13)["market"], "max_rounds: should be less than or equal to 1000000000000"),
        ({"kind": "sealed", "quantity_tick": 0}, "quantity_tick: should be greater than or equal to 0.0"),
        ({"kind": "pool", "days": 10**6}, "days: should be less than or equal to 100000 "),
        ({"kind": "pool", "gap": -1}, "gap: should be greater than or equal to 0 "),
    ],
)
def test_a_setting_beyond_its_bounds_is_refused(house, market, words):
    reply = house.ask("POST", "/auctions", json=clock() | {"market": market})
    assert refusal(reply) == (422, "invalid")
    assert words in reply.json()["error"]["message"]


def test_a_deadline_cannot_be_moved_into_the_past(house):
    assert refusal(house.start(clock()).post("deadline", seconds_left=-1)) == (422, "invalid")
