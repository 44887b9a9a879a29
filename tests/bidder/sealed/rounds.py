"""Rounds of the real sealed-bid market, played in process by real strategies."""

from pathlib import Path

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.sealed.market import SealedMarket
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_bidder.strategies import build_strategy
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid
from gridgavel_shared.settings import Origin, parse
from gridgavel_shared.solver import Solver


def seat(strategy, capacity=None, brief=None, down_capacity=None, **params):
    terms = {"capacity": capacity, "down_capacity": down_capacity}
    return {"strategy": strategy, "params": params, "brief": brief, "terms": terms}


def market(name, *products, **method):
    return {"id": name, "products": list(products), **method}


class Sealed:
    def __init__(self, seats, seed=0, **rules):
        rules = parse(SealedRules, {"kind": "sealed", "days": 10_000, **rules})
        self.seats, self.seed, self.round, self.memory = seats, seed, 1, {}
        self.market = SealedMarket(rules, {k: parse(SealedTerms, v["terms"]) for k, v in seats.items()}, seed)
        self.state = self.market.open()
        self.restart()
        for name, strategy in self.strategies.items():
            strategy.check(self.announcement(name))

    def restart(self):
        self.strategies = {
            name: build_strategy("sealed", each["strategy"], each["params"], self.seed, Origin(Path.cwd()))
            for name, each in self.seats.items()
        }

    def announcement(self, name):
        return SealedAnnouncement(
            **dict(self.market.announce_to_all(self.state)),
            **dict(self.market.announce(self.state, name)),
            auction="a",
            seat=name,
            round=self.round,
            seconds_left=600,
            brief=self.seats[name]["brief"],
            memory=self.memory.get(name),
        )

    def bid(self, name):
        """As it arrives over the wire, once the market has found it legal."""
        bid = parse(SealedBid, self.strategies[name].bid(self.announcement(name)).to_json())
        self.market.validate(self.state, name, bid)
        return bid

    def orders(self, name):
        return [(order.product, order.quantity, order.price) for order in self.bid(name).orders]

    def play(self, rounds=1, silent=()):
        for _ in range(rounds):
            placed = {name: self.bid(name) for name in self.seats if name not in silent}
            self.memory |= {name: bid.memory for name, bid in placed.items()}
            bids = {name: self.market.default_bid(self.state, name) for name in silent} | placed
            outcome = self.market.close(self.state, bids, Solver())
            self.state, self.round = (
                self.market.advance(self.state, ClosedRound(bids, outcome)),
                self.round + 1,
            )
        return outcome
