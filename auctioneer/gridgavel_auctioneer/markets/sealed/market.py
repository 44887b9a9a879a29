"""Sealed-bid markets as a state machine for the round loop. A round is one market, or all at once."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Literal

from gridgavel_auctioneer.markets.market import Finding, IllegalBid, Market
from gridgavel_auctioneer.markets.sealed import bidding, closing, explanation
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedOutcome, SealedResult
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_auctioneer.markets.sealed.state import ClosedSealedRound, SealedState
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Award, JsonObject, ProductResult, Result
from gridgavel_shared.protocol.sealed import (
    LastRound,
    SealedAnnouncement,
    SealedBid,
    SealedNews,
    SealedProduct,
    SealedSession,
    SealedView,
)
from gridgavel_shared.settings import Mistake
from gridgavel_shared.solver import Solver

_NO_ORDERS = SealedBid(orders=())
_MONEY_DIGITS = 9
"""Sums of payments are rounded to this, which clears the dust of adding floats."""


class SealedMarket(Market[SealedRules, SealedTerms, SealedState, SealedBid, SealedOutcome]):
    rules_model = SealedRules
    terms_model = SealedTerms
    announcement_model = SealedAnnouncement
    bid_model = SealedBid
    outcome_model = SealedOutcome
    running_totals = ("awards",)

    def __init__(self, rules: SealedRules, seats: Mapping[str, SealedTerms], seed: int) -> None:
        super().__init__(rules, seats, seed)
        self.trading_day = TradingDay(rules)
        hours = self.trading_day.hours
        for position, terms in enumerate(seats.values()):
            for key, limit in terms:
                if isinstance(limit, tuple) and len(limit) % hours:
                    cause = f"has {len(limit)} values; give whole days of {hours} hours"
                    raise InputError(cause, ("seats", position, key))
                try:
                    rules.require_on_tick(limit or 0, "quantity_tick")
                except Mistake as mistake:
                    raise InputError(str(mistake), ("seats", position, key)) from None

    def open(self) -> SealedState:
        return SealedState()

    def explain(self, seat: str) -> Iterable[str]:
        return explanation.explain(self.rules, self.seats[seat])

    def announce_to_all(self, state: SealedState) -> SealedNews:
        rules, last = self.rules, state.recent[-1].outcome if state.recent else None
        return SealedNews(
            day=state.day,
            days=rules.days,
            markets=tuple(
                self._session(state, position) for position in range(len(self.trading_day.sessions))
            ),
            seats=len(self.seats),
            tick=rules.tick,
            quantity_tick=rules.quantity_tick,
            price_floor=rules.price_floor,
            price_cap=rules.price_cap,
            last_round=LastRound(day=last.day, products=last.products) if last else None,
        )

    def _session(self, state: SealedState, position: int) -> SealedSession:
        session, stage = self.trading_day.sessions[position], position % self.trading_day.stages
        status: Literal["closed", "open", "later"] = (
            "closed" if stage < state.stage else "open" if stage == state.stage else "later"
        )
        listings = (self.trading_day.products[product.id] for product in session.products)
        return SealedSession(
            id=session.id,
            status=status,
            pricing=session.pricing,
            all_or_nothing=session.all_or_nothing,
            takes_buy_orders=session.takes_buy_orders,
            band=session.band,
            direction=session.direction,
            price_per=session.price_per,
            products=tuple(
                SealedProduct(
                    id=each.product.id,
                    hours=each.hours,
                    demand=each.demand_on(state.day),
                    background=each.product.background,
                )
                for each in listings
            ),
        )

    def announce(self, state: SealedState, seat: str) -> SealedView:
        in_mw, last = self.trading_day.quantity_tick.price, state.recent[-1] if state.recent else None
        left = bidding.capacity_left(self.trading_day, self.seats[seat], state, seat)
        return SealedView(
            capacity_left={direction: tuple(map(in_mw, by_hour)) for direction, by_hour in left.items()},
            sold_today={product: in_mw(quantity) for product, quantity in state.sold.get(seat, {}).items()},
            last_orders=last.bids[seat].orders if last else (),
            last_fills=last.outcome.fills[seat] if last else None,
            default_bid=self.default_bid(state, seat),
        )

    def without_past(self, seat: str, rounds_held: int) -> JsonObject:
        first: JsonObject = {} if rounds_held else {"last_orders": [], "last_fills": None}
        return first | (
            {"default_bid": _NO_ORDERS.to_json()} if rounds_held < self.trading_day.stages else {}
        )

    def validate(self, state: SealedState, seat: str, bid: SealedBid) -> None:
        bidding.validate(self.trading_day, self.seats[seat], state, seat, bid)

    def default_bid(self, state: SealedState, seat: str) -> SealedBid:
        if self.rules.on_silence == "repeat" and state.day > 1:
            with suppress(IllegalBid):  # there may be less capacity left than there was yesterday
                self.validate(state, seat, yesterday := state.recent[0].bids[seat])
                return yesterday
        return _NO_ORDERS

    def close(self, state: SealedState, bids: Mapping[str, SealedBid], solver: Solver) -> SealedOutcome:
        return closing.close(self.trading_day, state, bids, self.seed, solver)

    def advance(self, state: SealedState, closed: ClosedSealedRound) -> SealedState:
        sold = {seat: dict(products) for seat, products in state.sold.items()}
        totals, count = dict(state.totals), self.trading_day.quantity_tick.count
        for seat, bid in closed.bids.items():
            fills, own = closed.outcome.fills[seat], sold.setdefault(seat, {})
            for order, mw, payment in zip(bid.orders, fills.quantity, fills.payment, strict=True):
                if mw:
                    key, quantity = (seat, order.product, order.side), count(mw)
                    traded, paid = totals.get(key, (0, 0.0))
                    totals[key] = traded + quantity, paid + payment
                    if order.side == "sell":
                        own[order.product] = own.get(order.product, 0) + quantity
        recent = (*state.recent, closed)[-self.trading_day.stages :]
        if state.stage + 1 < self.trading_day.stages:
            return SealedState(state.day, state.stage + 1, sold, recent, state.days, totals)
        return SealedState(state.day + 1, 0, {}, recent, (*state.days, _day_result(recent)), totals)

    def result(self, state: SealedState) -> SealedResult | None:
        if state.day <= self.rules.days:
            return None
        tick, products = self.trading_day.quantity_tick, []
        for name in self.trading_day.products:
            prices = [price for day in state.days if (price := day.prices[name]) is not None]
            quantity = tick.price(sum(tick.count(day.quantities[name]) for day in state.days))
            products.append(
                ProductResult(id=name, price=statistics.mean(prices) if prices else None, quantity=quantity)
            )
        awards = (
            Award(
                seat=seat,
                product=name,
                side=side,
                quantity=tick.price(traded),
                payment=round(paid, _MONEY_DIGITS),
            )
            for (seat, name, side), (traded, paid) in sorted(state.totals.items())
        )
        rounds = self.rules.days * self.trading_day.stages
        return SealedResult(
            status="finished", rounds=rounds, products=tuple(products), awards=tuple(awards), days=state.days
        )

    def seat_result(self, result: Result, seat: str) -> JsonObject:
        """The last day's prices, as no announcement follows its last round."""
        assert isinstance(result, SealedResult)
        return {"last_prices": dict(result.days[-1].prices)}

    def final_round(self, state: SealedState, seat: str) -> JsonObject:
        last = state.recent[-1]
        return {
            "last_round": LastRound(day=last.outcome.day, products=last.outcome.products).to_json(),
            "last_orders": [order.to_json() for order in last.bids[seat].orders],
            "last_fills": last.outcome.fills[seat].to_json(),
        }

    def prices_paid(self, result: Result) -> dict[str, float | None]:
        return self.trading_day.prices_paid(result.awards)

    def audit(self, rounds: Sequence[ClosedSealedRound], result: Result | None) -> list[Finding]:
        from gridgavel_auctioneer.markets.sealed.audit import audit

        return audit(self.rules, self.seats, rounds, result)


def _day_result(rounds: Sequence[ClosedSealedRound]) -> DayResult:
    products = {name: product for closed in rounds for name, product in closed.outcome.products.items()}
    payments = dict.fromkeys(rounds[0].bids, 0.0)
    for closed in rounds:
        for seat, bid in closed.bids.items():
            paid = zip(bid.orders, closed.outcome.fills[seat].payment, strict=True)
            payments[seat] += sum(payment if order.side == "sell" else -payment for order, payment in paid)
    return DayResult(
        prices={name: product.price for name, product in products.items()},
        quantities={name: product.quantity for name, product in products.items()},
        payments={seat: round(total, _MONEY_DIGITS) for seat, total in payments.items()},
    )
