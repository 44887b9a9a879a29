"""The network as rows over the nodes' injections, each added only when a solution shows the need for it."""

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import System
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.power.power_flow import DcNetwork, LinearisedNetwork
from gridgavel_shared.solver.model import ABSENT, Model

_OVERLOAD = 1e-6
"""MW by which a flow may pass its limit unnoticed."""
_LINES_AT_ONCE = 100
"""The worst overloads go first. Relieving them relieves most others, whose dense rows are then never made."""


class Transmission:
    """The network's rows in a day's model.

    A loss is convex in its flow, so a period's rows can be of two kinds.
    *Cuts* say that the losses are at least a tangent. They hold for every true schedule, but let power
    vanish. In a *pinned* period the losses equal one tangent. With no losses that is exact, and every period
    is pinned.
    """

    def __init__(self, model: Model, system: System, grid: DcNetwork) -> None:
        self.grid, self._model, periods = grid, model, system.day.periods
        self.injections = model.add_columns(system.balance.shape, lower=-np.inf)
        model.add_terms(system.balance, (-1, self.injections))
        self.pinned: Flags = np.full(periods, not grid.has_losses)
        self._rows: list[tuple[Indices, Indices]] = []
        """With the period of each."""
        self._watched = np.zeros((grid.lines, periods), dtype=np.bool_)
        """In pinned periods, the limits that have a row."""
        self._tangent = LinearisedNetwork(grid, np.zeros((grid.lines, periods)))
        self._add_balances(self._tangent, np.ones((len(grid.references), periods), dtype=np.bool_))

    def pin(self, flows: Floats, periods: Flags) -> None:
        """Put the tangent at these flows in place of the rows of these periods and of those pinned before."""
        self.pinned |= periods
        for rows, period in self._rows:
            lifted = rows[self.pinned[period]]
            self._model.row_lower[lifted], self._model.row_upper[lifted] = -np.inf, np.inf
        self._rows = [(rows, period) for rows, period in self._rows if not self.pinned[period].all()]
        self._tangent = LinearisedNetwork(self.grid, flows)
        self._add_balances(self._tangent, np.tile(self.pinned, (len(self.grid.references), 1)))
        self._watched |= self.pinned & (self.grid.overloads(flows) > -_OVERLOAD)
        self._add_limits(*np.nonzero(self._watched))

    def watch_overloads(self, flows: Floats, margin: float = 0) -> bool:
        """Add the limits that these flows break or near by `margin` MW in pinned periods. Say if any."""
        excess = np.where(self.pinned & ~self._watched, self.grid.overloads(flows) + margin, 0.0)
        lines, periods = _worst(excess, _OVERLOAD)
        self._watched[lines, periods] = True
        self._add_limits(lines, periods)
        return bool(len(lines))

    def tighten(self, injections: Floats, tolerance: float) -> bool:
        """Add the rows that these injections break by more than so many MW, and say if there were any."""
        flows = self.grid.flows(injections)
        return self.watch_overloads(flows) | (
            not self.pinned.all() and self._cut(flows, injections, tolerance)
        )

    def learn(self, flows: Floats) -> None:
        """Make the rows exact at the flows of a true schedule."""
        if self.pinned.any() and self.grid.has_losses:
            self.pin(flows, self.pinned)
        self.watch_overloads(flows, 2 * _OVERLOAD)
        if not self.pinned.all():
            self._cut(flows, self.grid.injections(flows), -1e-3)

    def _cut(self, flows: Floats, injections: Floats, tolerance: float) -> bool:
        """Add the cuts at these flows that the injections break. Below 0, `tolerance` takes near ones too."""
        grid, tangent = self.grid, LinearisedNetwork(self.grid, flows)
        delivery, moved = tangent.delivery_factors, injections - tangent.idle
        at_lines = (delivery[grid.from_nodes] + delivery[grid.to_nodes])[grid.loss_rates > 0] / 2
        is_valid = ~self.pinned & (at_lines > 0).all(axis=0)
        short = is_valid & (grid.by_island(delivery * moved) < -tolerance)
        self._add_balances(tangent, short)

        lines, periods = _worst(np.where(is_valid, grid.overloads(flows), -np.inf), tolerance)
        if not len(lines):
            return bool(short.any())
        lowest, highest, flow = grid.min_flows[lines], grid.max_flows[lines], flows[lines, periods]
        direction = np.where(flow - highest >= lowest - flow, 1.0, -1.0)
        factors = direction[:, None] * tangent.shift_factors(lines, periods)
        # Losses above the tangent shift the flow too. For each MW of them, it is by at most `relief`.
        per_loss = (factors[:, grid.from_nodes] + factors[:, grid.to_nodes])[:, grid.loss_rates > 0] / 2
        relief = (per_loss / at_lines.T[periods]).max(axis=1, initial=0, keepdims=True)
        factors -= relief * delivery.T[periods] * (grid.islands == grid.islands[grid.from_nodes[lines], None])
        room = np.where(direction > 0, highest, -lowest) - direction * grid.shifted[lines]
        broken = (factors * moved.T[periods]).sum(axis=1) > room + tolerance
        self._add_rows("line limit cut", tangent, factors[broken], periods[broken], -np.inf, room[broken])
        return bool(short.any() or broken.any())

    def imbalance(self, injections: Floats, flows: Floats) -> Floats:
        """Islands by periods: the MW put in beyond what is taken out and lost."""
        return self.grid.by_island(injections - self.grid.halves @ self.grid.losses(flows))

    def _add_balances(self, tangent: LinearisedNetwork, wanted: Flags) -> None:
        idle = self.grid.by_island(tangent.delivery_factors * tangent.idle)
        rows = self._model.add_rows("island", wanted, lower=idle, upper=np.where(self.pinned, idle, np.inf))
        self._model.add_terms(rows[self.grid.islands], (tangent.delivery_factors, self.injections))
        self._rows.append((rows[rows != ABSENT], np.nonzero(wanted)[1]))

    def _add_limits(self, lines: Indices, periods: Indices) -> None:
        if len(lines):
            grid = self.grid
            lower, upper = (ends[lines] - grid.shifted[lines] for ends in (grid.min_flows, grid.max_flows))
            factors = self._tangent.shift_factors(lines, periods)
            self._add_rows("line limit", self._tangent, factors, periods, lower, upper)

    def _add_rows(
        self,
        name: str,
        tangent: LinearisedNetwork,
        factors: Floats,
        periods: Indices,
        lower: Floats | float,
        upper: Floats,
    ) -> None:
        """lower <= factors @ (injections - idle) <= upper"""
        factors = np.where(np.abs(factors) < 1e-11, 0.0, factors).T
        idle, term = (factors * tangent.idle[:, periods]).sum(axis=0), (factors, self.injections[:, periods])
        rows = self._model.add_rows(name, len(periods), term, lower=lower + idle, upper=upper + idle)
        self._rows.append((rows, periods))


def _worst(excess: Floats, tolerance: float) -> tuple[Indices, Indices]:
    """The places above the tolerance, on the lines where it is passed by most."""
    chosen = np.argsort(-excess.max(axis=1), kind="stable")[:_LINES_AT_ONCE]
    among, periods = np.nonzero(excess[chosen] > tolerance)
    return chosen[among], periods
