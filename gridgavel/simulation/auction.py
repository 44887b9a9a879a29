"""An auction in memory, driven one round at a time by whoever holds it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self

from pydantic import JsonValue
from pydantic_core import from_json, to_json

from gridgavel.simulation.record import BidT, OutcomeT, Placed, PlayedRound, Turn
from gridgavel_auctioneer.events import BidPlaced, Defaulted, Ended, MarketJson
from gridgavel_auctioneer.markets import AnyMarket
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.step import AuctionState, Carried, DefaultReason
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.history import History
from gridgavel_shared.limits import MAX_MEMORY_BYTES
from gridgavel_shared.protocol.envelope import Announcement, Bid, JsonObject, Message, Result
from gridgavel_shared.solver import Solver


class Legal(NamedTuple):
    """A bid that the market has accepted, without its envelope."""

    bid: Bid
    carried: Carried = Carried()


class NoBid(NamedTuple):
    """Why a seat gets its default bid."""

    reason: DefaultReason = "silent"
    detail: str = "no bid came in time"


class MemoryAuction:
    """An auction with no store and no clock. Round 1 is open from the start, and `close` opens the next."""

    def __init__(self, spec: AuctionSpec, auction: str = "simulation") -> None:
        self._auction = AuctionState(auction, spec)
        self.spec, self.market = spec, self._auction.market
        self.round = 0
        self.ended: Ended | None = None
        self.result: Result | None = None
        """As a stored run has it."""
        self._defaults = History[list[Defaulted]]()
        """They are kept here, where a copy shares them."""
        self._open()

    def copy(self) -> Self:
        twin = copy(self)
        twin._auction = self._auction.copy()
        return twin

    @property
    def state(self) -> Any:
        return self._auction.state

    def announcement(self, seat: str, model: type[Announcement] | None = None) -> Announcement:
        """As the seat would read it off the wire."""
        model, view = model or self.market.announcement_model, self.market.announce(self.state, seat)
        seconds = self.market.rules.round_seconds
        return self._auction.typed_announcement(model, seat, self.round, seconds, self._news, view)

    def shared_announcement(self, seat: str, model: type[Announcement]) -> Announcement:
        """As `announcement`, for a reader that changes nothing in it. Nothing is checked or copied."""
        view, seconds = self.market.announce(self.state, seat), float(self.market.rules.round_seconds)
        return self._auction.shared_announcement(model, seat, self.round, seconds, self._news, view)

    def message(self, seat: str, seconds_left: float | None = None) -> JsonObject:
        """The announcement as JSON."""
        seconds = self.market.rules.round_seconds if seconds_left is None else seconds_left
        body = self._news.to_json() | self.market.announce(self.state, seat).to_json()
        return self._auction.addressed("round", seat, {"round": self.round, "seconds_left": seconds, **body})

    def result_message(self, seat: str) -> JsonObject:
        assert self.ended
        return self._auction.addressed("result", seat, self.ended.seat_results[seat])

    def read(self, seat: str, body: JsonValue) -> Legal:
        """A seat's one answer to the open round, or the `IllegalBid` that an auctioneer would raise."""
        read = self._auction.read_bid(seat, self.round, body, to_json(body))
        self._auction.validate(seat, read)
        if not read.bid.counted:
            raise IllegalBid("counted", "the reply is the seat's one answer, so it must be a bid that counts")
        return Legal(read.bid.without_envelope(), Carried(read.bid.memory, read.ignored_keys))

    def read_reply(self, seat: str, body: JsonValue) -> Legal | NoBid:
        """A called seat's reply as the service takes it. One that asks not to be counted is no bid at all."""
        try:
            return self.read(seat, body)
        except IllegalBid as illegal:
            is_uncounted = isinstance(body, dict) and body.get("counted") is False
            return NoBid("silent" if is_uncounted else "illegal_bid", str(illegal))

    def accept(self, seat: str, bid: Bid) -> Legal:
        """As `read`, for a bid of the market's own class whose form can be trusted."""
        if (bare := bid.without_envelope()) is bid:
            self.market.validate(self.state, seat, bid)
            return Legal(bid)
        with suppress(ValueError):  # `read` says what is wrong with the memory
            memory = to_json(bid.memory)
            if bid.final and bid.counted and bid.round is None and len(memory) <= MAX_MEMORY_BYTES:
                carried = Carried(from_json(memory, allow_inf_nan=False))
                self.market.validate(self.state, seat, bare)
                return Legal(bare, carried)
        return self.read(seat, bid.to_json())

    def close(self, answers: Mapping[str, Legal | NoBid], solver: Solver | None = None) -> PlayedRound:
        """Clear the round. An active seat with no answer is silent. If this raises, nothing has changed."""
        auction, market, before = self._auction, self.market, self.state
        bids, carried, defaults = {}, {}, []
        for seat in self.active:
            if isinstance(answer := answers.get(seat), Legal):
                bids[seat], carried[seat, False] = answer
            else:
                defaults.append(auction.default(seat, self.round, *(answer or ())))
                bids[seat] = market.default_bid(before, seat).without_envelope()
        if defaults and market.rules.on_silence == "pause":
            detail = "; ".join(f"{each.seat}: {each.detail}" for each in defaults)
            raise GridgavelError(f"the auction is paused (silence): {detail}")
        closed = auction.clear(bids, solver or Solver(market.rules.time_limit or math.inf))
        after = market.advance(before, closed)
        result = market.result(after)
        played = _Round(self.round, market, before, self._news, closed, defaults)
        auction.advance(after, bids, carried, (), auction.newly_ignored(self.round, carried))
        if defaults:
            self._defaults = self._defaults.plus(defaults)
        if result:
            self._end(result)
        else:
            self._open()
        return played

    def cancel(self) -> None:
        if not self.ended:
            self._end(Result(status="cancelled", rounds=self.round - 1))

    def _open(self) -> None:
        self.round += 1
        self.active = tuple(self.market.active_seats(self.state))
        self._news = self.market.announce_to_all(self.state)

    def _end(self, result: Result) -> None:
        self.ended, self.active = self._auction.ending(result, list(chain(*self._defaults))), ()
        self.result = Result.model_validate(self.ended.result)


class _Round(PlayedRound):
    """A round that has its messages as objects, and makes their JSON only for a reader that asks for it."""

    def __init__(
        self,
        number: int,
        market: AnyMarket,
        state: object,
        news: Message,
        closed: ClosedRound[Any, Any],
        defaults: list[Defaulted],
    ) -> None:
        self.number, self.opened_at, self.closed_at = number, 0.0, 0.0
        self._market, self._state, self._news, self._closed = market, state, news, closed
        self._defaults = defaults

    @cached_property
    def to_all(self) -> MarketJson:  # type: ignore[override]
        return self._news.to_json()

    @cached_property
    def outcome(self) -> MarketJson:  # type: ignore[override]
        return dict(self._closed.outcome.to_json())

    @cached_property
    def turns(self) -> dict[str, Turn]:  # type: ignore[override]
        defaults = {each.seat: each for each in self._defaults}
        turns = {}
        for seat, bid in self._closed.bids.items():
            turns[seat] = turn = Turn(
                self._market.announce(self._state, seat).to_json(), True, default=defaults.get(seat)
            )
            if not turn.default:
                turn.placed.append(Placed(0.0, BidPlaced(round=self.number, seat=seat, bid=bid.to_json())))
        return turns

    def defaults(self) -> list[Defaulted]:
        return self._defaults

    def outcome_as(self, model: type[OutcomeT]) -> OutcomeT:
        outcome = self._closed.outcome
        return outcome if isinstance(outcome, model) else model.model_validate(self.outcome)

    def bid_as(self, seat: str, model: type[BidT]) -> BidT:
        bid = self._closed.bids[seat]
        return bid if isinstance(bid, model) else super().bid_as(seat, model)
