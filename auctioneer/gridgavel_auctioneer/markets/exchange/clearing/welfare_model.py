"""The program of most welfare, with a binary for each conditional order and no prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import BUY, NONE, DayBook
from gridgavel_auctioneer.markets.exchange.clearing.curves import POINTS, PeriodOrders, rows_by_period
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.solver.model import Model


class WelfareModel:
    """Minimises minus the welfare. Steps outside the range of every possible price are constants.

    An interpolated order is replaced by its tangents at each of a period's prices and `tangent_prices`, so
    the model's welfare is never below the true one.
    """

    def __init__(
        self, book: DayBook, lowest: Floats, highest: Floats, tangent_prices: Sequence[Floats]
    ) -> None:
        self.model, self._book = Model(), book
        self._lowest, self._highest = lowest, highest
        self.balance = self.model.add_rows("balance", book.fixed.shape, lower=-book.fixed, upper=-book.fixed)
        self._add_conditional_orders()
        self._add_their_steps()
        self._add_curves(tangent_prices)
        borders = book.borders
        flows = self.model.add_columns(borders.most.shape, lower=borders.least, upper=borders.most)
        self.model.add_terms(self.balance[borders.start], (-1, flows))
        self.model.add_terms(self.balance[borders.end], (1, flows))

    def _add_conditional_orders(self) -> None:
        model, orders = self.model, self._book.conditional
        self.accepted = model.add_columns(len(orders), upper=1, integer=True)
        self.ratios: Indices = self.accepted.copy()
        partial = np.flatnonzero(orders.min_ratio < 1)
        self.ratios[partial] = model.add_columns(len(partial), upper=1)
        ratio, accepted = self.ratios[partial], self.accepted[partial]
        model.add_rows(
            "minimum ratio", len(partial), (1, ratio), (-orders.min_ratio[partial], accepted), lower=0
        )
        model.add_rows("maximum ratio", len(partial), (1, ratio), (-1, accepted), upper=0)
        child = np.flatnonzero(orders.parent != NONE)
        model.add_rows(
            "link", len(child), (1, self.ratios[child]), (-1, self.ratios[orders.parent[child]]), upper=0
        )
        for group in dict.fromkeys(orders.group[orders.group != NONE].tolist()):
            model.add_rows("exclusive group", 1, (1, self.ratios[orders.group == group]), upper=1)
        model.add_costs((orders.cost, self.ratios))
        model.add_terms(
            self.balance[orders.zone], (orders.side[:, None] * orders.quantity, self.ratios[:, None])
        )

    def _add_their_steps(self) -> None:
        """A step that is in the money at every possible price is accepted with its order."""
        model, book = self.model, self._book
        steps = book.steps.where((book.steps.condition != NONE) & (book.steps.quantity > 0))
        steps = steps.where(np.lexsort((steps.quantity, steps.price, steps.period, steps.condition)))
        place = steps.zone, steps.period
        gains = steps.side * (np.array([self._lowest[place], self._highest[place]]) - steps.price)
        is_sure, is_open = gains.min(axis=0) > 0, (gains.min(axis=0) <= 0) & (gains.max(axis=0) >= 0)
        shares = model.add_columns(is_open, upper=1)
        model.add_rows("active", is_open, (1, shares), (-1, self.accepted[steps.condition]), upper=0)
        shares[is_sure] = self.accepted[steps.condition[is_sure]]
        model.add_costs((book.hours * steps.cost(steps.quantity), shares))
        model.add_terms(self.balance[place], (steps.side * steps.quantity, shares))

    def _add_curves(self, tangent_prices: Sequence[Floats]) -> None:
        """A buyer's step enters as supply: it counts as bought, and can be given up at its price."""
        model, book = self.model, self._book
        offered = book.offered(np.zeros(len(book.conditional)))
        model.offset = book.hours * float(
            replace(book.steps, quantity=offered).cost(offered * (book.steps.side == BUY)).sum()
        )
        parts = []
        for period, rows in enumerate(rows_by_period(book)):
            lowest, highest = self._lowest[:, period, None], self._highest[:, period, None]
            orders = PeriodOrders(book, rows, np.concatenate([*lowest, *highest, tangent_prices[period]]))
            curves, prices = orders.net_supply(offered), orders.prices
            between = (curves[:, POINTS - 1 : -1 : POINTS] + curves[:, POINTS::POINTS]) / 2
            widths = np.diff(np.hstack([curves[:, :1], between, curves[:, -1:]]))
            sure = widths * (prices < lowest)
            model.offset += book.hours * float(sure.sum(axis=0) @ prices)
            for bounds in (model.row_lower, model.row_upper):
                bounds[self.balance[:, period]] -= curves[:, 0] + sure.sum(axis=1)
            zone, at = np.nonzero((widths > 0) & (prices >= lowest) & (prices <= highest))
            parts.append((self.balance[zone, period], prices[at], widths[zone, at]))
        balance, price, width = map(np.concatenate, zip(*parts, strict=True))
        model.add_terms(balance, (1, model.add_columns(len(width), cost=book.hours * price, upper=width)))
