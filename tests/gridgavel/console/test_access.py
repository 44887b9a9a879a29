"""Every route of the console, with every kind of token."""

import re
from types import SimpleNamespace

import pytest

from gridgavel.console.routes import games, people, projector, runs
from tests.auctioneer.hosting import body, clock, refusal
from tests.gridgavel.console.playing import ask, following, message, new_game

ROUTES = [
    (method, route.path, holders)
    for router, holders in (
        *((each, {"host"}) for each in (games.router, games.live, runs.router, runs.live)),
        (projector.router, {"projector", "other projector"}),
        (people.router, {"person", "other person"}),
    )
    for route in router.routes
    for method in getattr(route, "methods", ["SOCKET"])
]
CODES = {"class", "other class"}


@pytest.fixture(scope="module")
def held(server):
    game, other = new_game(server, wait_seconds=600), new_game(server)
    ada, bob = game.join("Ada"), other.join("Bob")
    game.act("start")
    tokens = {
        "host": server.token,
        "person": ada.token,
        "class": game.code,
        "projector": game.links()["projector"]["code"],
        "seat": ada.when(auction_label="Auction")["seat_token"],
        "other person": bob.token,
        "other class": other.code,
        "other projector": other.links()["projector"]["code"],
        "moved": bob.token.replace(other.id, game.id),
        "cut": ada.token[:-1],
    }
    names = {"game": game.id, "run": server.create(clock()).id, "case": "three-sellers", "suffix": "zip"}
    names["auction"] = "none-has-ended"
    yield SimpleNamespace(game=game, tokens=tokens, names=names, bob=bob)
    game.act("cancel")


def is_admitted(server, method, path, token):
    if method == "SOCKET":
        with following(server, path, token) as until:
            first = until()
        assert first.get("error", {"code": "unauthorized"})["code"] == "unauthorized"
        return "error" not in first
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    reply = server.http.request(method, f"/console/api/{path}", headers=headers, json={})
    assert reply.status_code in (200, 401, 409, 422)
    return reply.status_code != 401


@pytest.mark.parametrize(("method", "path", "holders"), ROUTES, ids=[f"{m} {p}" for m, p, _ in ROUTES])
def test_a_route_admits_only_those_it_is_for(server, held, method, path, holders):
    if path == "/join":
        holders = CODES | holders if method == "GET" else CODES
    path = re.sub(r"{(\w+)}", lambda name: held.names[name[1]], path[1:])
    tokens = held.tokens | {"nobody": ""}
    assert {who for who, token in tokens.items() if is_admitted(server, method, path, token)} == holders


def test_a_token_shows_its_own_game_and_opens_nothing_of_the_auctioneers(server, held):
    assert (held.bob.me()["name"], held.bob.me()["stage"]) == ("Bob", "lobby")
    assert body(ask(server, "GET", "projector", held.tokens["other projector"]))["groups"] == []
    for who in ("person", "class", "projector"):
        assert {refusal(server.ask("GET", path, held.tokens[who])) for path in ("/auctions", "/seat")} == {
            (401, "unauthorized")
        }


def test_a_wrong_link_says_what_to_do(server, held):
    assert "ask your host" in message(ask(server, "GET", "join", held.tokens["cut"]))
    with following(server, "me/live", "é") as until:
        assert "ask your host" in until()["error"]["message"]
