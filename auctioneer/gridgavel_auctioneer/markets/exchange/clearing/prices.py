"""The prices for a day's volumes: valid for every order and border, and nearest to their midpoints."""

from functools import cached_property

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import NONE, DayBook
from gridgavel_auctioneer.markets.exchange.clearing.dispatch import TOLERANCE, Volumes
from gridgavel_auctioneer.markets.exchange.clearing.least_squares import shortest_within
from gridgavel_shared.arrays import Floats
from gridgavel_shared.solver import Infeasible, Solver
from gridgavel_shared.solver.model import Model

LOSS_TOLERANCE = 2e-6
"""Per MWh: a smaller loss is an error of arithmetic."""


class PriceRules:
    """What some volumes demand of the prices. Zones and periods are flattened into places."""

    def __init__(self, book: DayBook, volumes: Volumes) -> None:
        self._book, self._volumes = book, volumes
        borders, place = book.borders, np.arange(book.fixed.size).reshape(book.fixed.shape)
        can_rise = volumes.flows < borders.most - TOLERANCE
        can_fall = volumes.flows > borders.least + TOLERANCE
        start, end = place[borders.start], place[borders.end]
        self._ranked = np.hstack([(end[can_rise], start[can_rise]), (start[can_fall], end[can_fall])])
        """Pairs of places, the first of which is no dearer."""
        self.lowest, self.highest = self._narrowed()
        """Zones by periods: what the steps and the flows allow."""

    def losses(self) -> Floats:
        """Per MWh, of each accepted order with its descendants, at the prices that suit it best."""
        volumes, cost = self._families
        best = np.where(volumes > 0, self.highest.ravel(), self.lowest.ravel())
        losses = np.zeros(len(self._book.conditional))
        losses[self._volumes.ratios > 0] = cost - (volumes * best).sum(axis=1)
        return losses

    def prices(self, solver: Solver) -> Floats | None:
        """None if any prices leave some accepted order at a loss."""
        if not self._volumes.ratios.any():
            return (self.lowest + self.highest) / 2
        if (self.losses() > LOSS_TOLERANCE).any():
            return None
        midpoints = (self.lowest + self.highest).ravel() / 2
        volumes, cost = self._families
        shortfall = cost - volumes @ midpoints
        if (shortfall <= LOSS_TOLERANCE / 2).all():  # midpoints keep the borders' rules by themselves
            return midpoints.reshape(self.lowest.shape)
        reach = (self.highest - self.lowest).ravel() / 2
        is_open = reach > LOSS_TOLERANCE / 2
        cheaper, dearer = self._ranked[:, is_open[self._ranked].all(axis=0)]
        column, unit = np.cumsum(is_open) - 1, np.eye(is_open.sum())
        # An order that loses within the tolerance, even at its best prices, is asked for no more.
        shortfall = np.minimum(shortfall, np.abs(volumes) @ (reach * is_open))
        rows = np.vstack([unit, -unit, unit[column[dearer]] - unit[column[cheaper]], volumes[:, is_open]])
        least = np.concatenate(
            [-reach[is_open], -reach[is_open], midpoints[cheaper] - midpoints[dearer], shortfall]
        )
        if (moves := shortest_within(rows, least)) is None and (
            moves := _any_within(rows, least, solver)
        ) is None:
            return None
        midpoints[is_open] += moves
        return midpoints.reshape(self.lowest.shape)

    def _narrowed(self) -> tuple[Floats, Floats]:
        ranked = self._ranked
        lowest, highest = self._volumes.lowest.flatten(), self._volumes.highest.flatten()
        for _ in range(len(self._book.fixed) - 1):
            np.maximum.at(lowest, ranked[1], lowest[ranked[0]])
            np.minimum.at(highest, ranked[0], highest[ranked[1]])
        return lowest.reshape(self._book.fixed.shape), highest.reshape(self._book.fixed.shape)

    @cached_property
    def _families(self) -> tuple[Floats, Floats]:
        """For each accepted order with its descendants: the MWh sold in each place, and their cost.

        Both are divided by all that it trades, so that a loss is per MWh.
        """
        book, ratios, orders = self._book, self._volumes.ratios, self._book.conditional
        accepted = np.flatnonzero(ratios > 0)
        sold = np.zeros((len(accepted), *book.fixed.shape))
        sold[np.arange(len(accepted)), orders.zone[accepted]] = (
            (orders.side * ratios)[:, None] * orders.quantity
        )[accepted]
        rows = np.flatnonzero((book.steps.condition != NONE) & (self._volumes.accepted > 0))
        steps, mw = book.steps.where(rows), self._volumes.accepted[rows]
        owner = np.searchsorted(accepted, steps.condition)
        np.add.at(sold, (owner, steps.zone, steps.period), steps.side * mw)
        cost = (orders.cost * ratios)[accepted] + book.hours * np.bincount(
            owner, steps.cost(mw), len(accepted)
        )
        energy = book.hours * sold.reshape(len(accepted), book.fixed.size)
        families = orders.families()[np.ix_(accepted, accepted)].astype(np.float64)
        size = np.maximum(families @ np.abs(energy).sum(axis=1), TOLERANCE)
        return families @ energy / size[:, None], families @ cost / size


def _any_within(rows: Floats, least: Floats, solver: Solver) -> Floats | None:
    """A linear program has the last word on whether there are valid prices."""
    model = Model()
    moves = model.add_columns(rows.shape[1], lower=-np.inf)
    model.add_rows("price rules", len(rows), (rows.T, moves[:, None]), lower=least - LOSS_TOLERANCE / 2)
    try:
        return solver.without_time_limit().solve(model).values
    except Infeasible:
        return None
