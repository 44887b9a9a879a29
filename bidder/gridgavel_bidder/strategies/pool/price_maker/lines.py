"""A plan's effect on the network (de la Torre's equations 4 and 5).

With all other injections fixed, equation 4 would pin the company to its last output. So the others give way,
each in proportion to the size of its net injection, and the equation serves to check the flows.
"""

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.power.rows import UnitColumns
from gridgavel_shared.protocol.pool import LastDay, PoolView
from gridgavel_shared.solver.model import Model

_OVERLOAD = 1e-4
"""MW that count as one."""
_LOSS_SWEEPS = 4
"""Each shrinks the error by the marginal rate of loss, a few percent."""


class Lines:
    """The line limits and losses that a change in the company's output would meet."""

    def __init__(self, view: PoolView, last: LastDay) -> None:
        assert view.network is not None
        self._grid = grid = DcNetwork(view.network)
        position = {node: at for at, node in enumerate(view.network.nodes)}
        self._nodes = np.array([position[unit.node or ""] for unit in view.units])
        self._output = np.array([last.units[unit.id].output for unit in view.units])
        self._penalty = view.value_of_lost_load * view.period_hours
        injections = np.array([last.injections[node] for node in view.network.nodes])
        self._injections, self._flows = injections, grid.flows(injections)
        self._lowest = np.minimum(grid.min_flows[:, None], self._flows)
        self._highest = np.maximum(grid.max_flows[:, None], self._flows)
        self._watched = np.zeros(self._flows.shape, dtype=np.bool_)
        # The tiny addend shares alike in an island where the others inject nothing.
        sizes = np.abs(injections - self._by_node(self._output)) + 1e-9
        self._shares = sizes / self._island_totals(sizes)

    def extra_losses(self, output: Floats) -> Floats:
        """The losses beyond the last day's, in MW by period."""
        grid = self._grid
        extra: Floats = (grid.losses(self._flows_at(output)) - grid.losses(self._flows)).sum(axis=0)
        return extra

    def limit_overloads(self, model: Model, units: UnitColumns, output: Floats) -> bool:
        """Add a row for each line and period that this output overloads, and say whether there was any."""
        flows = self._flows_at(output)
        overloaded = (np.maximum(flows - self._highest, self._lowest - flows) > _OVERLOAD) & ~self._watched
        self._watched |= overloaded
        if not len(lines := np.flatnonzero(overloaded.any(axis=1))):
            return False
        factors, islands = self._grid.shift_factors(lines), self._grid.islands
        # Units by lines by periods: the flow for a MW more from the unit, and a MW less from the others.
        given_way = {
            island: (factors * (islands == island)) @ self._shares for island in set(islands[self._nodes])
        }
        effects = np.array([factors[:, node, None] - given_way[islands[node]] for node in self._nodes])
        without_company = self._flows[lines] - (effects * self._output[:, None]).sum(axis=0)
        wanted = overloaded[lines]
        # An overload that the units cannot avoid must not leave the company without a plan.
        over, under = (model.add_columns(wanted, cost=self._penalty) for _ in range(2))
        model.add_rows(
            "line limit",
            wanted,
            (effects * units.fleet.lowest[:, None], units.on[:, None]),
            (effects, units.blocks[:, :, None]),
            (-1, over),
            (1, under),
            lower=self._lowest[lines] - without_company,
            upper=self._highest[lines] - without_company,
        )
        return True

    def _flows_at(self, output: Floats) -> Floats:
        change = self._by_node(output - self._output)
        injections = self._injections + change - self._shares * self._island_totals(change)
        flows = self._grid.flows(injections)
        for _ in range(_LOSS_SWEEPS * self._grid.has_losses):  # the others make up the change in losses too
            extra = np.asarray(
                self._grid.halves @ (self._grid.losses(flows) - self._grid.losses(self._flows))
            )
            flows = self._grid.flows(injections + self._shares * self._island_totals(extra))
        return flows

    def _by_node(self, by_unit: Floats) -> Floats:
        totals = np.zeros_like(self._injections)
        np.add.at(totals, self._nodes, by_unit)
        return totals

    def _island_totals(self, by_node: Floats) -> Floats:
        """For each node, the sum over its island."""
        totals = np.zeros_like(by_node)
        np.add.at(totals, self._grid.islands, by_node)
        return totals[self._grid.islands]
