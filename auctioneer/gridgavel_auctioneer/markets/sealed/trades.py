"""The orders of a closed round that traded, as arrays."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.protocol.sealed import SealedBid


class TradedOrders(NamedTuple):
    """A round's traded orders, seat by seat and in the order of each bid."""

    seat: Indices
    """A position in the outcome's `fills`."""
    product: Indices
    """A position in the day's products."""
    is_buy: Flags
    mw: Floats
    payment: Floats

    def revenues(self, seats: int) -> Floats:
        """By seat: what it received, less what it paid."""
        return sums(self.seat, np.where(self.is_buy, -self.payment, self.payment), seats)


def sums(groups: Indices, amounts: Floats, count: int) -> Floats:
    """The total of each group, added up in the order given."""
    return np.bincount(groups, amounts, count).astype(np.float64, copy=False)


def keep_traded(outcome: SealedOutcome, orders: TradedOrders) -> TradedOrders:
    """Leave those of the round's orders that traded with its outcome, for `traded_orders`."""
    rows = orders.mw.nonzero()[0]
    traded = TradedOrders(*(column[rows] for column in orders))  # type: ignore[arg-type]
    object.__setattr__(outcome, "traded", traded)
    return traded


def traded_orders(
    trading_day: TradingDay, outcome: SealedOutcome, bid_of: Callable[[str], SealedBid]
) -> TradedOrders:
    """As the clearing left them or, for a stored round, from its bids and fills."""
    if traded := getattr(outcome, "traded", None):
        return traded  # type: ignore[no-any-return]
    fills = outcome.fills.values()
    orders = [order for seat in outcome.fills for order in bid_of(seat).orders]
    return keep_traded(
        outcome,
        TradedOrders(
            seat=np.repeat(np.arange(len(fills)), [len(each.quantity) for each in fills]),
            product=np.array([trading_day.positions[order.product] for order in orders], np.intp),
            is_buy=np.array([order.side == "buy" for order in orders], np.bool_),
            mw=np.fromiter(chain.from_iterable(each.quantity for each in fills), np.float64),
            payment=np.fromiter(chain.from_iterable(each.payment for each in fills), np.float64),
        ),
    )
