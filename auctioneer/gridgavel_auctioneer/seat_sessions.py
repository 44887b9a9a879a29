"""The sessions of an auction's seats: all that a seat's token allows, beside bidding."""

import asyncio
from collections.abc import AsyncGenerator

from gridgavel_auctioneer import events
from gridgavel_auctioneer.bid_intake import BidIntake
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.rounds import RoundLoop
from gridgavel_auctioneer.summaries import AgainstModel, Briefing, OwnSeat, PastRound, Update
from gridgavel_auctioneer.typed_events import as_stored
from gridgavel_shared.limits import MAX_CONNECTIONS_PER_SEAT
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.wire import Refusal


class SeatSessions:
    """Answers seats' requests for their state, messages and advice, and notes who has seen the result."""

    def __init__(self, log: Log, intake: BidIntake, rounds: RoundLoop) -> None:
        self._log, self._ledger, self._intake, self._rounds = log, log.ledger, intake, rounds
        self._joining: set[str] = set()
        self._pages: set[str] = set()
        """The seats that have been followed by a client that confirms, as the bidder's page does."""
        self._programs: set[str] = set()
        """The seats that have been followed by any other client."""
        self._comparisons: dict[str, AgainstModel] = {}
        self.told: set[str] = set()
        """The seats that have fetched their result, or confirmed it."""
        self.is_closed = False
        """Set as the auctioneer stops, to release all who wait."""

    @property
    def seconds_left(self) -> float | None:
        return round(self._rounds.seconds_left, 3) if self._ledger.round.is_open else None

    def require_latest(self, seat: str, renewals: int) -> None:
        """Refuse a token that was the seat's after so many renewals, if there has been another."""
        if renewals != self._ledger.renewals[seat]:
            raise Refusal(
                "unauthorized", "the host has replaced this seat's token; ask the host for the new one"
            )

    def briefing(self, seat: str) -> Briefing:
        ledger = self._ledger
        return Briefing(
            auction=ledger.id,
            seat=seat,
            market=ledger.kind,
            title=ledger.spec.title,
            rules=tuple(ledger.market.explain(seat)),
            brief=ledger.seats[seat].brief,
            pauses_on_silence=ledger.market.rules.on_silence == "pause",
        )

    def own_seat(self, seat: str) -> OwnSeat:
        ledger, current = self._ledger, self._ledger.round
        is_asked = current.is_open and seat in current.announcements
        has_advice = is_asked and seat in current.shadow_bids
        may_ask = ledger.seats[seat].advice and ledger.shadows[seat]
        absent = ledger.urls.keys() - ledger.joined - {seat} if ledger.status == "created" else ()
        shows_bid = current.is_open and ledger.is_holders(seat, current.number)
        return OwnSeat(
            auction=ledger.id,
            seat=seat,
            market=ledger.kind,
            status=ledger.status,
            round=current.number,
            seconds_left=self.seconds_left,
            bid=as_stored(current.bids.get(seat)) if shows_bid else None,
            is_asked=is_asked,
            is_called=ledger.urls[seat] is not None,
            advice=("ready" if has_advice else "awaited") if may_ask else "off",
            is_ready=seat in ledger.joined,
            others_not_ready=sum(not ledger.urls[other] for other in absent),
        )

    def is_result_unseen(self, seat: str) -> bool:
        """Whether a page may have yet to show the seat its result.

        A seat that only programs have followed does not count, since one may leave without its result.
        """
        is_for_a_page = seat in self._pages or not (seat in self._programs or self._ledger.urls[seat])
        return bool(self._ledger.ended) and is_for_a_page and seat not in self.told

    def confirm_result(self, seat: str) -> None:
        if not self._ledger.ended:
            raise Refusal("wrong_status", "there is no result yet, since the auction has not ended")
        self.told.add(seat)
        asyncio.get_running_loop().call_soon(self._log.changed.fire)  # once the reply is on its way

    def show_comparison(self, seat: str, comparison: AgainstModel) -> None:
        """Send a seat its comparison. A page that has confirmed the result must do so again."""
        self._comparisons[seat] = comparison
        if seat in self._pages:
            self.told.discard(seat)
        self._log.subscribers.notify()

    async def next_message(self, seat: str, after: int, wait: float) -> JsonObject | None:
        """The seat's announcement for a round later than `after`, or its result; None if neither comes."""
        ledger, renewals = self._ledger, self._ledger.renewals[seat]
        self._programs.add(seat)
        await self.join(seat)

        def is_asked() -> bool:
            number = ledger.round.number
            return number > after and self._intake.takes(number) and seat in ledger.round.announcements

        await self._log.new_message.until(
            lambda: is_asked() or ledger.ended or self.is_closed or ledger.renewals[seat] != renewals, wait
        )
        self.require_latest(seat, renewals)
        if ledger.ended:
            self.confirm_result(seat)
            return self._result(seat)
        return self._announcement(seat) if is_asked() else None

    async def updates(self, seat: str, confirms: bool = False) -> AsyncGenerator[Update, None]:
        """The seat's state now and after each change, to its result. Each message comes once.

        A client that `confirms` says itself when it is ready, and when it has the result: one that was sent
        may never reach a phone. Its stream stays open after the result, so that it sees the server stop.
        """
        ledger, renewals, announced, closed = self._ledger, self._ledger.renewals[seat], 0, 0
        if self._log.subscribers.count(seat) >= MAX_CONNECTIONS_PER_SEAT:
            raise Refusal("too_many", f"the seat has {MAX_CONNECTIONS_PER_SEAT} connections open; close one")
        (self._pages if confirms else self._programs).add(seat)
        with self._log.subscribers.subscribe(seat) as changed:
            while not self.is_closed:
                if not (confirms and ledger.status == "created"):
                    await self.join(seat)
                changed.clear()
                self.require_latest(seat, renewals)
                own, message = self.own_seat(seat), None
                if has_ended := bool(ledger.ended):
                    message = self._result(seat)
                    if not confirms:
                        self.confirm_result(seat)
                elif own.is_asked and announced != own.round:
                    announced, message = own.round, self._announcement(seat)
                last = self._last_round(seat) if closed != ledger.closed_rounds else None
                closed = ledger.closed_rounds
                compared = self._comparisons.get(seat)
                yield Update(
                    seat=own, message=message, closed_rounds=closed, last_round=last, comparison=compared
                )
                if has_ended and not confirms:
                    return
                await changed.wait()

    async def advice(self, seat: str, number: int, wait: float = 0) -> JsonObject:
        """The shadow's bid, which is awaited for `wait` seconds. That the seat saw it is on disk first."""
        renewals = self._ledger.renewals[seat]

        def is_awaited() -> bool:
            own = self.own_seat(seat)
            may_come = (
                own.is_asked and self._intake.takes(number) and not self._rounds.has_shadow_answered(seat)
            )
            return own.advice == "awaited" and may_come

        await self._log.changed.until(lambda: self.is_closed or not is_awaited(), wait)
        self.require_latest(seat, renewals)
        current = self._ledger.round
        if (state := self.own_seat(seat).advice) == "off":
            raise Refusal("forbidden", "this seat has no advice")
        if not self._intake.takes(number):
            raise Refusal("round_closed", f"round {number} is not open")
        if state == "awaited":
            raise Refusal("not_found", f"the model has no bid for round {number}")
        if seat not in current.advised:
            await self._log.record(events.AdviceSeen(round=number, seat=seat))
        return current.shadow_bids[seat].bid

    def for_holder(self, seat: str, past: PastRound) -> PastRound | None:
        """A closed round as the seat's present holder may see it. None if it was an earlier holder's."""
        if not self._ledger.is_holders(seat, past.round):
            return None
        told = past.announcement | self._ledger.without_past(seat, past.round)
        return past.model_copy(update={"announcement": told})

    def _announcement(self, seat: str) -> JsonObject:
        ledger, number = self._ledger, self._ledger.round.number
        told = ledger.announcement(seat, self._rounds.seconds_left) | ledger.without_past(seat, number)
        return told if ledger.is_holders(seat, number - 1) else told | {"memory": None}

    def _result(self, seat: str) -> JsonObject:
        """A seat's result, with its final round. That is not stored, as each copy would hold all offers."""
        ledger = self._ledger
        may_see = ledger.status == "finished" and ledger.is_holders(seat, ledger.closed_rounds)
        final = may_see and ledger.market.final_round(ledger.state, seat)
        return ledger.result_message(seat) | ({"final_round": final} if final else {})

    def _last_round(self, seat: str) -> PastRound | None:
        ledger = self._ledger
        last = ledger.round if ledger.round.number == ledger.closed_rounds else ledger.previous
        if seat not in last.announcements:
            return None
        counted = last.bids.get(seat) or next(each for each in last.defaults if each.seat == seat)
        past = PastRound(
            round=last.number, announcement=last.told(seat), bid=counted.bid, defaulted=seat not in last.bids
        )
        return self.for_holder(seat, past)

    async def join(self, seat: str) -> None:
        if seat in self._ledger.joined or seat in self._joining or self._ledger.ended or self._log.is_ending:
            return
        self._joining.add(seat)
        try:
            await self._log.record(events.SeatJoined(seat=seat))
        finally:
            self._joining.discard(seat)
        if self._ledger.status == "created":
            self._log.subscribers.notify()  # the others wait for one seat fewer
