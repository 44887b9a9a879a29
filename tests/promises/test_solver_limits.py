"""A solver cannot take the service down: the real pool, on a day that HiGHS cannot finish."""

import random

import psutil

from gridgavel import replay
from tests.auctioneer.hosting import AWARDS, body, clock
from tests.processes import eventually

PERIODS = 12
_DRAW = random.Random(1)
SIZES = {f"u{number}": round(_DRAW.uniform(100, 1000), 4) for number in range(40)}
DEMAND = [round(sum(SIZES.values()) * _DRAW.uniform(0.3, 0.7), 4) for _ in range(PERIODS)]
OFFERS = {"units": {unit: {"blocks": [[size, 20]]} for unit, size in SIZES.items()}}


def clearing(house, bid=OFFERS, **rules):
    """Units that run in full or not at all make each period a subset-sum problem."""
    units = [
        {"id": unit, "min_output": size, "max_output": size, "min_up_hours": 3}
        for unit, size in SIZES.items()
    ]
    market = {"kind": "pool", "periods": PERIODS, "demand": DEMAND, "gap": 0, **rules}
    auction = house.start({"market": market, "seats": [{"id": "alpha", "terms": {"units": units}}]})
    body(auction.bid("alpha", 1, bid))
    return auction


def is_idle(house):
    return psutil.Process(house.running.process.pid).cpu_percent(interval=0.2) == 0


def has_a_schedule(auction):
    return (auction.summary()["clearing"] or {}).get("gap")


def test_an_endless_search_holds_up_nothing_and_stops_when_paused_or_cancelled(house):
    auction = clearing(house)
    eventually(lambda: has_a_schedule(auction))
    assert house.http.get("/ready").status_code == 200
    assert house.start(clock()).play_out("alpha", "beta")["awards"] == AWARDS
    assert has_a_schedule(auction)

    assert body(auction.post("pause"))["clearing"] is None
    eventually(lambda: is_idle(house))
    assert auction.own("alpha")["bid"]["bid"]["units"].keys() == SIZES.keys()

    body(auction.post("resume"))
    eventually(lambda: auction.summary()["clearing"])
    assert body(auction.post("cancel"))["status"] == "cancelled"
    eventually(lambda: is_idle(house))
    assert auction.events("round_closed") == []


def test_a_time_limit_gives_the_best_schedule_with_its_gap(house):
    auction = clearing(house, time_limit=0.3)
    result = auction.result()
    assert (result["status"], result["hit_time_limit"]) == ("finished", True)
    assert result["gap"] > 0
    assert replay(house.store, auction=auction.id).findings == ()


def test_a_time_limit_with_no_schedule_pauses_with_its_cause_and_the_bids_kept(house):
    capped = OFFERS | {"energy_caps": [{"first": 1, "last": PERIODS, "energy": 1000}]}
    auction = clearing(house, capped, time_limit=1e-9)
    paused = auction.awaits("paused")
    assert paused["reason"] == "failure"
    assert "no schedule was found within the time limit" in paused["detail"]
    assert auction.own("alpha")["bid"]["bid"]["energy_caps"] == capped["energy_caps"]

    body(auction.bid("alpha", 1, OFFERS))
    body(auction.post("resume"))
    assert auction.result()["status"] == "finished"
