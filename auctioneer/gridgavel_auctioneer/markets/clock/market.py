"""The descending clock as a state machine for the round loop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.clock import bidding, closing, explanation, settlement
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, ClockResult, KeptExit, ProductOutcome
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.clock.state import (
    AnnouncedProduct,
    ClockBook,
    ClockState,
    Offer,
    ProductRules,
)
from gridgavel_auctioneer.markets.market import ClosedRound, Finding, Market
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import (
    ClockAnnouncement,
    ClockBid,
    ClockProduct,
    ClockView,
    Delivery,
    KeptLots,
)
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.solver import Solver

ClosedClockRound = ClosedRound[ClockBid, ClockOutcome]


class ClockMarket(Market[ClockRules, ClockTerms, ClockState, ClockBid, ClockOutcome]):
    """A descending clock that buys several products at once."""

    rules_model = ClockRules
    terms_model = ClockTerms
    announcement_model = ClockAnnouncement
    bid_model = ClockBid
    outcome_model = ClockOutcome

    def __init__(self, rules: ClockRules, seats: Mapping[str, ClockTerms], seed: int) -> None:
        super().__init__(rules, seats, seed)
        self.tick = Tick(rules.tick)

    def open(self) -> ClockState:
        products = [ProductRules.of(product, self.rules) for product in self.rules.products]
        return ClockState(
            products=tuple(AnnouncedProduct(ClockBook(each, each.start), each.start) for each in products),
            eligibility={seat: terms.eligibility for seat, terms in self.seats.items()},
        )

    def explain(self, seat: str) -> Iterable[str]:
        return explanation.explain(self.rules, self.seats[seat])

    def active_seats(self, state: ClockState) -> Sequence[str]:
        kept = {offer.seat for each in state.products for offer in each.book.kept if state.in_sealed_round}
        return [seat for seat in self.seats if state.eligibility[seat] or seat in kept]

    def announce(self, state: ClockState, seat: str) -> ClockView:
        return ClockView(
            products=tuple(self._show(state, position, seat) for position in range(len(state.products))),
            eligibility=state.eligibility[seat],
            default_bid=self.default_bid(state, seat),
            first_eligibility=self.seats[seat].eligibility,
            phase="sealed" if state.in_sealed_round else "clock",
            tick=self.rules.tick,
            price_floor=self.rules.price_floor,
            takes_exit_prices=self.rules.exit_prices and not state.in_sealed_round,
        )

    def _show(self, state: ClockState, position: int, seat: str) -> ClockProduct:
        rules, price = self.rules, self.tick.price
        announced = state.products[position]
        book = announced.book
        last = state.last.products[position] if state.last else None
        delivery = book.rules.product.delivery
        kept = (
            KeptLots(lots=offer.lots, price=price(offer.price)) for offer in book.kept if offer.seat == seat
        )
        return ClockProduct(
            id=book.id,
            price=price(announced.price),
            restricted_lots=announced.restricted_lots(seat),
            previous_price=last.price if last else None,
            previous_lots=book.lots.get(seat, 0),
            delivery=Delivery(start=delivery.start, end=delivery.end) if delivery else None,
            kept=next(kept, None),
            price_cap=price(book.closing_price) if state.in_sealed_round else None,
            excess=self._rounded_excess(last) if last and rules.disclose == "excess" else None,
            supply=last.supply if last and rules.disclose == "supply" else None,
            demand=book.rules.demand_curve.demand_at(announced.price) if "demand" in rules.publish else None,
            reserve_price=price(book.rules.reserve) if "reserve_price" in rules.publish else None,
        )

    def _rounded_excess(self, last: ProductOutcome) -> int:
        demand = last.demand if last.cut_to is None else min(last.demand, last.cut_to)
        excess = max(0, last.supply - demand)
        return excess + -excess % self.rules.excess_rounding

    def check_bid_size(self, state: ClockState, seat: str, body: JsonObject) -> None:
        bidding.check_size(state, body)

    def validate(self, state: ClockState, seat: str, bid: ClockBid) -> None:
        bidding.validate(self.rules, self.tick, state, seat, bid)

    def default_bid(self, state: ClockState, seat: str) -> ClockBid:
        return bidding.default_bid(self.rules, state, seat)

    def close(self, state: ClockState, bids: Mapping[str, ClockBid], solver: Solver) -> ClockOutcome:
        rounds = state.rounds_closed + 1
        if state.last and state.last.ending:
            books = [each.book for each in state.products]
            sold = [(book, settlement.sealed_sales(book, bids, self.tick, self.seed)) for book in books]
            result = settlement.settle(sold, state.last.ending, rounds, self.tick)
            return state.last.model_copy(update={"phase": "sealed", "result": result})
        return self._close_clock_round(state, bids, rounds)

    def _close_clock_round(
        self, state: ClockState, bids: Mapping[str, ClockBid], rounds: int
    ) -> ClockOutcome:
        books = closing.enter_bids(state, bids)
        if self.rules.exit_prices:
            books = closing.keep_exits(books, state, bids, self.tick, self.seed)
        ending = closing.ending(self.rules, books, rounds)
        after_cuts = books if ending else closing.cut_demand(self.rules, books)
        has_survivors = ending != "round_limit" and any(book.supply for book in books)
        result = None
        if ending and not (self.rules.sealed_round and has_survivors):
            sold = [(book, settlement.uniform_sales(self.rules, book, ending, self.seed)) for book in books]
            result = settlement.settle(sold, ending, rounds, self.tick)
        price = self.tick.price
        products = tuple(
            ProductOutcome(
                id=book.id,
                price=price(book.price),
                supply=book.supply,
                demand=book.clock_demand,
                kept=tuple(KeptExit(seat=seat, lots=lots, price=price(at)) for seat, lots, at in book.kept),
                cut_to=cut.cut_to,
                open=cut.is_open,
                next_price=price(book.price if ending else closing.next_price(cut)),
            )
            for book, cut in zip(books, after_cuts, strict=True)
        )
        return ClockOutcome(phase="clock", products=products, ending=ending, result=result)

    def advance(self, state: ClockState, closed: ClosedClockRound) -> ClockState:
        outcome, count = closed.outcome, self.tick.count
        products = tuple(
            AnnouncedProduct(
                book=replace(
                    book,
                    kept=tuple(Offer(each.seat, each.lots, count(each.price)) for each in product.kept),
                    cut_to=product.cut_to,
                ),
                price=count(product.next_price),
                is_open=product.open and outcome.ending is None,
            )
            for book, product in zip(closing.enter_bids(state, closed.bids), outcome.products, strict=True)
        )
        totals = {seat: sum(bid.lots.values()) for seat, bid in closed.bids.items()}
        return ClockState(products, dict.fromkeys(self.seats, 0) | totals, state.rounds_closed + 1, outcome)

    def result(self, state: ClockState) -> ClockResult | None:
        return state.last.result if state.last else None

    def seat_result(self, result: Result, seat: str) -> JsonObject:
        """The seat's own contracts. Totals are left out, since after rationing they show the demand."""
        assert isinstance(result, ClockResult)
        return {"contracts": [contract.to_json() for contract in result.contracts if contract.seller == seat]}

    def prices_paid(self, result: Result) -> dict[str, float | None]:
        return {each.id: each.average_price for each in ClockResult.model_validate(result.to_json()).products}

    def audit(self, rounds: Sequence[ClosedClockRound], result: Result | None) -> list[Finding]:
        return self.begin_audit().audit(rounds, result)

    def begin_audit(self) -> Auditor:
        from gridgavel_auctioneer.markets.clock.audit import ClockAuditor

        return ClockAuditor(self.rules, self.seats)
