"""A real auctioneer, seen as its host and its seats see it, and a small clock auction worked by hand.

Demand is 100, and the price falls from 100 by 10. Alpha and beta have 60 lots each, at costs of 50 and 75.
Beta leaves in round 4, at 70, and alpha sells its 60 lots for 4,200.
"""

import itertools
import shutil
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.processes import started

COSTS = {"alpha": 50, "beta": 75}
_NUMBERS = itertools.count(1)


def clock(urls=None, seats=COSTS, **rules):
    products = [{"id": "base", "demand": 100, "start_price": 100}]
    return {
        "market": {"kind": "clock", "products": products, "decrement": 10, **rules},
        "seats": [
            {"id": seat, "terms": {"eligibility": 60}, "url": (urls or {}).get(seat)} for seat in seats
        ],
    }


def sold_at(price):
    sale = {"seat": "alpha", "product": "base", "side": "sell", "quantity": 60}
    return [sale | {"price": price, "payment": 60 * price}]


AWARDS = sold_at(70)


def lots(count, **envelope):
    return {"lots": {"base": count}, **envelope}


def at_cost(announcement):
    cost = announcement["brief"] or COSTS[announcement["seat"]]
    return lots(announcement["eligibility"] if announcement["products"][0]["price"] >= cost else 0)


def refusal(reply):
    """The status and code of an error reply, which must have the one shape."""
    assert reply.json().keys() == {"error"}, reply.text
    assert reply.json()["error"].keys() == {"code", "message", "rule"}
    return reply.status_code, reply.json()["error"]["code"]


def body(reply):
    assert reply.is_success, reply.text
    return reply.json()


class Server:
    """One `gridgavel serve`."""

    def __init__(self, running, folder, http):
        self.running, self.http = running, http
        self.store = folder / "gridgavel-data" / "auctions.db"
        self.token = self.store.with_name("host.token").read_text()

    def ask(self, method, path, token=None, headers=(), **content):
        headers = {"Authorization": f"Bearer {token or self.token}", **dict(headers)}
        return self.http.request(method, path, headers=headers, **content)

    def create(self, spec):
        created = body(self.ask("POST", "/auctions", json={"id": f"a{next(_NUMBERS)}", **spec}))
        return Hosted(self, created["id"])

    def start(self, spec):
        """Create an auction, and wait until its first round is open."""
        auction = self.create(spec)
        body(auction.post("start"))
        auction.awaits("round_opened")
        return auction


class Hosted:
    def __init__(self, server, auction):
        self.server, self.id, self.path = server, auction, f"/auctions/{auction}"
        self.tokens = body(server.ask("GET", f"{self.path}/tokens"))

    def post(self, act, **fields):
        return self.server.ask("POST", f"{self.path}/{act}", json=fields)

    def summary(self):
        return body(self.server.ask("GET", self.path))

    def entries(self, **query):
        return body(self.server.ask("GET", f"{self.path}/events", params=query))

    def events(self, *types):
        return [entry["event"] for entry in self.entries(type=types)]

    def awaits(self, kind, count=1):
        """The event of this type that comes `count`th, once it has come."""
        entries = []
        while len(entries) < count:
            page = self.entries(type=kind, wait=20, after=entries[-1]["seq"] if entries else 0)
            assert page, f"no {kind} came: {self.events()}"
            entries += page
        return entries[count - 1]["event"]

    def result(self):
        return self.awaits("ended")["result"]

    def own(self, seat):
        return body(self.server.ask("GET", "/seat", self.tokens[seat]))

    def poll(self, seat, after=0, wait=20):
        return self.server.ask(
            "GET", "/seat/message", self.tokens[seat], params={"after": after, "wait": wait}
        )

    def message(self, seat, after=0):
        return body(self.poll(seat, after))

    def bid(self, seat, number, bid):
        return self.server.ask("PUT", f"/seat/bids/{number}", self.tokens[seat], json=bid)

    def play_out(self, *seats, after=0):
        """Bid at cost for these pulled seats, to the end."""
        while True:
            messages = [self.message(seat, after) for seat in seats]
            if messages[0]["type"] == "result":
                return self.result()
            after = messages[0]["round"]
            for message in messages:
                body(self.bid(message["seat"], after, at_cost(message)))


@contextmanager
def serving(folder, *options, port=0, with_toy=False):
    variables = {"PYTHONPATH": str(_install_toy_market(folder / "site"))} if with_toy else {}
    with (
        started("serve", "--port", port, *options, cwd=folder, **variables) as running,
        httpx.Client(base_url=running.address, timeout=30, trust_env=False) as http,
    ):
        running.says("Host token")
        yield Server(running, folder, http)


def _install_toy_market(site):
    """Lay it out as an installer would, so that the auctioneer finds it by its entry point."""
    record = site / "toy_market-1.dist-info"
    record.mkdir(parents=True, exist_ok=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: toy-market\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[gridgavel.markets]\ntender = toy_market:Tender\n")
    shutil.copy(Path(__file__).with_name("toy_market.py"), site)
    return site


def tender(folder):
    seats = [{"id": "alpha"}, {"id": "beta"}]
    return {"market": {"kind": "tender", "switches": str(folder)}, "seats": seats}
