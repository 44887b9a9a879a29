"""Maximising equation 25 from several fixed starts, by an augmented Lagrangian around L-BFGS-B.

A dense SQP solver, which the paper used, spends the cube of the number of variables on each step.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

from gridgavel_bidder.strategies.sealed.sequential.model import DayModel, Point
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.acceptance import likely_prices

_STARTS = ((0.0, 0.0), (2.0, 0.0), (-2.0, 0.9))
"""How strongly a start leans to the early markets, and the share of a typical price that it takes as cost."""
_TRIAL_ROUNDS, _MOST_ROUNDS, _STEPS = 3, 25, 30
_STIFFNESS = 3.0
_BLAS = ThreadpoolController()
_TOLERANCE = 1e-5
"""Relative: to the largest capacity for a breach of a limit, and to the objective for its change."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point of the search, with its shadow prices."""

    point: Point
    shadow: Floats
    """What one MW more of each limit would earn."""
    penalty: float
    """By how much a shadow price rises for each MW by which its limit is breached."""
    breach: float = np.inf
    merit: float = -np.inf
    """The objective, less what its breaches of the limits are worth."""
    is_settled: bool = False


class OfferSearch:
    """A search for the offers that maximise a day's expected profit."""

    def __init__(self, model: DayModel, floor: float, cap: float) -> None:
        self._model = model
        grids = [likely_prices(each.distribution) for each in model.beliefs]
        low, self._typical, high = np.array([(g[0], np.median(g), g[-1]) for g in grids])[model.product_of].T
        self._width = (
            np.array([np.subtract(*np.percentile(g, [55, 45])) for g in grids])[model.product_of] + 1e-6
        )
        held = np.array([np.nan if each.hold.price is None else each.hold.price for each in model.offers])
        self._floor, self._cap = np.fmax(floor, held), np.fmin(cap, held)
        self._low, self._high = (np.clip(each, self._floor, self._cap) for each in (low, high + self._width))
        self._size = max(float(model.most.max()), 1e-9)
        hours = np.array([len(each.hours) for each in model.offers])
        hourly = (np.abs(self._typical) + self._width) * model.paid_hours / hours
        self._penalty = _STIFFNESS * float(hourly.mean()) / self._size
        self._is_last = ~model.before.any(axis=0)[model.product_of]
        """By offer: whether no later round could use its capacity."""

    def best(self) -> Iterate:
        # BLAS hands even these tiny systems to its threads, which makes a plan several times slower.
        with _BLAS.limit(limits=1, user_api="blas"):
            trials = [self._improve(self._start(*start), _TRIAL_ROUNDS) for start in _STARTS]
            return self._improve(max(trials, key=lambda trial: trial.merit), _MOST_ROUNDS)

    def final_prices(self, quantity: Floats, found: Iterate) -> Floats:
        """The offers' prices, found exactly wherever no later round depends on them."""
        model = self._model
        costs = model.unit_costs(quantity, found.shadow)
        exact = self._is_last & (model.by_offer(quantity) > 0)
        # Below the lowest likely price all are as good to a price taker, so it keeps to its cost.
        exact |= model.is_price_taker & (np.maximum(costs, found.point.price) <= self._low)
        prices = np.where(exact, model.best_prices(quantity, costs, exact), found.point.price)
        prices = np.where(
            model.is_price_taker, np.maximum(prices, model.unit_costs(quantity, 0 * found.shadow)), prices
        )
        return np.clip(prices, self._floor, self._cap)

    def _start(self, lean: float, cost_share: float) -> Iterate:
        model, shadow = self._model, np.zeros_like(self._model.upper)
        markets = list(dict.fromkeys(each.market for each in model.beliefs))
        weight = np.exp(
            -lean * np.array([markets.index(each.market) for each in model.beliefs]) / len(markets)
        )
        rivals = (model.now + model.before / 2) @ weight
        quantity = model.most * (weight / (model.now * rivals[:, None]).max(axis=0))[:, None]
        costs = np.maximum(model.unit_costs(quantity, shadow), cost_share * self._typical * ~self._is_last)
        prices = model.best_prices(quantity, costs, np.ones(len(costs), np.bool_))
        return Iterate(model.at(quantity, np.clip(prices, self._low, self._high)), shadow, self._penalty)

    def _improve(self, progress: Iterate, rounds: int) -> Iterate:
        for _ in range(rounds):
            if progress.is_settled:
                break
            progress = self._round(self._reprice_idle_offers(progress))
        return progress

    def _reprice_idle_offers(self, progress: Iterate) -> Iterate:
        """Reprice offers of nothing, and those far in a tail, which have no gradient in their price."""
        model, point = self._model, progress.point
        idle = point.offered * point.odds.density * self._width < 1e-4 * self._size
        costs = model.unit_costs(point.quantity, progress.shadow)
        prices = np.where(idle, model.best_prices(point.quantity, costs, idle), point.price)
        return replace(progress, point=model.at(point.quantity, np.clip(prices, self._low, self._high)))

    def _shadow(self, point: Point, last: Iterate) -> Floats:
        pushed = self._model.usage(point) + last.shadow / last.penalty
        beyond: Floats = pushed - np.minimum(np.maximum(pushed, self._model.lower), self._model.upper)
        return last.penalty * beyond

    def _round(self, progress: Iterate) -> Iterate:
        model, last, scale = self._model, progress.shadow, self._scale(progress)

        def point_at(scaled: Floats) -> Point:
            values = scaled * scale
            return model.at(values[: model.most.size].reshape(model.most.shape), values[model.most.size :])

        def loss(scaled: Floats) -> tuple[float, Floats]:
            point = point_at(scaled)
            shadow = self._shadow(point, progress)
            by_quantity, by_price = model.gradient(point, shadow)
            value = float(shadow @ shadow) / (2 * progress.penalty) - point.objective
            return value, -scale * np.concatenate([by_quantity.ravel(), by_price])

        start = np.append(progress.point.quantity, progress.point.price) / scale
        bounds = Bounds(
            np.append(0 * model.most, self._low) / scale, np.append(model.most, self._high) / scale
        )
        found = minimize(
            loss,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxiter": _STEPS, "ftol": 1e-11, "gtol": 1e-9},
        )
        point = point_at(found.x)
        shadow = self._shadow(point, progress)
        merit = float(last @ last) / (2 * progress.penalty) - float(found.fun)
        breach = float(np.abs(shadow - last).max()) / progress.penalty / self._size
        is_steady = abs(merit - progress.merit) <= _TOLERANCE * abs(merit)
        is_within = breach <= 100 * _TOLERANCE
        is_slow = not is_within and breach > progress.breach / 4
        penalty = min(progress.penalty * (4 if is_slow else 1), 1000 * self._penalty)
        return Iterate(point, shadow, penalty, breach, merit, bool(is_steady and is_within))

    def _scale(self, progress: Iterate) -> Floats:
        """Units in which the loss curves about equally along every variable."""
        model, point = self._model, progress.point
        later = model.before.sum(axis=0)[:, None]
        by_quantity = progress.penalty * (model.now.sum(axis=0)[:, None] + later * point.chance**2) / 4
        step = self._width * 1e-4
        moved = model.at(point.quantity, point.price + step)
        own = (model.gradient(moved, progress.shadow)[1] - model.gradient(point, progress.shadow)[1]) / step
        through_limits = (
            progress.penalty * point.odds.density**2 * model.by_offer(later * point.quantity**2) / 4
        )
        least = 1e-4 * self._penalty * (self._size / self._width) ** 2
        curvature: Floats = np.append(by_quantity, np.maximum(np.abs(own) + through_limits, least))
        return curvature**-0.5
