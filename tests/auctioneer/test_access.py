"""Who may see and do what."""

import os
import re

import pytest

from tests.auctioneer.hosting import at_cost, body, clock, lots, refusal


def routes(server, auction, *, seats):
    """Every route that the running service describes, but for the open ones."""
    found = [
        (method.upper(), path.format(auction=auction.id, round=1))
        for path, methods in body(server.http.get("/openapi.json"))["paths"].items()
        for method in methods
        if path not in ("/health", "/ready", "/metrics", "/schema.json") and path.startswith("/seat") == seats
    ]
    assert len(found) >= (3 if seats else 14)
    return found


def test_every_route_refuses_a_missing_or_altered_token(server):
    auction, other = server.start(clock()), server.start(clock())
    token = auction.tokens["alpha"]
    caller = body(server.ask("GET", "/caller-token", params={"url": "http://127.0.0.1/"}))["token"]
    wrong = [server.token[:-1], token.replace(".0.", ".1."), token.replace(auction.id, other.id, 1), caller]
    before = auction.entries()
    for method, path in routes(server, auction, seats=True) + routes(server, auction, seats=False):
        assert refusal(server.http.request(method, path)) == (401, "unauthorized")
        assert refusal(server.http.request(method, path, headers={"Authorization": b"Bearer \xe9"}))[0] == 401
        for each in wrong:
            assert refusal(server.ask(method, path, each, json=lots(60))) == (401, "unauthorized")
    assert auction.entries() == before


def test_the_hosts_routes_refuse_seats_and_the_seats_routes_refuse_the_host(server):
    auction, other = server.start(clock()), server.start(clock())
    for method, path in routes(server, auction, seats=False):
        for token in (auction.tokens["alpha"], other.tokens["alpha"]):
            assert refusal(server.ask(method, path, token)) == (403, "forbidden")
    for method, path in routes(server, auction, seats=True):
        assert refusal(server.ask(method, path)) == (401, "unauthorized")


def test_a_seats_token_acts_for_that_seat_of_that_auction_alone(server):
    auction, other = server.start(clock()), server.start(clock())
    body(other.bid("beta", 1, lots(7, seat="alpha", auction=auction.id)))
    assert auction.events("bid_placed") == []
    assert [event["seat"] for event in other.events("bid_placed")] == ["beta"]


def test_no_reply_to_a_seat_shows_demand_reserve_price_or_another_seat(server, bidders):
    products = [{"id": "base", "demand": 987_654, "start_price": 100, "reserve_price": 93.21}]
    beta = bidders.add(lambda call: call.reply(at_cost(call.message) | {"memory": "hidden"}))
    spec = clock({"beta": beta.url}, products=products, excess="ration", stop="each_product")
    spec["seats"][0]["terms"] = spec["seats"][1]["terms"] = {"eligibility": 600_000}
    auction = server.start(spec)
    auction.post("notes", seat="alpha", note="hidden")

    seen, after = [], 0
    while (message := auction.message("alpha", after))["type"] == "round":
        after = message["round"]
        seen += [message, auction.own("alpha"), auction.bid("alpha", after, lots(10**7)).json()]
        seen.append(auction.bid("alpha", after, at_cost(message)).json())
    seen += [message, auction.own("alpha")]

    assert message["awards"]
    assert not re.search(r"987,?654|93\.21|demand|reserve|beta|hidden", str(seen))
    assert not re.search(r"987,?654|93\.21|demand|reserve|alpha", str(beta.messages))


def test_no_token_is_in_the_store_or_the_services_output(server, bidders):
    beta = bidders.add()
    auction = server.start(clock({"beta": beta.url}))
    auction.play_out("alpha")
    files = [*server.store.parent.glob("auctions.db*"), server.running.errors, server.running.output]
    written = b"".join(file.read_bytes() for file in files)
    assert beta.url.encode() in written
    caller = beta.calls[0].headers["Authorization"].removeprefix("Bearer ")
    for token in (server.token, caller, *auction.tokens.values()):
        assert token[-32:].encode() not in written


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_only_its_owner_can_read_the_token_file(server):
    assert server.store.with_name("host.token").stat().st_mode & 0o777 == 0o600
