"""A sealed-bid study, played round by round with no service around it."""

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.sealed.market import SealedMarket
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_shared.protocol.sealed import Order, SealedBid
from gridgavel_shared.settings import parse
from gridgavel_shared.solver import Solver


def sell(quantity, price, product="p"):
    return Order(product=product, side="sell", price=price, quantity=quantity)


def buy(quantity, price, product="p"):
    return Order(product=product, side="buy", price=price, quantity=quantity)


class Auction:
    def __init__(self, seats, seed=0, **rules):
        """`seats` is their names, or their terms by name."""
        terms = seats if isinstance(seats, dict) else {seat: {} for seat in seats}
        terms = {seat: parse(SealedTerms, each) for seat, each in terms.items()}
        self.market = SealedMarket(parse(SealedRules, {"kind": "sealed"} | rules), terms, seed)
        self.state, self.rounds = self.market.open(), []

    def view(self, seat):
        return self.market.announce(self.state, seat)

    def validate(self, seat, *orders):
        self.market.validate(self.state, seat, SealedBid(orders=orders))

    def play(self, **orders):
        """Close a round, in which the seats that are not named are silent."""
        bids = {
            seat: SealedBid(orders=orders[seat]) if seat in orders else self.view(seat).default_bid
            for seat in self.market.seats
        }
        for seat, bid in bids.items():
            self.market.validate(self.state, seat, bid)
        self.rounds.append(ClosedRound(bids, self.market.close(self.state, bids, Solver())))
        self.state = self.market.advance(self.state, self.rounds[-1])
        return self.rounds[-1].outcome

    @property
    def result(self):
        return self.market.result(self.state)

    def findings(self):
        return self.market.audit(self.rounds, self.result)


def cleared(orders, product=None, seed=0, **rules):
    """One product's outcome, which has passed the audit. `orders` has each seat's list."""
    auction = Auction(list(orders), seed, products=[{"id": "p"} | (product or {})], **rules)
    outcome = auction.play(**orders)
    assert auction.findings() == []
    return outcome
