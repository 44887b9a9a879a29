"""What a person's page stands on: live updates, past rounds, a shadow model and its advice."""

import json
from contextlib import ExitStack, contextmanager

from websockets.sync.client import connect

from gridgavel_shared.limits import MAX_CONNECTIONS_PER_SEAT
from tests.auctioneer.hosting import AWARDS, body, clock, lots, refusal


@contextmanager
def following(server, token):
    with connect(f"{server.running.address.replace('http', 'ws')}/seat/live", proxy=None) as socket:
        socket.send(token)
        yield lambda: json.loads(socket.recv(20))


def next_message(update):
    while not (message := update().get("message")):
        pass
    return message


def shadowed(url, **seat):
    spec = clock()
    spec["seats"][1] |= {"shadow": url, **seat}
    return spec


def test_a_live_connection_is_told_of_each_round_of_its_own_bid_and_of_the_result(server):
    auction = server.create(clock())
    with following(server, auction.tokens["beta"]) as update:
        assert update()["seat"]["status"] == "created"
        assert [seat["connected"] for seat in auction.summary()["seats"]] == [False, True]
        body(auction.post("start"))
        assert next_message(update)["products"][0]["price"] == 100
        body(auction.bid("alpha", 1, lots(59, final=False)))
        body(auction.bid("beta", 1, lots(60, final=False)))
        own = update()
        assert (own["message"], own["seat"]["bid"]["bid"]) == (None, lots(60))
        auction.play_out("alpha", "beta")
        while (message := next_message(update))["type"] == "round":
            assert message["seat"] == "beta"
        assert (message["awards"], message["products"]) == ([], [{"id": "base", "price": 70}])


def test_a_live_connection_needs_a_seats_token_and_a_seat_has_only_so_many(server):
    token = server.create(clock()).tokens["beta"]
    for wrong in ("", server.token, token.replace(".1.", ".0.")):
        with following(server, wrong) as update:
            assert update()["error"]["code"] == "unauthorized"
    with ExitStack() as stack:
        for _ in range(MAX_CONNECTIONS_PER_SEAT):
            assert stack.enter_context(following(server, token))()["seat"]["seat"] == "beta"
        assert stack.enter_context(following(server, token))()["error"]["code"] == "too_many"


def test_a_seats_history_has_its_own_last_bid_of_each_closed_round(server):
    auction = server.start(clock())
    for seat, count in (("beta", 50), ("beta", 55), ("alpha", 60)):
        body(auction.bid(seat, 1, lots(count)))
    auction.awaits("round_opened", 2)
    body(auction.bid("alpha", 2, lots(60)))
    body(auction.post("deadline", seconds_left=0))
    auction.result()
    with following(server, auction.tokens["beta"]) as update:
        pushed = update()
    history = body(server.ask("GET", "/seat/history", auction.tokens["beta"]))
    assert [(r["announcement"]["products"][0]["price"], r["bid"], r["defaulted"]) for r in history] == [
        (100, lots(55), False),
        (90, lots(0), True),
    ]
    assert (pushed["closed_rounds"], pushed["last_round"]) == (2, history[-1])


def test_a_shadow_is_told_the_same_keeps_its_own_memory_and_changes_nothing(server, bidders):
    shadow = bidders.add(lambda call: call.reply(lots(0, memory=(call.message["memory"] or 0) + 1)))
    auction = server.start(shadowed(shadow.url))
    assert auction.play_out("alpha", "beta")["awards"] == AWARDS
    told = [(each["seat"], each["products"][0]["price"], each["memory"]) for each in shadow.messages]
    assert told == [("beta", 100, None), ("beta", 90, 1), ("beta", 80, 2), ("beta", 70, 3)]
    stored = [each for each in auction.events("bid_placed") if each.get("by_shadow")]
    assert [(each["bid"], each["counted"]) for each in stored] == [(lots(0), False)] * 4


def test_a_broken_shadow_is_never_the_reason_for_its_seats_default(server, bidders):
    auction = server.start(shadowed(bidders.add(lambda call: call.reply(lots(999))).url))
    assert auction.awaits("seat_failed")["by_shadow"]
    body(auction.post("deadline", seconds_left=0))
    assert {each["reason"] for each in auction.result()["defaults"]} == {"silent"}


def test_advice_is_the_shadows_bid_and_is_logged_once_when_seen(server, bidders):
    url = bidders.add(lambda call: call.reply(lots(42))).url
    advised, plain = server.start(shadowed(url, advice=True)), server.start(shadowed(url))
    for auction in (advised, plain):
        auction.awaits("bid_placed")
    assert (advised.own("beta")["advice"], advised.own("beta")["bid"]) == ("ready", None)
    assert advised.events("advice_seen") == []
    for _ in range(2):
        assert body(server.ask("POST", "/seat/advice/1", advised.tokens["beta"])) == lots(42)
    assert advised.events("advice_seen") == [{"type": "advice_seen", "round": 1, "seat": "beta"}]
    for token in (advised.tokens["alpha"], plain.tokens["beta"]):
        assert refusal(server.ask("POST", "/seat/advice/1", token)) == (403, "forbidden")
    assert refusal(server.ask("POST", "/seat/advice/2", advised.tokens["beta"])) == (409, "round_closed")
