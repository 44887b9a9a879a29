"""A bid or a field that recurs is read once. That must never change what it means."""

import json

import pytest

import gridgavel

STUDY = """
market: {kind: sealed, days: 4, products: [{id: x, demand: [5, 10, 10, 5]}]}
seats:
  - {id: a, capacity: [10, 10, 4, 10], strategy: "steady.py:Steady"}
  - {id: b, capacity: 10, strategy: cost, params: {cost: 50}}
"""
STEADY = """
from gridgavel import Order, SealedBid, SealedStrategy

class Steady(SealedStrategy):
    def bid(self, announcement):
        assert announcement.markets[0].products[0].demand == [5, 10, 10, 5][announcement.day - 1]
        assert [o.price for o in announcement.last_orders] == ([20] if announcement.day in (2, 3) else [])
        return SealedBid(orders=[Order(product="x", price=20, quantity=10)])
"""


@pytest.mark.parametrize("in_process", [True, False])
def test_the_same_bid_is_judged_anew_in_each_round(tmp_path, in_process):
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "steady.py").write_text(STEADY)
    run = gridgavel.run(tmp_path, in_process=in_process, out=tmp_path / "run")
    assert run.result.defaults == [{"round": 3, "seat": "a", "reason": "illegal_bid"}]
    assert [day["prices"]["x"] for day in run.result.days] == [20, 20, 50, 20]
    lines = [json.loads(line) for line in (run.folder / "bids.jsonl").read_text().splitlines()]
    assert [line["defaulted"] for line in lines if line["seat"] == "a"] == [False, False, True, False]
    assert lines[4] == {"round": 3, "seat": "a", "bid": {"orders": []}, "defaulted": True}
