"""Sealed-bid markets as a state machine for the round loop. A round is one market, or all at once."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.market import Finding, IllegalBid, Market
from gridgavel_auctioneer.markets.sealed import closing, explanation
from gridgavel_auctioneer.markets.sealed.bidding import OrderChecker
from gridgavel_auctioneer.markets.sealed.capacity import Capacities
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedOutcome, SealedResult
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, SealedTerms
from gridgavel_auctioneer.markets.sealed.state import ClosedSealedRound, SealedState
from gridgavel_auctioneer.markets.sealed.trades import TradedOrders, traded_orders
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.errors import InputError
from gridgavel_shared.history import History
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
    """A sequence of sealed-bid markets, played for some days."""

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
        self._capacities = Capacities(self.trading_day, seats)
        self._checker = OrderChecker(self.trading_day)
        self._positions = {seat: position for position, seat in enumerate(seats)}

    def open(self) -> SealedState:
        shape = len(self.seats), len(self.trading_day.products), 2
        traded, paid = np.zeros(shape, np.uint64), np.zeros(shape)
        return SealedState(1, 0, self._capacities.on(1), {}, (), History(), traded, paid)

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
        products = (self.trading_day.products[product.id] for product in session.products)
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
                for each in products
            ),
        )

    def announce(self, state: SealedState, seat: str) -> SealedView:
        last, sold = state.recent[-1] if state.recent else None, state.sold.get(seat)
        in_mw = self.trading_day.quantity_tick.price
        return SealedView.unchecked(
            {
                "capacity_left": dict(state.capacity_left[seat].mw),
                "sold_today": {product: in_mw(quantity) for product, quantity in sold.items()}
                if sold
                else {},
                "last_orders": last.bids[seat].orders if last else (),
                "last_fills": last.outcome.fills[seat] if last else None,
                "default_bid": self.default_bid(state, seat),
            }
        )

    def without_past(self, seat: str, rounds_held: int) -> JsonObject:
        first: JsonObject = {} if rounds_held else {"last_orders": [], "last_fills": None}
        return first | (
            {"default_bid": _NO_ORDERS.to_json()} if rounds_held < self.trading_day.stages else {}
        )

    def validate(self, state: SealedState, seat: str, bid: SealedBid) -> None:
        state.capacity_left[seat].require(self._checker.checked(seat, state.stage, bid.orders).offered)

    def default_bid(self, state: SealedState, seat: str) -> SealedBid:
        if self.rules.on_silence == "repeat" and state.day > 1:
            with suppress(IllegalBid):  # there may be less capacity left than there was yesterday
                self.validate(state, seat, yesterday := state.recent[0].bids[seat])
                return yesterday
        return _NO_ORDERS

    def close(self, state: SealedState, bids: Mapping[str, SealedBid], solver: Solver) -> SealedOutcome:
        columns = {
            seat: self._checker.checked(seat, state.stage, bid.orders).columns for seat, bid in bids.items()
        }
        return closing.close(self.trading_day, state.day, state.stage, columns, self.seed, solver)

    def advance(self, state: SealedState, closed: ClosedSealedRound) -> SealedState:
        orders, traded, paid = self._traded_in(closed), state.traded.copy(), state.paid.copy()
        seat = np.array([self._positions[seat] for seat in closed.outcome.fills])[orders.seat]
        cell = (seat * len(self.trading_day.products) + orders.product) * 2 + orders.is_buy
        np.add.at(traded.ravel(), cell, self.trading_day.quantity_tick.counts(orders.mw).astype(np.uint64))
        np.add.at(paid.ravel(), cell, orders.payment)
        recent = (*state.recent, closed)[-self.trading_day.stages :]
        if state.stage + 1 < self.trading_day.stages:
            after = replace(state, stage=state.stage + 1, recent=recent, traded=traded, paid=paid)
            return self._with_sales(after, closed)
        day, days = state.day + 1, state.days.plus(self._day_result(recent))
        return SealedState(day, 0, self._capacities.on(day), {}, recent, days, traded, paid)

    def _traded_in(self, closed: ClosedSealedRound) -> TradedOrders:
        return traded_orders(self.trading_day, closed.outcome, closed.bids.__getitem__)

    def _with_sales(self, state: SealedState, closed: ClosedSealedRound) -> SealedState:
        """What a seat has sold cannot be offered again in the day's later rounds."""
        orders, names = self._traded_in(closed), list(self.trading_day.products)
        sells = ~orders.is_buy
        product, ticks = orders.product[sells], self.trading_day.quantity_tick.counts(orders.mw[sells])
        ends = np.bincount(orders.seat[sells], minlength=len(closed.outcome.fills)).cumsum().tolist()
        left, sold = dict(state.capacity_left), dict(state.sold)
        for seat, start, end in zip(closed.outcome.fills, [0, *ends], ends, strict=False):
            if start < end:
                left[seat] = left[seat].less(self.trading_day.by_hour(product[start:end], ticks[start:end]))
                sold[seat] = own = dict(sold.get(seat, {}))
                for position, quantity in zip(
                    product[start:end].tolist(), ticks[start:end].tolist(), strict=True
                ):
                    own[names[position]] = own.get(names[position], 0) + quantity
        return replace(state, capacity_left=left, sold=sold)

    def _day_result(self, rounds: Sequence[ClosedSealedRound]) -> DayResult:
        products = {name: product for closed in rounds for name, product in closed.outcome.products.items()}
        payments = dict.fromkeys(rounds[0].bids, 0.0)
        for closed in rounds:
            revenues = self._traded_in(closed).revenues(len(closed.outcome.fills)).tolist()
            for seat, revenue in zip(closed.outcome.fills, revenues, strict=True):
                payments[seat] += revenue
        return DayResult(
            prices={name: product.price for name, product in products.items()},
            quantities={name: product.quantity for name, product in products.items()},
            payments={seat: round(total, _MONEY_DIGITS) for seat, total in payments.items()},
        )

    def result(self, state: SealedState) -> SealedResult | None:
        if state.day <= self.rules.days:
            return None
        tick, days, products = self.trading_day.quantity_tick, tuple(state.days), []
        for name in self.trading_day.products:
            prices = [price for day in days if (price := day.prices[name]) is not None]
            quantity = tick.price(sum(tick.count(day.quantities[name]) for day in days))
            products.append(
                ProductResult(id=name, price=statistics.mean(prices) if prices else None, quantity=quantity)
            )
        seats, names, cells = list(self.seats), list(self.trading_day.products), state.traded.nonzero()
        columns = (column.tolist() for column in (*cells, state.traded[cells], state.paid[cells]))
        totals = sorted(
            (
                seats[seat],
                names[product],
                "buy" if buys else "sell",
                tick.price(traded),
                round(paid, _MONEY_DIGITS),
            )
            for seat, product, buys, traded, paid in zip(*columns, strict=True)
        )
        awards = (
            Award(seat=seat, product=name, side=side, quantity=quantity, payment=payment)
            for seat, name, side, quantity, payment in totals
        )
        rounds = self.rules.days * self.trading_day.stages
        return SealedResult(
            status="finished", rounds=rounds, products=tuple(products), awards=tuple(awards), days=days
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
        return self.begin_audit().audit(rounds, result)

    def begin_audit(self) -> Auditor:
        from gridgavel_auctioneer.markets.sealed.audit import SealedAuditor

        return SealedAuditor(self.rules, self.seats)
