"""Plays a pool that is written as a user would write it: settings, seats and bids as plain data."""

import math
from dataclasses import dataclass

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.pool.market import PoolMarket
from gridgavel_auctioneer.markets.pool.outcome import PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import parse
from gridgavel_shared.solver import Solver


@dataclass
class Played:
    market: PoolMarket
    rounds: list
    states: list
    """Before each day, and after the last."""
    result: PoolResult | None

    @property
    def outcome(self):
        return self.rounds[-1].outcome

    @property
    def prices(self):
        return self.outcome.published.prices

    def output(self, unit):
        return self.outcome.dispatch.units[unit].output

    def findings(self):
        return self.market.audit(self.rounds, self.result)


def open_pool(rules, seats, seed=0):
    terms = {seat: parse(PoolTerms, each) for seat, each in seats.items()}
    return PoolMarket(parse(PoolRules, {"kind": "pool", "gap": 0} | rules), terms, seed)


def play(rules, seats, *days, seed=0):
    """Each of `days` maps seats to their bids. A seat that is left out is silent."""
    market = open_pool({"days": len(days)} | rules, seats, seed)
    states, rounds = [market.open()], []
    for written in days:
        state = states[-1]
        bids = {
            seat: parse(PoolBid, written[seat]) if seat in written else market.default_bid(state, seat)
            for seat in seats
        }
        for seat, bid in bids.items():
            market.validate(state, seat, bid)
        rounds.append(
            ClosedRound(bids, market.close(state, bids, Solver(market.rules.time_limit or math.inf)))
        )
        states.append(market.advance(state, rounds[-1]))
    return Played(market, rounds, states, market.result(states[-1]))


def unit(name, size, price, offer=None, **registered):
    """A seat with one unit of its own name, and its bid: by default, one block."""
    terms = {"units": [{"id": name, "max_output": size} | registered]}
    return name, terms, {"units": {name: {"blocks": [[size, price]]} | (offer or {})}}


def clear(demand, *units, days=1, seed=0, **rules):
    """Play seats made by `unit`, with the same bids every day, and have the audit pass the outcome."""
    periods = len(demand) if isinstance(demand[0], int | float) else 1
    seats, bids = {name: terms for name, terms, _ in units}, {name: bid for name, _, bid in units}
    played = play({"periods": periods, "demand": demand} | rules, seats, *[bids] * days, seed=seed)
    assert played.findings() == []
    return played
