"""An auction played by hand on the real market, to bring about the rounds that a bidder is tried on."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Self

from pydantic import JsonValue
from pydantic_core import to_json

from gridgavel_auctioneer.bid_reader import ReadBid
from gridgavel_auctioneer.events import BidPlaced
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec, SeatSpec
from gridgavel_shared.protocol.envelope import Bid, JsonObject, Result
from gridgavel_shared.solver import Solver

_CLEARING_SECONDS = 20


@dataclass(frozen=True)
class Setting:
    """A market's rules, the seat that is checked, and the others."""

    rules: JsonObject
    seat: SeatSpec
    rivals: tuple[SeatSpec, ...] = ()
    seed: int = 0

    @property
    def rival_id(self) -> str:
        """For a seat that a rehearsal adds."""
        taken = {each.id for each in (self.seat, *self.rivals)}
        return next(name for number in count(1) if (name := f"rival {number}") not in taken)

    def with_rules(self, **rules: JsonValue) -> Self:
        return replace(self, rules=self.rules | rules)

    def with_terms(self, **terms: JsonValue) -> Self:
        return replace(self, seat=self.seat.model_copy(update={"terms": self.seat.terms | terms}))

    def with_brief(self, brief: JsonValue) -> Self:
        return replace(self, seat=self.seat.model_copy(update={"brief": brief}))


class Rehearsal:
    """It has an id of its own, so that a bidder that keeps state takes it for a new auction."""

    def __init__(self, setting: Setting) -> None:
        spec = AuctionSpec(seed=setting.seed, market=setting.rules, seats=(setting.seat, *setting.rivals))
        self._ledger = Ledger(f"check-{secrets.token_hex(4)}", spec)
        self.market = self._ledger.market
        self.seat = setting.seat.id
        self._ledger.apply(self._ledger.opening())

    @property
    def round(self) -> int:
        return self._ledger.round.number

    @property
    def is_over(self) -> bool:
        return not self._ledger.round.is_open

    @property
    def is_asked(self) -> bool:
        return not self.is_over and self.seat in self._ledger.round.announcements

    def announcement(self, seconds_left: float = 0) -> JsonObject:
        return self._ledger.announcement(self.seat, seconds_left)

    def judge(self, body: JsonValue) -> ReadBid:
        """The seat's bid for the open round, or the `IllegalBid` that an auctioneer would raise."""
        read = self._ledger.read_bid(self.seat, self.round, body, to_json(body))
        self._ledger.validate(self.seat, read)
        if not read.bid.counted:
            raise IllegalBid("counted", "the reply is the seat's one answer, so it must be a bid that counts")
        return read

    def close(self, bids: Mapping[str, Bid]) -> Self:
        """Clear the round, with the default for each seat that has no bid here, and open the next."""
        ledger, market = self._ledger, self.market
        for seat in ledger.round.announcements:
            bid = bids.get(seat) or market.default_bid(ledger.state, seat)
            market.validate(ledger.state, seat, bid)
            ledger.apply(BidPlaced(round=self.round, seat=seat, bid=bid.content(), memory=bid.memory))
        for event in ledger.closing((), Solver(_CLEARING_SECONDS)):
            ledger.apply(event)
        if not ledger.ended:
            ledger.apply(ledger.opening())
        return self

    def end(self) -> JsonObject:
        """The seat's result message. An auction that is not over is cancelled."""
        ledger = self._ledger
        if not ledger.ended:
            ledger.apply(ledger.ending(Result(status="cancelled", rounds=ledger.closed_rounds)))
        return ledger.result_message(self.seat)
