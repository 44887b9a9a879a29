"""Days of the real pool, played in process by real strategies."""

from pathlib import Path

import numpy as np

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.pool.market import PoolMarket
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_bidder.strategies import build_strategy
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Origin, parse
from gridgavel_shared.solver import Solver


def seat(strategy, units, loads=(), **params):
    """`units` are pairs of a unit and its costs, which go in the brief."""
    return {
        "strategy": strategy,
        "params": params,
        "terms": {"units": [unit for unit, _ in units], "loads": list(loads)},
        "brief": {"costs": {unit["id"]: costs for unit, costs in units}},
    }


def plain(name, *blocks, **unit):
    """A unit with no limit but its size, and no cost but its blocks."""
    size = sum(width for width, _ in blocks)
    return {"id": name, "max_output": size, **unit}, {"blocks": [list(block) for block in blocks]}


class Pool:
    def __init__(self, seats, seed=0, **rules):
        rules = parse(PoolRules, {"kind": "pool", "periods": 1, "days": 9, "gap": 0, **rules})
        self.seats = seats
        self.market = PoolMarket(rules, {k: parse(PoolTerms, v["terms"]) for k, v in seats.items()}, seed)
        self.state = self.market.open()
        self.strategies = {
            name: build_strategy("pool", each["strategy"], each["params"], seed, Origin(Path.cwd()))
            for name, each in seats.items()
        }
        for name, strategy in self.strategies.items():
            strategy.check(self.announcement(name))

    def announcement(self, name, seconds_left=600):
        envelope = {"auction": "a", "seat": name, "round": self.state.day, "seconds_left": seconds_left}
        view = self.market.announce(self.state, name).to_json()
        return parse(PoolAnnouncement, {**envelope, **view, "brief": self.seats[name]["brief"]})

    def bid(self, name):
        """As it arrives over the wire, once the pool has found it legal."""
        bid = parse(PoolBid, self.strategies[name].bid(self.announcement(name)).to_json())
        self.market.validate(self.state, name, bid)
        return bid

    def play(self, days=1):
        for _ in range(days):
            bids = {name: self.bid(name) for name in self.seats}
            outcome = self.market.close(self.state, bids, Solver())
            self.state = self.market.advance(self.state, ClosedRound(bids, outcome))
        return outcome


def output(outcome, *units):
    return np.sum([outcome.dispatch.units[unit].output for unit in units], axis=0).tolist()
