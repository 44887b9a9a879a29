"""Seats that the auctioneer calls, and the ways in which they go wrong."""

import threading

import pytest

from tests.auctioneer.called_bidders import honest
from tests.auctioneer.hosting import AWARDS, body, clock, lots, sold_at
from tests.processes import eventually


def test_called_seats_get_each_round_once_and_then_their_own_result(server, bidders):
    alpha, beta = bidders.add(), bidders.add()
    assert server.start(clock({"alpha": alpha.url, "beta": beta.url})).result()["awards"] == AWARDS
    eventually(lambda: len(alpha.calls) == len(beta.calls) == 5)
    assert [message["products"][0]["price"] for message in beta.messages] == [100, 90, 80, 70, 70]
    own = {"seat": "alpha", "product": "base", "side": "sell", "quantity": 60, "price": 70, "payment": 4200}
    assert (alpha.messages[-1]["awards"], beta.messages[-1]["awards"]) == ([own], [])


def test_each_url_is_shown_a_caller_token_of_its_own(server, bidders):
    alpha, beta = bidders.add(), bidders.add()
    server.start(clock({"alpha": alpha.url, "beta": beta.url})).result()
    tokens = [body(server.ask("GET", "/caller-token", params={"url": b.url}))["token"] for b in (alpha, beta)]
    assert [b.calls[0].headers["Authorization"] for b in (alpha, beta)] == [f"Bearer {t}" for t in tokens]
    assert len({*tokens, server.token}) == 3


def hang(call):
    call.server.closing.wait()


def drip(call):
    call.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\n")
    while not call.server.closing.wait(0.02):
        call.wfile.write(b" ")


def die(call):
    call.wfile.write(b'HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\n{"lots"')


def redirect(call):
    call.reply(b"", 307, Location=call.server.add().url)


MISBEHAVIOURS = {
    # how it answers; the reason and the words of its flag; whether it is called again
    "hangs": (hang, "silent", "in time", False),
    "drips": (drip, "silent", "in time", False),
    "dies": (die, "call_failed", "", True),
    "says nothing": (lambda call: None, "call_failed", "disconnected", True),
    "speaks no HTTP": (lambda call: call.wfile.write(b"\x00\xff\xfe\r\n\r\n"), "call_failed", "", True),
    "answers 500": (lambda call: call.reply(lots(60), 500), "call_failed", "500", True),
    "answers 404": (lambda call: call.reply(lots(60), 404), "call_failed", "404", False),
    "redirects": (redirect, "call_failed", "redirects are not followed", False),
    "garbage": (lambda call: call.reply(b"<html>\xff"), "call_failed", "not JSON", False),
    "NaN": (lambda call: call.reply(lots(float("nan"))), "call_failed", "not JSON", False),
    "half a character": (lambda call: call.reply(lots(60, memory="\ud800")), "call_failed", "JSON", False),
    "huge": (lambda call: call.reply(b" " * 5 * 2**20), "call_failed", "larger than the limit", False),
    "past round": (lambda call: call.reply(lots(60, round=0)), "illegal_bid", "for round 0", False),
    "too many lots": (lambda call: call.reply(lots(61)), "illegal_bid", "eligibility is 60", False),
}


@pytest.mark.parametrize("name", MISBEHAVIOURS)
def test_a_bad_bidder_harms_only_itself(server, bidders, name):
    behaviour, reason, words, is_retried = MISBEHAVIOURS[name]
    beta = bidders.add(behaviour)
    auction = server.start(clock({"alpha": bidders.add().url, "beta": beta.url}))
    auction.awaits("bid_placed")
    if is_retried or reason == "silent":
        eventually(lambda: len(beta.calls) > is_retried)
        body(auction.post("deadline", seconds_left=0.1))

    result = auction.result()
    assert result["awards"] == sold_at(100)
    assert result["defaults"] == [{"round": 1, "seat": "beta", "reason": reason}]
    assert words in auction.awaits("defaulted")["detail"]
    assert (sum(message["type"] == "round" for message in beta.messages) > 1) == is_retried


def test_a_round_closes_at_the_deadline_of_its_rules(server, bidders):
    auction = server.start(clock({"beta": bidders.add(hang).url}, round_seconds=0.1))
    assert [flag["seat"] for flag in auction.result()["defaults"]] == ["alpha", "beta"]


def test_a_failed_call_is_retried_until_it_brings_a_bid(server, bidders):
    beta = bidders.add(lambda call: honest(call) if len(beta.calls) > 3 else call.reply(b"", 503))
    auction = server.start(clock({"alpha": bidders.add().url, "beta": beta.url}))
    assert (auction.result()["awards"], auction.result()["defaults"]) == (AWARDS, [])
    assert [event["detail"] for event in auction.events("seat_failed")] == ["it answered 503"]


def test_moving_one_seat_does_not_break_off_the_call_to_another(server, bidders):
    go = threading.Event()
    alpha, stuck = bidders.add(lambda call: go.wait() and honest(call)), bidders.add(hang)
    auction = server.start(clock({"alpha": alpha.url, "beta": stuck.url}))
    eventually(lambda: alpha.calls and stuck.calls)
    body(auction.post("assignments", seat="beta", url=bidders.add().url))
    assert auction.awaits("bid_placed")["seat"] == "beta"
    go.set()
    assert auction.result()["awards"] == AWARDS
    assert [message["round"] for message in alpha.messages[:4]] == [1, 2, 3, 4]


def test_a_called_seat_that_failed_can_be_handed_to_a_pulled_player(server, bidders):
    auction = server.start(clock({"beta": bidders.add(lambda call: call.reply(lots(61))).url}))
    auction.awaits("seat_failed")
    body(auction.post("assignments", seat="beta", url=None))
    result = auction.play_out("alpha", "beta")
    assert (result["awards"], result["defaults"]) == (AWARDS, [])
