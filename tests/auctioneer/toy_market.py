"""A third party's market: one sealed round, in which the lowest price sells one unit.

Files in the folder `switches` make its clearing misbehave: `hang`, `fail` and `garble`.
"""

import time
from pathlib import Path

from gridgavel_auctioneer.markets.market import Finding, IllegalBid, Market, Rules
from gridgavel_shared.protocol.envelope import Announcement, Award, Bid, Message, Result
from gridgavel_shared.settings import Settings


class TenderRules(Rules):
    switches: str


class TenderView(Message):
    cap: float = 100


class TenderAnnouncement(TenderView, Announcement):
    pass


class TenderBid(Bid):
    price: float


class Winner(Message):
    seat: str
    price: float


class Tender(Market):
    rules_model = TenderRules
    terms_model = Settings
    announcement_model = TenderAnnouncement
    bid_model = TenderBid
    outcome_model = Winner

    def open(self):
        return None

    def announce(self, state, seat):
        return TenderView()

    def validate(self, state, seat, bid):
        if bid.price > 100:
            raise IllegalBid("cap", "the cap is 100")

    def default_bid(self, state, seat):
        return TenderBid(price=100)

    def close(self, state, bids, solver):
        switches = Path(self.rules.switches)
        (switches / "clearing").touch()
        while (switches / "hang").exists():
            time.sleep(0.02)
        if (switches / "fail").exists():
            raise ZeroDivisionError("out of order")
        if (switches / "garble").exists():
            return TenderView()
        seat = min(bids, key=lambda seat: bids[seat].price)
        return Winner(seat=seat, price=bids[seat].price)

    def advance(self, state, closed):
        return closed.outcome

    def result(self, state):
        if state is None:
            return None
        award = Award(seat=state.seat, product="unit", side="sell", quantity=1, payment=state.price)
        return Result(status="finished", rounds=1, awards=(award,))

    def audit(self, rounds, result):
        undercut = any(bid.price < each.outcome.price for each in rounds for bid in each.bids.values())
        return [Finding(1, "lowest", "a lower price was bid")] if undercut else []
