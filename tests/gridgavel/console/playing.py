"""A real server's games, as their host and their people see them, and a small study worked by hand.

Demand is 100, and the price falls from 100 by 10. Alpha and beta have 60 lots each, at costs of 50 and 75.
Left to their models, beta leaves at 70, and alpha earns 60 x 20 = 1,200.
If alpha offers only 40 lots in round 1 the clock stops at 100: it earns 2,000, and beta 60 x 25 = 1,500.
"""

import base64
import json
from contextlib import contextmanager

from websockets.sync.client import connect

from tests.auctioneer.hosting import body, lots
from tests.processes import eventually

STUDY = """\
title: Two sellers
market:
  kind: clock
  products: [{id: base, demand: 100, start_price: 100}]
  decrement: 10
  round_seconds: 600
seats:
  - {id: alpha, eligibility: 60, human: true, strategy: threshold, params: {cost: 50}}
  - {id: beta, eligibility: 60, strategy: threshold, params: {cost: 75}}
"""
BOTH = {"beta": {"player": "person"}}


def ask(server, method, path, token=None, **content):
    return server.ask(method, f"/console/api/{path}", token, **content)


def upload(server, files):
    encoded = {name: base64.b64encode(text.encode()).decode() for name, text in files.items()}
    return ask(server, "POST", "uploads", json={"files": encoded})


def set_up(server, study=STUDY, **setup):
    source = {} if "case" in setup else {"upload": body(upload(server, {"study.yaml": study}))["upload"]}
    return ask(server, "POST", "games", json=source | setup)


def new_game(server, study=STUDY, seats=None, links="class", **experiment):
    setup = {"seats": seats or {}, "links": links, "experiment": {"wait_seconds": 0} | experiment}
    return Game(server, body(set_up(server, study, **setup))["id"])


def message(reply):
    return reply.json()["error"]["message"]


@contextmanager
def following(server, path, token=None):
    """Yields a function that returns the next update for which a condition holds."""
    address = str(server.http.base_url).replace("http", "ws", 1)
    with connect(f"{address}/console/api/{path}", proxy=None) as socket:
        socket.send(server.token if token is None else token)

        def until(condition=bool):
            while not ((update := json.loads(socket.recv(30))) and condition(update)):
                pass
            return update

        yield until


class Game:
    def __init__(self, server, name):
        self.server, self.id = server, name
        self.folder = server.store.with_name("auctions-games") / name
        self.code = (self.links()["class_link"] or {}).get("code")

    def get(self, path=""):
        return ask(self.server, "GET", f"games/{self.id}{path}")

    def board(self):
        return body(self.get())

    def links(self):
        return body(self.get("/links"))

    def when(self, condition):
        return eventually(lambda: condition(board := self.board()) and board)

    def in_round(self, number, group=1):
        def is_open(board):
            auction = board["groups"][group - 1]["auction"]
            return auction and (auction["status"], auction["round"]) == ("running", number)

        return self.when(is_open)["groups"][group - 1]

    def compared(self):
        """The board, once the game has finished and every replay is done."""
        return self.when(lambda board: board["status"] == "finished" and '"pending"' not in json.dumps(board))

    def try_act(self, act, **details):
        return ask(self.server, "POST", f"games/{self.id}/acts", json={"act": act, **details})

    def act(self, act, **details):
        return body(self.try_act(act, **details))

    def try_join(self, name, **more):
        return ask(self.server, "POST", "join", self.code, json={"name": name, **more})

    def join(self, name):
        return Person(self, body(self.try_join(name))["token"])


class Person:
    def __init__(self, game, token):
        self.game, self.token = game, token

    def me(self):
        return body(ask(self.game.server, "GET", "me", self.token))

    def send(self, step, **content):
        return ask(self.game.server, "POST", f"me/{step}", self.token, json=content)

    def when(self, **expected):
        return eventually(lambda: expected.items() <= (me := self.me()).items() and me)

    def at_seat(self, method, path, **content):
        token = eventually(lambda: self.me()["seat_token"])
        return body(self.game.server.ask(method, f"/seat{path}", token, **content))

    def announcement(self, number=1):
        return self.at_seat("GET", "/message", params={"after": number - 1})

    def offer(self, count, number=1):
        assert self.announcement(number)["round"] == number
        self.at_seat("PUT", f"/bids/{number}", json=lots(count))
