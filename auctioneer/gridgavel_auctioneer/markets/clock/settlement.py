"""Who sells what when the clock has stopped, and to which buyers."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from gridgavel_auctioneer.markets.clock.outcome import (
    ClockAward,
    ClockProductResult,
    ClockResult,
    Contract,
    Ending,
)
from gridgavel_auctioneer.markets.clock.rules import ClockRules
from gridgavel_auctioneer.markets.clock.state import ClockBook, Offer, cheapest_first
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockBid

Sales = Sequence[Offer]


def uniform_sales(rules: ClockRules, book: ClockBook, ending: Ending, seed: int) -> Sales:
    if book.is_above_reserve:
        return ()
    offers = [Offer(seat, lots, book.closing_price) for seat, lots in book.holdings().items()]
    if rules.excess == "ration" or book.is_at_floor or ending == "round_limit":
        return cheapest_first(offers, book.demand_at, seed)
    return offers


def sealed_sales(book: ClockBook, bids: Mapping[str, ClockBid], tick: Tick, seed: int) -> Sales:
    def asked(bid: ClockBid) -> int:
        return tick.count(bid.offer_prices[book.id]) if book.id in bid.offer_prices else book.closing_price

    offers = [Offer(seat, lots, asked(bids[seat])) for seat, lots in book.holdings().items()]
    return cheapest_first(offers, book.demand_at, seed)


def settle(sold: Sequence[tuple[ClockBook, Sales]], ending: Ending, rounds: int, tick: Tick) -> ClockResult:
    # In the order of their names, so that the odd lots of a split do not depend on the order in the file.
    by_seat = [(book, sorted(sales)) for book, sales in sold]
    return ClockResult(
        status=ending,
        rounds=rounds,
        products=tuple(_product_result(book, sales, tick) for book, sales in by_seat),
        awards=tuple(
            ClockAward(
                seat=sale.seat,
                product=book.id,
                side="sell",
                quantity=sale.lots,
                payment=tick.price(sale.lots * sale.price),
                price=tick.price(sale.price),
            )
            for book, sales in by_seat
            for sale in sales
        ),
        contracts=tuple(contract for book, sales in by_seat for contract in _contracts(book, sales, tick)),
    )


def _product_result(book: ClockBook, sales: Sales, tick: Tick) -> ClockProductResult:
    quantity = sum(sale.lots for sale in sales)
    paid = sum(sale.lots * sale.price for sale in sales)
    demand = book.demand_at(book.closing_price)
    return ClockProductResult(
        id=book.id,
        price=tick.price(max(sale.price for sale in sales)) if sales else None,
        quantity=quantity,
        closing_price=tick.price(book.closing_price),
        average_price=float(paid * tick.step / quantity) if sales else None,
        demand=demand,
        supply=book.supply,
        excess=max(0, book.supply - demand),
    )


def _contracts(book: ClockBook, sales: Sales, tick: Tick) -> Iterator[Contract]:
    """Split each sale among the buyers by declared demand. Odd lots go to those who are owed most."""
    declared = book.rules.product.buyers
    total = sum(declared.values())
    owed = dict.fromkeys(declared, Fraction(0))
    for sale in sales if declared else ():
        exact = {buyer: Fraction(sale.lots * demand, total) for buyer, demand in declared.items()}
        parts = {buyer: int(share) for buyer, share in exact.items()}
        owed = {buyer: owed[buyer] + exact[buyer] - parts[buyer] for buyer in declared}
        short = sorted((b for b in declared if parts[b] < exact[b]), key=owed.__getitem__, reverse=True)
        for buyer in short[: sale.lots - sum(parts.values())]:
            parts[buyer] += 1
            owed[buyer] -= 1
        for buyer, lots in parts.items():
            if lots:
                payment = tick.price(lots * sale.price)
                yield Contract(seller=sale.seat, buyer=buyer, product=book.id, quantity=lots, payment=payment)
