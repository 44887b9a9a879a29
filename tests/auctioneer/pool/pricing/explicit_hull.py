"""The convex hull of a small day, written out over every commitment (Balas's disjunctive form)."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.sparse import coo_array

from tests.shared.power.enumerated import commitments, polytope, start_ups


class ExplicitHull:
    def __init__(self, day, schedule):
        self.day, self.columns, self.equal, self.at_most = day, [], [], []
        self.supply = [[{} for _ in range(day.periods)] for _ in range(day.nodes)]
        self.demand = np.zeros((day.nodes, day.periods))
        self.held = [{} for _ in range(day.periods)]
        capped = {seat for seat, _ in day.energy_caps}
        parties = {}
        for at, seat in enumerate(day.owners):
            parties.setdefault(seat if seat in capped else at, []).append(at)
        for name, positions in parties.items():
            self._add_party(positions, [cap for seat, cap in day.energy_caps if seat == name])
        for t in range(day.periods):
            self._add_buyers(t)
            self._add_lines(t, schedule.flows[:, t])
            if day.rules.reserve:
                short = self._column(day.hours * day.rules.reserve.shortage_price)
                self.at_most.append((self.held[t] | {short: -1}, -schedule.reserve_requirement[t]))

    def cost(self, more_demand=0):
        """Infinite if that demand cannot be met."""
        demand = (self.demand + more_demand).ravel()
        balances = zip((row for node in self.supply for row in node), demand, strict=True)
        costs, *bounds = zip(*self.columns, strict=True)
        rows = (*self._matrix(self.at_most), *self._matrix([*self.equal, *balances]))
        result = linprog(costs, *rows, bounds=np.transpose(bounds))
        assert result.status in (0, 2), result.message
        return result.fun if result.status == 0 else np.inf

    def _matrix(self, rows):
        entries = [(at, column, value) for at, (row, _) in enumerate(rows) for column, value in row.items()]
        at, column, value = zip(*entries, strict=True)
        return coo_array((value, (at, column)), (len(rows), len(self.columns))), [limit for _, limit in rows]

    def _column(self, cost=0, lower=0, upper=np.inf):
        self.columns.append((cost, lower, upper))
        return len(self.columns) - 1

    def _add_party(self, positions, caps):
        day, weights = self.day, []
        units = [day.units[at] for at in positions]
        units = units if day.rules.count_start_ups else [replace(unit, start_up=0) for unit in units]
        for statuses in product(*map(commitments, units)):
            weights.append(weight := self._column(sum(map(start_ups, units, statuses))))
            x = [
                self._column(cost, -np.inf)
                for _ in units
                for cost in np.repeat([0, 0, day.hours], day.periods)
            ]
            rows, limits = zip(*map(polytope, units, statuses), strict=True)
            for row, limit in zip(block_diag(*rows), np.concatenate(limits), strict=True):
                self.at_most.append(({x[at]: row[at] for at in np.flatnonzero(row)} | {weight: -limit}, 0))
            output, reserve, _ = np.reshape(x, (len(units), 3, -1)).transpose(1, 0, 2)
            for (place, t), column in np.ndenumerate(output):
                self.supply[day.unit_nodes[positions[place]]][t][column] = 1
                self.held[t][reserve[place, t]] = -1
            for cap in caps:
                made = dict.fromkeys(output[:, cap.first - 1 : cap.last].ravel(), day.hours)
                self.at_most.append((made | {weight: -cap.energy}, 0))
        self.equal.append((dict.fromkeys(weights, 1), 1))

    def _add_buyers(self, t):
        day, rules = self.day, self.day.rules
        for buyer in day.buyers:
            self.demand[buyer.node, t] += buyer.fixed[t] + buyer.widths[t].sum()
            fixed = (max(buyer.fixed[t], 0), rules.value_of_lost_load)
            for width, price in (fixed, *zip(buyer.widths[t], buyer.prices[t], strict=True)):
                self.supply[buyer.node][t][self._column(day.hours * price, 0, width)] = 1
        for unit, node in zip(day.units, day.unit_nodes, strict=True):
            unsupplied = self._column(day.hours * rules.value_of_lost_load, 0, max(-unit.lowest[t], 0))
            self.supply[node][t][unsupplied] = 1
        for node in {*day.unit_nodes, *(buyer.node for buyer in day.buyers if buyer.fixed[t] < 0)}:
            self.supply[node][t][self._column(-day.hours * rules.surplus_price)] = -1

    def _add_lines(self, t, dispatched):
        if not (network := self.day.network):
            return
        angles = [self._column(0, -np.inf) for _ in network.nodes]
        for line, around in zip(network.lines, dispatched, strict=True):
            limit = line.limit if network.limits and line.limit is not None else np.inf
            flow, per_radian = self._column(0, -limit, limit), network.base_mva / line.reactance
            start, end = network.nodes.index(line.from_node), network.nodes.index(line.to_node)
            row = {flow: 1, angles[start]: -per_radian, angles[end]: per_radian}
            self.equal.append((row, -per_radian * np.radians(line.phase_shift)))
            rate = network.losses * line.resistance / network.base_mva
            for node, sign in ((start, -1), (end, 1)):
                self.supply[node][t][flow] = sign - rate * around
                self.demand[node, t] -= rate * around**2 / 2
