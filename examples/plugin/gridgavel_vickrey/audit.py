"""Checks a year one MW at a time, with no code of the clearing's."""

import math
from collections.abc import Iterator, Mapping

from gridgavel.plugins import ClosedRound, Finding
from gridgavel_vickrey.messages import VickreyBid, VickreyRules, VickreyTerms, Year


def audit_year(
    rules: VickreyRules, seats: Mapping[str, VickreyTerms], number: int, closed: ClosedRound[VickreyBid, Year]
) -> Iterator[Finding]:
    demand, sales = rules.demand[number - 1], closed.outcome.sales
    prices = {seat: bid.price for seat, bid in closed.bids.items() if bid.price is not None}
    if any(seat not in prices or sale.quantity > seats[seat].capacity for seat, sale in sales.items()):
        yield Finding(number, "capacity", "a seat sold more than it offered")
        return

    offered = sorted((price, seat) for seat, price in prices.items() for _ in range(seats[seat].capacity))
    sold = sorted(prices[seat] for seat, sale in sales.items() for _ in range(sale.quantity))
    if sold != [price for price, _ in offered[:demand]]:
        yield Finding(number, "merit_order", f"what was sold is not the cheapest {demand} MW on offer")

    for seat, sale in sales.items():
        rivals = [price for price, owner in offered if owner != seat] + [rules.price_cap] * demand
        due = sum(rivals[demand - sale.quantity : demand])
        if not math.isclose(sale.payment, due, abs_tol=1e-6):
            yield Finding(number, "payment", f"{seat!r} is paid {sale.payment:g}, and is due {due:g}")
