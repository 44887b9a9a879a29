"""Bids, drafts, refusals and defaults, as a pulled seat meets them."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from tests.auctioneer.hosting import AWARDS, body, clock, lots, refusal


def previous_lots(auction, seat, after=1):
    return auction.message(seat, after)["products"][0]["previous_lots"]


def test_the_last_bid_before_the_close_counts(server):
    auction = server.start(clock())
    for count in (55, 50, 55):
        assert body(auction.bid("alpha", 1, lots(count))) == {"round": 1, "final": True, "counted": True}
    assert auction.own("alpha")["bid"]["bid"] == lots(55)
    assert auction.own("beta")["bid"] is None
    body(auction.bid("beta", 1, lots(60)))
    assert previous_lots(auction, "alpha") == 55
    assert refusal(auction.bid("alpha", 1, lots(50))) == (409, "round_closed")
    assert refusal(auction.bid("alpha", 3, lots(50))) == (409, "round_closed")


def test_a_draft_holds_the_round_open_and_counts_at_the_deadline(server):
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    body(auction.bid("alpha", 1, lots(50, final=False)))
    body(auction.bid("beta", 1, lots(60)))
    assert auction.poll("alpha", after=1, wait=0.1).status_code == 204
    body(auction.post("deadline", seconds_left=0.05))
    assert previous_lots(auction, "alpha") == 50
    assert auction.events("defaulted") == []


def test_an_uncounted_bid_is_checked_and_stored_to_no_effect(server):
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    assert body(auction.bid("alpha", 1, lots(1, counted=False, memory="shadow")))["counted"] is False
    assert refusal(auction.bid("beta", 1, lots(61, counted=False))) == (422, "illegal_bid")
    body(auction.bid("beta", 1, lots(2, counted=False)))
    assert [seat["awaited"] for seat in auction.summary()["seats"]] == [False, True]
    body(auction.bid("beta", 1, lots(60)))
    assert (previous_lots(auction, "alpha"), auction.message("alpha", 1)["memory"]) == (60, None)
    assert [event["counted"] for event in auction.events("bid_placed")] == [True, False, False, True]


def test_an_illegal_uncounted_bid_is_not_blamed_for_a_default(server):
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    assert refusal(auction.bid("beta", 1, lots(61, counted=False))) == (422, "illegal_bid")
    body(auction.post("deadline", seconds_left=0))
    assert auction.result()["defaults"] == [{"round": 1, "seat": "beta", "reason": "silent"}]


def test_memory_comes_back_to_its_seat_alone_and_outlives_a_default(server):
    auction = server.start(clock(on_silence="repeat"))
    body(auction.bid("alpha", 1, lots(60, memory={"seen": [1, "é"]})))
    body(auction.bid("beta", 1, lots(60)))
    assert auction.message("beta", 1)["memory"] is None
    body(auction.post("deadline", seconds_left=0))
    assert auction.message("alpha", 2)["memory"] == {"seen": [1, "é"]}


def test_the_same_bid_is_one_bid_at_once_and_after_its_round(server):
    auction = server.start(clock())
    with ThreadPoolExecutor(8) as pool:
        for seat in ("alpha", "beta"):  # beta's first copy closes the round on the others
            receipts = list(pool.map(auction.bid, [seat] * 8, [1] * 8, [lots(60)] * 8))
            assert [receipt.status_code for receipt in receipts] == [200] * 8
    auction.message("alpha", 1)
    body(auction.bid("alpha", 2, lots(59)))
    assert body(auction.bid("alpha", 1, lots(60)))["round"] == 1
    placed = [(event["round"], event["seat"]) for event in auction.events("bid_placed")]
    assert placed == [(1, "alpha"), (1, "beta"), (2, "alpha")]


def test_a_bid_that_races_the_close_either_counts_or_is_refused(server):
    seats = [f"s{number}" for number in range(40)]
    auction = server.start(clock(seats=seats))
    with ThreadPoolExecutor(8) as pool:
        replies = {seat: pool.submit(auction.bid, seat, 1, lots(60)) for seat in seats[:20]}
        pool.submit(auction.post, "deadline", seconds_left=0)
        replies |= {seat: pool.submit(auction.bid, seat, 1, lots(60)) for seat in seats[20:]}
    refused = [seat for seat in seats if replies[seat].result().status_code != 200]
    assert auction.awaits("round_closed")["outcome"]["products"][0]["supply"] == 60 * (40 - len(refused))
    assert [event["seat"] for event in auction.events("defaulted")] == refused


@pytest.mark.parametrize(
    ("bid", "rule"),
    [
        (lots(61), "eligibility"),
        (lots(1.5), "format"),
        (lots("60"), "format"),
        ([60], "format"),
        (lots(60, exit_price={"base": 95}), "format"),
        ({"lots": {}}, "products"),
        (lots(60, round=2), "round"),
        (lots(60, memory="m" * 2**16), "memory"),
    ],
)
def test_an_illegal_bid_is_refused_with_its_rule_and_may_be_put_right(server, bid, rule):
    auction = server.start(clock())
    reply = auction.bid("beta", 1, bid)
    assert (*refusal(reply), reply.json()["error"]["rule"]) == (422, "illegal_bid", rule)
    assert auction.own("beta")["bid"] is None
    assert [event["rule"] for event in auction.events("seat_failed")] == [rule]
    result = auction.play_out("alpha", "beta")
    assert (result["awards"], result["defaults"]) == (AWARDS, [])


def test_a_body_over_the_limit_is_refused(server):
    auction = server.start(clock())
    assert refusal(auction.bid("beta", 1, lots(60, padding="p" * 4 * 2**20))) == (413, "too_large")


def test_a_seat_that_has_left_is_not_asked_and_may_not_bid(server):
    auction = server.start(clock(seats=["alpha", "beta", "gamma"]))
    for seat, count in {"alpha": 60, "beta": 60, "gamma": 0}.items():
        body(auction.bid(seat, 1, lots(count)))
    auction.message("alpha", 1)
    assert auction.poll("gamma", after=1, wait=0).status_code == 204
    assert auction.bid("gamma", 2, lots(0)).json()["error"]["rule"] == "active_seat"


@pytest.mark.parametrize(("on_silence", "default"), [("withdraw", 0), ("repeat", 55)])
def test_a_silent_seat_gets_the_announced_default_with_a_flag(server, on_silence, default):
    auction = server.start(clock(on_silence=on_silence))
    body(auction.bid("alpha", 1, lots(60)))
    body(auction.bid("beta", 1, lots(55)))
    assert auction.message("beta", 1)["default_bid"] == lots(default)
    body(auction.bid("alpha", 2, lots(60)))
    body(auction.post("deadline", seconds_left=0.05))
    assert auction.awaits("round_closed", 2)["outcome"]["products"][0]["supply"] == 60 + default
    [flag] = auction.events("defaulted")
    assert (flag["round"], flag["seat"], flag["bid"], flag["reason"]) == (2, "beta", lots(default), "silent")


def test_silence_can_pause_the_auction_with_its_bids_kept(server):
    auction = server.start(clock(on_silence="pause"))
    body(auction.bid("alpha", 1, lots(60)))
    body(auction.post("deadline", seconds_left=0.05))
    paused = auction.awaits("paused")
    assert (paused["reason"], paused["detail"]) == ("silence", "beta: no bid came in time")
    body(auction.post("resume"))
    body(auction.bid("beta", 1, lots(60)))
    result = auction.play_out("alpha", "beta", after=1)
    assert (result["awards"], result["defaults"]) == (AWARDS, [])


@contextmanager
def unwritable(auction):
    """Have SQLite refuse this auction's events, as a full disk would."""
    with closing(sqlite3.connect(auction.server.store, isolation_level=None)) as db:
        db.execute(
            f"CREATE TRIGGER full BEFORE INSERT ON events WHEN new.auction = '{auction.id}'"
            " BEGIN SELECT raise(ABORT, 'the disk is full'); END"
        )
        try:
            yield
        finally:
            db.execute("DROP TRIGGER full")


def test_what_cannot_be_stored_is_refused_and_has_no_effect(server):
    auction = server.start(clock())
    with unwritable(auction):
        assert refusal(auction.bid("alpha", 1, lots(60))) == (503, "store_failed")
        assert refusal(auction.post("cancel")) == (503, "store_failed")
    assert auction.own("alpha")["bid"] is None
    body(auction.bid("alpha", 1, lots(60)))
    assert auction.play_out("alpha", "beta")["awards"] == AWARDS


def test_a_called_seat_is_not_defaulted_for_a_failure_of_the_store(server, bidders):
    def answer_while_unwritable(call):
        if len(beta.calls) > 1:
            call.reply(lots(0))
            return
        with unwritable(auction):
            call.reply(lots(0))
            server.running.says(f"auction {auction.id} waits for its store")

    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    beta = bidders.add(answer_while_unwritable)
    body(auction.post("assignments", seat="beta", url=beta.url))
    assert auction.result()["defaults"] == []
