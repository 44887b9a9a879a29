"""Model (3) as Barroso, Street, Granville and Pereira print it, built from raw inputs with none of the
bidder's code. It is the tests' oracle and the benchmark's baseline."""

import calendar
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from gridgavel_shared.solver import Solver
from gridgavel_shared.solver.model import Model


@dataclass(frozen=True)
class Instance:
    """Months are positions from `first`, a (year, month). A window is (first, stop)."""

    first: tuple[int, int]
    spot: np.ndarray
    hydro: np.ndarray
    probabilities: np.ndarray
    windows: list
    prices: list
    eligibility: int
    firm_energy: float
    risk: dict
    restricted: list
    discount_rate: float = 0.1
    thermals: list = field(default_factory=list)
    """(capacity, must run, cost by month)"""
    contracts: list = field(default_factory=list)
    """(quantity, price, window)"""

    @property
    def dates(self):
        year, month = self.first
        return [(year + (month - 1 + t) // 12, (month - 1 + t) % 12 + 1) for t in range(len(self.spot))]


def printed_lp(instance):
    """Columns are e, then R, then u (or, for the CVaR, each scenario's shortfall and the value at risk)."""
    hours = np.array([24.0 * calendar.monthrange(*date)[1] for date in instance.dates])
    periods, discount = _periods(instance)
    per_lot, fixed = _revenue(instance, hours, periods)
    products, rows = len(instance.prices), len(fixed)
    chances = np.kron(discount, instance.probabilities)
    eye = sparse.eye_array(rows)

    risk = instance.risk
    if risk["attitude"] == "cvar":
        on_revenue, on_rest = -eye, sparse.hstack([-eye, np.ones((rows, 1))])
        limits = np.zeros(rows)
        tail = risk["weight"] / (1 - risk["level"])
        worth = np.concatenate([(1 - risk["weight"]) * chances, -tail * chances, [risk["weight"]]])
        lowest = np.append(np.zeros(rows), -np.inf)
    else:
        slopes, intercepts = _segments(risk, periods @ hours * instance.firm_energy / MILLION)
        on_revenue, on_rest = sparse.vstack([-a * eye for a in slopes]), sparse.vstack([eye] * len(slopes))
        limits = np.concatenate([b.repeat(len(instance.probabilities)) for b in intercepts])
        worth = np.concatenate([np.zeros(rows), chances])
        lowest = np.full(rows, -np.inf)

    matrix = sparse.block_array(
        [
            [None, on_revenue, on_rest],  # (3.1)
            [sparse.coo_array(-per_lot), eye, None],  # (3.2)
            [sparse.coo_array(np.ones((1, products))), None, None],  # (3.3)
        ],
        format="coo",
    )
    model = Model()
    model.add_columns(
        matrix.shape[1],
        cost=-np.concatenate([np.zeros(products), worth]),
        lower=np.concatenate([instance.restricted, np.full(rows, -np.inf), lowest]),
    )
    model.add_rows(
        "as printed",
        matrix.shape[0],
        lower=np.concatenate([np.full(len(limits), -np.inf), fixed, [-np.inf]]),
        upper=np.concatenate([limits, fixed, [instance.eligibility]]),
    )
    model.add_terms(matrix.row, (matrix.data, matrix.col))
    return model


MILLION = 1e6
"""Revenue is in millions, as in the paper's Table I."""


def solve_printed(instance):
    """The best quantities, and their value in money."""
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    solution = Solver().solve(printed_lp(instance), tight)
    return solution.values[: len(instance.prices)], -solution.objective * MILLION


def _periods(instance):
    """A matrix that sums months into periods, and each period's discount factor."""
    months = np.arange(len(instance.spot))
    monthly = (1 + instance.discount_rate) ** (-months / 12)
    if instance.risk["attitude"] == "cvar":
        return monthly[None], np.ones(1)
    if instance.risk.get("period", "month") == "month":
        return np.eye(len(months)), monthly
    years = np.array([year for year, _ in instance.dates])
    periods = (np.unique(years)[:, None] == years).astype(float)
    middles = periods @ months / periods.sum(axis=1)
    return periods, (1 + instance.discount_rate) ** (-(middles - middles[0]) / 12)


def _revenue(instance, hours, periods):
    """Equation (3.2), in millions: what each lot adds, and all the rest."""
    spot, months = instance.spot, np.arange(len(instance.spot))

    def contract(price, window):
        energy = (hours * (window[0] <= months) * (months < window[1]))[:, None]
        return price * energy - energy * spot

    fixed = instance.hydro * hours[:, None] * spot
    for capacity, must_run, cost in instance.thermals:
        energy = np.where(spot >= cost[:, None], capacity, must_run) * hours[:, None]
        fixed = fixed + energy * spot - energy * cost[:, None]
    for quantity, price, window in instance.contracts:
        fixed = fixed + quantity * contract(price, window)
    offers = zip(instance.prices, instance.windows, strict=True)
    per_lot = np.column_stack([(periods @ contract(*offer)).ravel() for offer in offers])
    return per_lot / MILLION, (periods @ fixed).ravel() / MILLION


def _segments(risk, firm_energy):
    """The lines a_k R + b_k of (3.1), which meet at the breakpoints. The first passes through 0."""
    if risk["attitude"] == "neutral":
        return [1.0], [0 * firm_energy]
    slopes, intercepts = risk["slopes"], [0 * firm_energy]
    for k, share in enumerate(risk["breakpoints"]):
        corner = share * risk["target_price"] * firm_energy
        intercepts.append(intercepts[-1] + (slopes[k] - slopes[k + 1]) * corner)
    return slopes, intercepts
