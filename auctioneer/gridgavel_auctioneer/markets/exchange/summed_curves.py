"""The summed curves that everyone is told after a day."""

from collections.abc import Iterator, Mapping

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import BUY, SELL
from gridgavel_auctioneer.markets.exchange.day_orders import STUDY, DayOrders
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_shared.protocol.exchange import ExchangeBid, Side, SummedCurve

_SIDES: dict[Side, int] = {"sell": SELL, "buy": BUY}


def summed_curves(
    rules: ExchangeRules,
    seats: Mapping[str, ExchangeTerms],
    bids: Mapping[str, ExchangeBid],
    outcome: ExchangeOutcome,
) -> Iterator[SummedCurve]:
    """In order of period, and then from the best price. The study's own demand is announced apart."""
    orders = DayOrders(rules, seats, rules.day(outcome.day), bids)
    book, fills = orders.book, (outcome.fills[seat] for seat in bids)
    ratios = np.array([each.ratio for own in fills for each in (*own.blocks, *own.complex_orders)])
    offered, conditional = book.offered(ratios) * (orders.step_seats != STUDY), book.conditional
    for zone, name in enumerate(rules.zone_numbers):
        for side, sign in _SIDES.items():
            rows = np.flatnonzero((book.steps.zone == zone) & (book.steps.side == sign) & (offered > 0))
            steps = book.steps.where(rows)
            order = np.lexsort((sign * steps.end_price, sign * steps.price, steps.period))
            keys = np.array([steps.period + 1, steps.price, steps.end_price])[:, order]
            firsts = np.flatnonzero(np.diff(keys, prepend=np.nan).any(axis=0))
            period, price, end_price = keys[:, firsts]
            accepted = (
                ratios * (conditional.zone == zone) * (conditional.side == sign)
            ) @ conditional.quantity
            if len(rows) or accepted.any():
                yield SummedCurve(
                    zone=name,
                    side=side,
                    period=period.astype(int).tolist(),
                    price=price.tolist(),
                    quantity=np.add.reduceat(offered[rows][order], firsts).round(9).tolist(),
                    end_price=end_price.tolist() if (end_price != price).any() else None,
                    conditional=accepted.round(9).tolist(),
                )
