"""The rules: the cheapest offers meet the demand, and a seller's own price never sets its payment."""

import random
from collections.abc import Mapping, Sequence

from gridgavel.plugins import Award, ClosedRound, Finding, IllegalBid, Market, ProductResult, Result, Solver
from gridgavel_vickrey.audit import audit_year
from gridgavel_vickrey.messages import (
    Sale,
    VickreyAnnouncement,
    VickreyBid,
    VickreyRules,
    VickreyTerms,
    VickreyView,
    Year,
)

Closed = ClosedRound[VickreyBid, Year]
State = tuple[Closed, ...]


class Vickrey(Market[VickreyRules, VickreyTerms, State, VickreyBid, Year]):
    rules_model = VickreyRules
    terms_model = VickreyTerms
    announcement_model = VickreyAnnouncement
    bid_model = VickreyBid
    outcome_model = Year

    def explain(self, seat: str) -> Sequence[str]:
        return (
            f"Each year, name one price for your {self.seats[seat].capacity} MW. The cheapest offers win.",
            "You are paid what the buyer would have spent to replace you, whatever price you named.",
        )

    def open(self) -> State:
        return ()

    def announce(self, state: State, seat: str) -> VickreyView:
        return VickreyView(
            demand=self.rules.demand[len(state)],
            price_cap=self.rules.price_cap,
            capacity=self.seats[seat].capacity,
            default_bid=self.default_bid(state, seat),
        )

    def validate(self, state: State, seat: str, bid: VickreyBid) -> None:
        if bid.price is not None and not 0 <= bid.price <= self.rules.price_cap:
            raise IllegalBid("price", f"a price is from 0 to {self.rules.price_cap:g}, not {bid.price:g}")

    def default_bid(self, state: State, seat: str) -> VickreyBid:
        if state and self.rules.on_silence == "repeat":
            return state[-1].bids[seat]
        return VickreyBid(price=None)

    def close(self, state: State, bids: Mapping[str, VickreyBid], solver: Solver) -> Year:
        # Ties follow the study's seed, and never the order in which the bids arrived.
        seats = random.Random(f"{self.seed} {len(state)}").sample(list(self.seats), len(self.seats))
        prices = {seat: price for seat in seats if (price := bids[seat].price) is not None}
        demand = self.rules.demand[len(state)]
        bought, cost = self._buy(demand, prices)
        sales = {}
        for seat, quantity in bought.items():
            _, cost_without = self._buy(demand, {rival: prices[rival] for rival in prices if rival != seat})
            sales[seat] = Sale(quantity=quantity, payment=cost_without - cost + quantity * prices[seat])
        return Year(sales=sales)

    def _buy(self, demand: int, prices: Mapping[str, float]) -> tuple[dict[str, int], float]:
        """The cheapest MW, and their cost at the prices offered, with any shortfall at the cap."""
        bought, cost = {}, 0.0
        for seat in sorted(prices, key=lambda seat: prices[seat]):
            if quantity := min(demand, self.seats[seat].capacity):
                bought[seat] = quantity
                cost += quantity * prices[seat]
                demand -= quantity
        return bought, cost + demand * self.rules.price_cap

    def advance(self, state: State, closed: Closed) -> State:
        return (*state, closed)

    def result(self, state: State) -> Result | None:
        if len(state) < len(self.rules.demand):
            return None
        products, awards = [], list[Award]()
        for number, closed in enumerate(state, start=1):
            year, sales = f"year {number}", closed.outcome.sales
            quantity = sum(sale.quantity for sale in sales.values())
            mean_price = sum(sale.payment for sale in sales.values()) / quantity if quantity else None
            products.append(ProductResult(id=year, price=mean_price, quantity=quantity))
            awards += (
                Award(seat=seat, product=year, side="sell", quantity=sale.quantity, payment=sale.payment)
                for seat, sale in sales.items()
            )
        return Result(status="finished", rounds=len(state), products=tuple(products), awards=tuple(awards))

    def audit(self, rounds: Sequence[Closed], result: Result | None) -> list[Finding]:
        return [
            finding
            for number, closed in enumerate(rounds, start=1)
            for finding in audit_year(self.rules, self.seats, number, closed)
        ]
