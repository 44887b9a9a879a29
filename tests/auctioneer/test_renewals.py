"""A seat's token, renewed by the host."""

import hmac
from concurrent.futures import ThreadPoolExecutor

from gridgavel_auctioneer.events import Entry
from gridgavel_auctioneer.replay import replay
from tests.auctioneer.hosting import AWARDS, body, clock, lots, refusal
from tests.auctioneer.test_people import following

ROUTES = [("GET", path) for path in ("", "/briefing", "/history", "/message")]
ROUTES += [("PUT", "/bids/1"), ("POST", "/advice/1")]


def test_every_earlier_token_is_refused_on_every_route_and_the_new_one_plays_on(server):
    auction = server.start(clock())
    first, others = auction.tokens["beta"], auction.tokens["alpha"]
    proof = hmac.digest(server.token.encode(), f"seat\0{auction.id}\0{1}".encode(), "sha256").hex()[:32]
    assert first == f"{auction.id}.1.{proof}"

    second, third = (body(auction.post("renewals", seat="beta"))["token"] for _ in range(2))
    auction.tokens = body(server.ask("GET", f"{auction.path}/tokens"))
    assert auction.tokens == {"alpha": others, "beta": third}
    for token in (first, second, second.replace(".1-1.", ".1-2.")):
        for method, path in ROUTES:
            assert refusal(server.ask(method, f"/seat{path}", token, json=lots(0))) == (401, "unauthorized")
        with following(server, token) as update:
            assert update()["error"]["code"] == "unauthorized"

    assert auction.play_out("alpha", "beta")["awards"] == AWARDS
    assert auction.events("token_renewed") == [{"type": "token_renewed", "seat": "beta"}] * 2
    replayed = replay(auction.id, [Entry.model_validate(entry) for entry in auction.entries()])
    assert (replayed.findings, replayed.ledger.renewals) == ([], {"beta": 2})
    assert refusal(auction.post("renewals", seat="beta")) == (409, "wrong_status")


def test_those_who_wait_with_the_old_token_are_told_why_they_are_cut_off(server):
    auction = server.create(clock())
    assert refusal(auction.post("renewals", seat="gamma")) == (404, "not_found")
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(auction.poll, "beta", wait=60)
        auction.awaits("seat_joined")
        with following(server, auction.tokens["beta"]) as update:
            assert update()["seat"]["seat"] == "beta"
            body(auction.post("renewals", seat="beta"))
            assert "replaced this seat's token" in update()["error"]["message"]
        assert refusal(poll.result()) == (401, "unauthorized")
