"""The DC approximation of a network: islands, flows, losses, and their sensitivities to injections.

Power is in MW. Arrays are nodes, or lines, by periods.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.errors import InputError
from gridgavel_shared.power.network import Network

_MAX_SWEEPS = 200


class DcNetwork:
    """A network's matrices and limits, for computing its DC power flow."""

    def __init__(self, network: Network) -> None:
        position, lines = {node: at for at, node in enumerate(network.nodes)}, network.lines
        self.nodes, self.lines = len(network.nodes), len(lines)
        self.from_nodes = np.array([position[line.from_node] for line in lines], dtype=np.intp)
        self.to_nodes = np.array([position[line.to_node] for line in lines], dtype=np.intp)
        self.susceptances: Floats = np.array([network.base_mva / line.reactance for line in lines])
        """MW per radian."""
        self.shifted: Floats = -self.susceptances * np.radians([line.phase_shift for line in lines])
        """Each line's flow between equal angles."""
        ranges = [line.flow_range if network.limits else (-np.inf, np.inf) for line in lines]
        self.min_flows: Floats = np.array([lowest for lowest, _ in ranges], float)
        self.max_flows: Floats = np.array([highest for _, highest in ranges], float)
        self.loss_rates: Floats = (
            np.array([line.resistance for line in lines]) * network.losses / network.base_mva
        )
        """MW lost per squared MW of flow."""
        self.has_losses = bool(self.loss_rates.any())

        ends = (np.tile(np.arange(self.lines), 2), np.r_[self.from_nodes, self.to_nodes])
        incidence = sparse.csr_array((np.repeat([1.0, -1.0], self.lines), ends), (self.lines, self.nodes))
        self.outflows = sparse.csr_array(incidence.T)
        """Nodes by lines: 1 where a line leaves, and -1 where it arrives."""
        self.halves: sparse.csr_array = sparse.csr_array(abs(self.outflows) * 0.5)
        """Nodes by lines: where losses are drawn."""
        self.islands: Indices = connected_components(self.halves @ self.halves.T)[1].astype(np.intp)
        """For each node, counted from 0."""
        self.references: Indices = np.unique(self.islands, return_index=True)[1]
        """The first node of each island, whose angle is 0."""
        self.others: Indices = np.setdiff1d(np.arange(self.nodes), self.references)
        self.flow_per_angle = (sparse.diags_array(self.susceptances) @ incidence).tocsc()[:, self.others]
        self._blocks: dict[int, list[sparse.csr_array]] = {}

    def side_by_side(self, periods: int) -> list[sparse.csr_array]:
        """`outflows`, `halves` and `flow_per_angle` with a block for each period, to solve all at once."""
        if periods not in self._blocks:
            each, matrices = sparse.eye_array(periods), (self.outflows, self.halves, self.flow_per_angle)
            self._blocks[periods] = [
                sparse.csr_array(sparse.kron(each, matrix, "csr")) for matrix in matrices
            ]
        return self._blocks[periods]

    def by_island(self, at_nodes: Floats) -> Floats:
        totals = np.zeros((len(self.references), at_nodes.shape[1]))
        np.add.at(totals, self.islands, at_nodes)
        return totals

    def overloads(self, flows: Floats) -> Floats:
        """The MW by which each flow passes the nearer of its line's limits. Below 0, there is room."""
        return np.maximum(flows - self.max_flows[:, None], self.min_flows[:, None] - flows)

    def losses(self, flows: Floats) -> Floats:
        return self.loss_rates[:, None] * flows**2

    def injections(self, flows: Floats) -> Floats:
        """What each node must put in to feed these flows and their losses."""
        needed: Floats = self.outflows @ flows + self.halves @ self.losses(flows)
        return needed

    def flows(self, injections: Floats) -> Floats:
        """The flows that carry these injections. Each island's reference node makes up any imbalance."""
        flows = self._lossless_flows(injections)
        for _ in range(_MAX_SWEEPS if self.has_losses else 0):
            flows, before = self._lossless_flows(injections - self.halves @ self.losses(flows)), flows
            if (change := np.abs(flows - before).max()) < 1e-9:
                break
            if change > np.abs(before).max():  # more than the lines can deliver, so no flows fit
                return before
        return flows

    def _lossless_flows(self, injections: Floats) -> Floats:
        shifted = self.shifted[:, None]
        angles = self._factors.solve((injections - self.outflows @ shifted)[self.others])
        flows: Floats = self.flow_per_angle @ angles + shifted
        return flows

    def shift_factors(self, lines: Indices) -> Floats:
        """These lines by nodes: the lossless flow for a MW sent from the node to its island's reference."""
        factors = np.zeros((len(lines), self.nodes))
        factors[:, self.others] = _solve_transposed(self._factors, self.flow_per_angle[lines].toarray().T).T
        return factors

    @cached_property
    def _factors(self) -> SuperLU:
        return _factorise((self.outflows @ self.flow_per_angle)[self.others])


class LinearisedNetwork:
    """The network with each line's loss replaced by its tangent at given flows.

    With `x = injections - idle`, each island balances when `delivery_factors * x` adds up to 0 over it, and a
    line's flow is `grid.shifted + shift_factors @ x`. Without losses this is the network itself.
    """

    def __init__(self, grid: DcNetwork, flows: Floats) -> None:
        self.grid, self._periods = grid, flows.shape[1]
        half_slopes = grid.loss_rates[:, None] * flows
        shifted = np.broadcast_to(grid.shifted[:, None], flows.shape)
        self.idle: Floats = grid.outflows @ shifted + grid.halves @ (half_slopes * (2 * shifted - flows))
        """The injections at equal angles."""
        self.delivery_factors: Floats = np.ones((grid.nodes, self._periods))
        """The MW that reach the island's reference for one more injected at the node."""
        if not grid.has_losses:
            return
        outflows, halves, flow_per_angle = grid.side_by_side(self._periods)
        per_flow = outflows + halves @ sparse.diags_array(2 * half_slopes.T.ravel())
        per_angle = sparse.csr_array(per_flow @ flow_per_angle)
        firsts = grid.nodes * np.arange(self._periods)[:, None]
        self._factors = _factorise(per_angle[(firsts + grid.others).ravel()])
        at_references = per_angle[(firsts + grid.references).ravel()].sum(axis=0)
        delivered = -_solve_transposed(self._factors, at_references)
        self.delivery_factors[grid.others] = delivered.reshape(self._periods, -1).T

    def shift_factors(self, lines: Indices, periods: Indices) -> Floats:
        """A row for each pair of a line and a period, and a column for each node."""
        grid, (distinct, which) = self.grid, np.unique(lines, return_inverse=True)
        if not grid.has_losses:
            return grid.shift_factors(distinct)[which]
        per_angle = np.tile(grid.flow_per_angle[distinct].toarray().T, (self._periods, 1))
        solved = _solve_transposed(self._factors, per_angle).reshape(self._periods, len(grid.others), -1)
        factors = np.zeros((len(lines), grid.nodes))
        factors[:, grid.others] = solved[periods, :, which]
        return factors


def _factorise(matrix: sparse.csr_array) -> SuperLU:
    try:
        return splu(sparse.csc_array(matrix))
    except RuntimeError:
        cause = "the lines' reactances cancel, so their flows are undefined; check those that are negative"
        raise InputError(cause, ("market", "network", "lines")) from None


def _solve_transposed(factors: SuperLU, right: NDArray[Any]) -> Floats:
    solved: Floats = factors.solve(right, "T")  # type: ignore[call-overload]  # the stubs lack `trans`
    return solved
